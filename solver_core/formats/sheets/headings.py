"""What stands above one column, and the ways to read it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from solver_core.formats.sheets.rows import Cell, Row, cell_text, column_letters
from solver_core.formats.words import means, mentions, plain_words, spelling

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# "Purchase Line.Quantity" from a report writer, and "'Purchase Line'[Quantity]" from Power BI.
_TABLE_AND_FIELD = re.compile(r"(.+)\.(\w.*)|(.+?)\[(.+)\]")
_LONGEST = 200
_LONGEST_QUALIFIER = 5


@dataclass(frozen=True)
class Heading:
    """One column's cells in the header, from the top down. A column with no header has none."""

    parts: tuple[Cell, ...] = ()

    @cached_property
    def title(self) -> str:
        return " ".join(map(_text, self.parts))

    @cached_property
    def spellings(self) -> list[str]:
        """From the whole title down to its core. "Sum of Qty (pcs)" ends with "qty"."""
        parts = [_text(part) for part in self.parts]
        named = [part for part in parts if not means(part, "qualifier")] or parts
        titles = [self.title, *(" ".join(named[top:]) for top in range(len(named)))]
        return list(dict.fromkeys(spelled for title in titles for spelled in _spellings(title)))

    @cached_property
    def notes(self) -> list[str]:
        """What qualifies the title, such as "days" in "Lead time (days)" and in "Lead time in days"."""
        endings = [" ".join(ending) for _, ending in _endings(_BRACKETS.sub(" ", self.title))]
        return [*_BRACKETS.findall(self.title), *endings]

    def means(self, *meanings: str) -> bool:
        return any(means(spelled, *meanings) for spelled in self.spellings)

    def mentions(self, meaning: str) -> bool:
        return mentions(self.title, meaning)

    def notes_mean(self, *meanings: str) -> bool:
        return any(means(note, *meanings) for note in self.notes)


def column_label(position: int) -> str:
    """How an option can name any column, even one with no header."""
    return f"column {column_letters(position)}"


def headings_of(rows: Sequence[Row]) -> dict[int, Heading]:
    """The headings of a header of one or more rows. An upper cell also covers the blanks to its right."""
    covering: dict[int, Cell] = {}
    headings = {}
    for position in sorted({position for row in rows for position in row.cells}):
        filled = [level for level, row in enumerate(rows) if position in row.cells]
        covering = {level: cell for level, cell in covering.items() if level < filled[0]}
        covering |= {level: rows[level].cells[position] for level in filled}
        headings[position] = heading(tuple(covering.values()))
    return headings


@lru_cache(maxsize=2**12)
def heading(parts: tuple[Cell, ...]) -> Heading:
    """One object for equal headings, so that each is spelled out once."""
    return Heading(tuple(part[:_LONGEST] if isinstance(part, str) else part for part in parts))


def _text(cell: Cell) -> str:
    return " ".join(cell_text(cell).split())


def _spellings(title: str) -> Iterator[str]:
    title = _without_table(title)
    for name in (title, without_prefix(title)):
        bare = _BRACKETS.sub(" ", name)
        yield spelling(name)
        yield spelling(bare)
        yield from (spelling(" ".join(start)) for start, _ in _endings(bare))


def _without_table(title: str) -> str:
    """Less the name of the database table that a query puts first, as in "PORel_DueDate"."""
    table, _, field = title.partition("_")
    if field and means(table, "table_code"):
        return field
    if parts := _TABLE_AND_FIELD.fullmatch(title):
        table, field = filter(None, parts.groups())
        if means(table, "table_code", "table_name"):
            return field
    return title


def without_prefix(title: str) -> str:
    """Less a pivot's "Sum of", or the "Order Lines/" of a nested export."""
    parent, slash, child = title.partition("/")
    if slash and means(parent, "nested_lines"):
        return child
    words = title.split()
    for count in (2, 1):
        if len(words) > count and means(" ".join(words[:count]), "sum_of"):
            return " ".join(words[count:])
    return title


def _endings(title: str) -> Iterator[tuple[list[str], list[str]]]:
    """Each way to cut a title into some words and a qualifier, such as a unit."""
    words = plain_words(title)
    for cut in range(max(len(words) - _LONGEST_QUALIFIER, 1), len(words)):
        ending = " ".join(words[cut:])
        # "Delivery No" is not in numbers, and "Ship To" not in tonnes.
        if means(ending, "qualifier") and not means(ending, "code") and ending != "to":
            yield words[:cut], words[cut:]
