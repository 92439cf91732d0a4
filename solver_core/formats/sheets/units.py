"""Units of measure, in a header, in a cell or in a column of their own."""

import re
from collections.abc import Sequence
from decimal import Decimal

from solver_core.formats.options import TimeUnit
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS, with_unit
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.words import means, mentions, spelling

TIME_UNITS: tuple[TimeUnit, ...] = ("workday", "day", "week", "month", "period")
PIECE = "piece"
_SYNONYMS = (PIECE, "kilogram", "litre", "metre", "box", "pallet")
_MULTIPLES = {"tens": 10, "hundreds": 100, "thousands": 1_000, "millions": 1_000_000}


def unit_name(text: Cell) -> str:
    """Equal for the spellings of one unit, such as PC, ea and Stück."""
    known = (unit for unit in _SYNONYMS if means(text, unit))
    return next(known, None) or re.sub(r"(?<=\w\w)s$", "", spelling(text))


def multiple_of(text: Cell) -> int:
    """1,000 for a unit such as "000s", and 1 for most."""
    return next((size for meaning, size in _MULTIPLES.items() if means(text, meaning)), 1)


def header_multiple(heading: Heading) -> int:
    return max(map(multiple_of, _remarks(heading)), default=1)


def title_multiple(table: Table) -> int:
    """What a title or a footnote says that the quantities are counted in. One about money does not."""
    cells = table.titles()
    last = max(table.numbers, default=0)
    below = (own[0] for number, own in table.set_aside.items() if number > last and len(own) == 1)
    # With digits, it may be an item with nothing planned, such as "Tape 50 x 1000".
    cells += [cell for cell in below if not re.search(r"\d", cell_text(cell))]
    clauses = {clause for cell in set(cells) for clause in re.split("[;()]|, ", cell_text(cell))}
    for meaning, size in (("in_thousands", 1_000), ("in_millions", 1_000_000)):
        texts = (clause for clause in clauses if mentions(clause, meaning))
        if any(not mentions(text, "money") and not mentions(text, "currency") for text in texts):
            return size
    return 1


def header_unit(heading: Heading) -> str | None:
    named = (re.sub(r"^(in|en|w) ", "", remark) for remark in _remarks(heading))
    return next((unit_name(remark) for remark in named if means(remark, *QUANTITY_UNITS)), None)


def header_time_unit(heading: Heading) -> TimeUnit | None:
    return next((unit for unit in TIME_UNITS if any(mentions(note, unit) for note in heading.notes)), None)


def _remarks(heading: Heading) -> list[str]:
    return [*heading.notes, *map(cell_text, heading.parts[1:])]


def suffixes(table: Table, key: Key, units: Sequence[str] = QUANTITY_UNITS) -> dict[Cell | None, str]:
    """The unit of each cell that ends in one, such as "10 PC"."""
    texts = (cell for cell in table.texts(key) if not cell[-1].isdigit())
    return {cell: unit for cell in texts if (unit := with_unit(cell, units)[1])}


def scaled(numbers: list[Decimal | None], factor: Decimal | int) -> list[Decimal | None]:
    return numbers if factor == 1 else [number and number * factor for number in numbers]
