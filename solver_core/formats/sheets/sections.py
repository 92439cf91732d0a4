"""Section titles, which become columns, so that they are weighed like any other."""

import re
from bisect import bisect_left
from collections import defaultdict

from solver_core.formats.sheets.headers import SECTION
from solver_core.formats.sheets.headings import heading
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, mentions, spelling

_MOST_KINDS = 5
_LONGEST_LABEL = 3
_YEAR = re.compile(r"20\d\d")
_COLON = re.compile(r"([^:]{1,40}): *(.+)", re.DOTALL)


def read_sections(table: Table, notes: set[int]) -> set[int]:
    """Adds a column for each kind of title, and returns the rows under a title that heads another table.

    "Material: PUMP-40" makes a column "Material". A title with no such label goes into the column "Section".
    """
    last = max(set(range(len(table.numbers))) - notes, default=0) if notes else 0
    titles: dict[str, dict[int, str]] = defaultdict(dict)
    for row in sorted(row for row in notes if row < last):
        cells = table.filled_cells(row)
        if title := _title(cells):
            titles[title[0]][table.numbers[row]] = title[1]
    for above in table.found.above:
        title = _title(list(above.cells.values()))
        if title and title[0] in titles and (title[0] != SECTION or table.body.repeats):
            titles[title[0]][above.number] = title[1]
    unwanted: set[int] = set()
    for label, texts in list(titles.items())[:_MOST_KINDS]:
        position = _add_column(table, label, texts)
        if label == SECTION:
            unwanted = _under_other_titles(table, position)
    return unwanted


def _title(cells: list[Cell]) -> tuple[str, str] | None:
    """A title's label and text. None for a comment, a total or a page's number."""
    texts = [cell_text(cell) for cell in cells]
    if (
        not texts
        or texts[0].startswith(("#", "*"))
        or mentions(texts[0], "total")
        or mentions(texts[0], "page")
    ):
        return None
    if labelled := _COLON.fullmatch(texts[0]):
        return None if means(labelled[1], "note") else (labelled[1].strip(), labelled[2])
    if len(texts) > 1 and (texts[0].endswith(":") or means(texts[0], "any_heading")):
        return texts[0].rstrip(": "), texts[1]
    words = texts[0].split()
    for count in range(min(_LONGEST_LABEL, len(words) - 1), 0, -1):
        if means(" ".join(words[:count]), "item", "site", "customer"):
            return " ".join(words[:count]), " ".join(words[count:])
    return SECTION, texts[0]


def _add_column(table: Table, label: str, texts: dict[int, str]) -> int:
    position = max(table.headings) + 1
    starts = sorted(texts)
    above = {number: starts[at - 1] for number in table.numbers if (at := bisect_left(starts, number))}
    table.headings[position] = heading((label,))
    table.cells[position] = [texts.get(above.get(number, 0)) for number in table.numbers]
    table.title_rows[position] = above
    item = table.layout.roles.get("item")
    if item and spelling(item.named or "") == spelling(SECTION) and "item" not in table.columns:
        table.assign("item", position)
    if (
        "year" in table.layout.roles
        and "year" not in table.columns
        and all(map(_YEAR.fullmatch, texts.values()))
    ):
        table.assign("year", position)
    for key in table.layout.match({position: table.headings[position]}):
        if key in ("item", "site", "status", "supplier") and key not in table.columns:
            table.assign(key, position)
    return position


def _under_other_titles(table: Table, position: int) -> set[int]:
    others = {title for title in table.distinct(position) if means(title, *table.layout.other_tables)}
    return set(table.rows_with(position, others))
