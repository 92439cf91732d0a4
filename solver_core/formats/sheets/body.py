"""The rows under a header, down to the end of its table."""

import re
import sys
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat

from pydantic import ValidationError

from solver_core.formats.messages import Choice, bad_file, doubt, either, quoted
from solver_core.formats.options import FileLimits
from solver_core.formats.sheets.header_search import Found, read_header
from solver_core.formats.sheets.headers import Layout
from solver_core.formats.sheets.headings import heading
from solver_core.formats.sheets.rows import Cell, Row
from solver_core.formats.words import means, mentions

_ROWS_AT_ONCE = 2_000
# A title or the line of a printed list has at most this many cells.
_TITLE_CELLS = 3
# Reading a row as a header is slow, and a real file has few that look like one.
_MOST_HEADERS_TRIED = 2_000
_RULE = re.compile(r"[-=_+| ]{3,}")
_DIGITS = re.compile(r"\d+")
_PAGE_NUMBER = re.compile(r"(\w+) \d+(?: ?(?:/|[^\W\d]+) ?\d+)?")
# A row's cells by column, less their digits.
_Pattern = tuple[tuple[int, str], ...]


@dataclass
class Body:
    """A table's rows by their numbers in the file, and its cells by column.

    Attributes:
        repeats: The rows in which the header stands again.
        restarts: Those of them that follow an empty row or a title, and so may start another table.
        other_table: The rows after the table's end.
    """

    numbers: list[int] = field(default_factory=list)
    cells: dict[int, list[Cell | None]] = field(default_factory=dict)
    repeats: list[int] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    other_table: list[int] = field(default_factory=list)


def read_body(found: Found, layout: Layout, limits: FileLimits) -> Body:
    """Every column that holds anything, less repeated headers and page titles."""
    body = Body()
    headings = found.header.headings
    rows = _with_true_width(_own_rows(found, layout, body, limits), found)
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        cells = [row.cells for row in chunk]
        for position in (set().union(*cells) & headings.keys()) - body.cells.keys():
            body.cells[position] = [None] * len(body.numbers)
        body.numbers += [row.number for row in chunk]
        if len(body.numbers) * len(body.cells) > limits.max_cells:
            raise bad_file(
                f"has more than {limits.max_cells:,} cells; remove some columns, or split the file"
            )
        for position, column in body.cells.items():
            column += map(dict.get, cells, repeat(position))
    if not body.numbers and not layout.may_be_empty:
        raise bad_file(f"has no rows under the header in row {found.header.number}")
    return body


def _own_rows(found: Found, layout: Layout, body: Body, limits: FileLimits) -> Iterator[Row]:
    header_cells = [row.cells for row in found.header.rows]
    page_titles = {_without_digits(row) for row in found.above if _is_page_title(row)}
    previous = found.header.rows[-1]
    corner, corner_cell = next(iter(previous.cells.items()))
    tried = 0
    for count, row in enumerate(found.below):
        if count == limits.max_rows:
            raise bad_file(f"has more than {limits.max_rows:,} rows; split the file")
        if body.other_table:
            body.other_table.append(row.number)
            continue
        after_a_break = row.number > previous.number + 1 or len(previous.cells) == 1
        may_head = after_a_break or row.cells.get(corner) == corner_cell
        if row.cells in header_cells:
            body.repeats.append(row.number)
            body.restarts += [row.number] if after_a_break and not page_titles else []
        elif _is_print(row, page_titles, after_a_break=after_a_break):
            pass
        elif count and may_head and tried < _MOST_HEADERS_TRIED and _starts_with_a_heading(row, layout):
            tried += 1
            if _heads_another_table(row, previous, found, layout):
                body.other_table.append(row.number)
            else:
                yield row
        else:
            yield row
        previous = row


def _is_print(row: Row, page_titles: Collection[_Pattern], *, after_a_break: bool) -> bool:
    """Whether a row is a ruled line, a page's title or a page's number."""
    cells = row.cells.values()
    first = next(iter(cells))
    if isinstance(first, str) and first[0] in "-=_+|" and all(_RULE.fullmatch(str(cell)) for cell in cells):
        return True
    if len(cells) > _TITLE_CELLS:
        return False
    page = _PAGE_NUMBER.fullmatch(str([*cells][-1])) if after_a_break else None
    is_a_footer = page is not None and means(page[1], "page")
    return is_a_footer or (bool(page_titles) and _without_digits(row) in page_titles)


def _is_page_title(row: Row) -> bool:
    """A printed list repeats its title on each page, with the date or the page's number beside it."""
    texts = [str(cell) for cell in row.cells.values()]
    return any(mentions(text, "page") or re.fullmatch(r"\d\d[./]\d\d[./]\d{4}", text) for text in texts)


def _without_digits(row: Row) -> _Pattern:
    return tuple((position, _DIGITS.sub("", str(cell))) for position, cell in row.cells.items())


def _starts_with_a_heading(row: Row, layout: Layout) -> bool:
    first = next(iter(row.cells.values()))
    if len(row.cells) < 2 or not isinstance(first, str) or first.endswith(":") or _DIGITS.search(first):
        return False
    return min(row.cells) > 0 or means(first, "any_heading") or bool(layout.match({0: heading((first,))}))


def _heads_another_table(row: Row, previous: Row, found: Found, layout: Layout) -> bool:
    """Refuses the file if that table could be more of the same, since leaving it out would then lose rows."""
    header = read_header([row], layout)
    if not header.fits:
        known = [cell for cell in row.cells.values() if means(cell, "any_heading")]
        return max(len(known), len(header.found)) > 1 and not any(
            map(_DIGITS.match, map(str, row.cells.values()))
        )
    if header.periods and not found.header.periods and not header.found:
        return False
    if len(previous.cells) == 1 and means(next(iter(previous.cells.values())), *layout.other_tables):
        return True
    raise second_table(row.number, row.number, next(iter(row.cells.values())))


def second_table(
    start: int, header_row: int | None, cell: Cell | None, others: Sequence[Choice] = ()
) -> ValidationError:
    """The doubt about a table that starts in row `start` with `cell`. `others` are more answers to offer."""
    choices = [Choice(option="rows", value=f"1-{start - 1}", label="Read the first table")]
    if header_row:
        choices.append(Choice(option="rows", value=f"{header_row}-", label="Read the second table"))
    choices += others
    return doubt(f"row {start} starts a second table, with {quoted(cell)}; {either(choices)}", choices)


def _with_true_width(rows: Iterator[Row], found: Found) -> Iterator[Row]:
    """An overlong line either ends in a separator, as all lines then do, or has a bare 1,250 in it."""
    width = max(row.width for row in found.header.rows)
    read = [*found.header.periods, *(groups[0][0] for groups in found.header.found.values())]
    narrowest = sys.maxsize
    suspects: dict[int, Row] = {}
    for row in rows:
        narrowest = min(narrowest, row.width)
        if row.width > width:
            if max(row.cells) >= width:
                raise _shifted(row, width, found)
            if row.width not in suspects and _may_hold_a_split_number(row, read):
                suspects[row.width] = row
        yield row
    for row in suspects.values():
        if row.width > narrowest:
            raise _shifted(row, width, found)


def _may_hold_a_split_number(row: Row, positions: list[int]) -> bool:
    digits = {position for position, cell in row.cells.items() if str(cell).replace(".", "").isdigit()}
    return any({position, position + 1} <= digits for position in positions)


def _shifted(row: Row, width: int, found: Found) -> ValidationError:
    counts = f"row {row.number} has {row.width} cells and the header {width}"
    return bad_file(f"{counts}; put quotes around a value that holds {quoted(found.sheet.separator)}")
