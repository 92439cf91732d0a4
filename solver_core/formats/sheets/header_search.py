"""Finds the header among the top rows of a sheet. It may take up to three rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from pydantic import ValidationError

from solver_core.formats.messages import Choice, Warnings, bad_file, doubt, listed, quoted
from solver_core.formats.options import SheetOptions
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.headers import Candidates, Layout, no_such_column
from solver_core.formats.sheets.headings import Heading, column_label, headings_of
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import MOST_COLUMNS, RawSheet, Row
from solver_core.formats.words import means

# How far down a header is looked for, in filled rows and in cells.
_HEADER_WITHIN = 50
_CELLS_ABOVE = 3_000
_TALLEST = 3
# With fewer, a row that also names a time and a quantity is an ordinary header.
_SURELY_WIDE = 3
# How many columns with no header are kept beyond the last that has one.
_SPARE_COLUMNS = 1


@dataclass(frozen=True)
class Header:
    """Some rows, read as a header. `periods` are the positions of its period columns, if it is wide."""

    rows: list[Row]
    headings: dict[int, Heading]
    found: dict[str, Candidates]
    periods: list[int]
    fits: bool
    # How much it explains: roles and periods, less ties between columns; then units and years.
    score: tuple[int, int, int]

    @property
    def number(self) -> int:
        return self.rows[-1].number


@dataclass
class Found:
    """A sheet's best header, the rows above it, and the rest."""

    sheet: RawSheet
    header: Header
    above: list[Row] = field(default_factory=list)
    below: Iterator[Row] = field(default_factory=lambda: iter(()))


def read_header(rows: list[Row], layout: Layout, following: Row | None = None) -> Header:
    """What `rows` would mean as the header. `following` is the row under them."""
    headings = headings_of(rows)
    last = min(max(headings) + _SPARE_COLUMNS, len(headings) + _CELLS_ABOVE)
    headings = {position: Heading() for position in range(last + 1)} | headings
    found = layout.match(headings)
    periods = layout.period_columns(layout.wanted(headings)) if layout.period_columns else {}
    for key in (key for key in found if layout.roles[key].named and key not in layout.required[0]):
        periods = {at: period for at, period in periods.items() if at not in found[key][0]}
    long = not layout.missing(found) and layout.says_enough(headings, found)
    if (long and len(periods) < _SURELY_WIDE) or (following and _has_text_under(periods, following)):
        periods = {}
    fits = not layout.missing(found, wide=True) if periods else long
    roles = {key: groups for key, groups in found.items() if not periods or groups[0][0] not in periods}
    ties = sum(len(groups[0]) - 1 for key, groups in roles.items() if not layout.roles[key].many)
    details = sum(headings[groups[0][0]].notes_mean("qualifier") for groups in roles.values())
    details += sum(period.has_year for period in periods.values())
    score = (len(roles) + len(set(periods.values())), -ties, details)
    return Header(rows, headings, roles, list(periods), fits, score)


def _has_text_under(periods: Iterable[int], row: Row) -> bool:
    cells = [row.cells[position] for position in periods if position in row.cells]
    return len(cells) > 1 and not any(map(is_number, cells))


def search(sheet: RawSheet, layout: Layout, options: SheetOptions) -> Found | None:
    """The first header that fits, else the row most like one. None for an empty sheet."""
    rows = _chosen_rows(sheet.rows, options.row_range())
    top: list[Row] = list(islice(rows, 1))
    best: Header | None = None
    for last in range(_HEADER_WITHIN):
        if last == len(top) or sum(len(row.cells) for row in top[:last]) > _CELLS_ABOVE:
            break
        top += list(islice(rows, max(last + 3 - len(top), 0)))
        headers = list(_headers_ending_at(last, top, layout))
        if any(header.fits for header in headers):
            if last + 1 < len(top) and _may_continue(
                max(headers, key=lambda header: header.fits), top[last + 1]
            ):
                lower = _headers_ending_at(last + 1, top, layout)
                headers += [header for header in lower if len(header.rows) > 1]
            header = max((header for header in headers if header.fits), key=lambda header: header.score)
            above = top[: top.index(header.rows[0])]
            return Found(sheet, header, above, chain(top[len(above) + len(header.rows) :], rows))
        if best is None or _likeness(headers[0]) > _likeness(best):
            best = headers[0]
    return Found(sheet, best) if best else None


def _chosen_rows(rows: Iterator[Row], wanted: range | None) -> Iterator[Row]:
    for row in rows:
        if wanted and row.number >= wanted.stop:
            return
        if not wanted or row.number in wanted:
            yield row


def _headers_ending_at(last: int, top: list[Row], layout: Layout) -> Iterator[Header]:
    """The shortest first."""
    following = top[last + 1] if last + 1 < len(top) else None
    for first in range(last, max(last - _TALLEST, -1), -1):
        if top[last].number - top[first].number == last - first:
            yield read_header(top[first : last + 1], layout, following)


def _may_continue(header: Header, row: Row) -> bool:
    """Numbers or dates beside a name are data. A lone word is a section's title, unless it is a unit."""
    if any(
        is_number(cell) or spelled(cell).days for cell in row.cells.values() if not means(cell, "thousands")
    ):
        first = min(header.periods, default=MOST_COLUMNS)
        names = [cell for position, cell in row.cells.items() if position < first]
        return not names or any(means(name, "any_heading", "year", "row_labels") for name in names[:1])
    return len(row.cells) > 1 or means(next(iter(row.cells.values())), "qualifier")


def _likeness(header: Header) -> tuple[int, int]:
    return header.score[0], len(header.rows[-1].cells)


def find_header(
    sheets: Iterable[RawSheet], layout: Layout, options: SheetOptions, warnings: Warnings
) -> Found:
    """The header of the one worksheet that fits, or of the best way to split a text."""
    searched: list[Found] = []
    faults: list[ValidationError] = []
    for sheet in sheets:
        try:
            searched += filter(None, [search(sheet, layout, options)])
        except ValidationError as fault:
            if not sheet.separator:
                raise
            # Quotes look broken when a text is split at the wrong separator.
            faults.append(fault)
    fitting = [found for found in searched if found.header.fits]
    if not fitting:
        raise _no_header(searched, layout, options, faults)
    if fitting[0].sheet.separator:
        return max(fitting, key=lambda found: _likeness(found.header))
    fitting = [found for found in fitting if not means(found.sheet.name, *layout.other_tables)] or fitting
    if len(fitting) > 1:
        names = [found.sheet.name for found in fitting]
        choices = (
            Choice(option="sheet", value=name, label=f"Read the sheet {quoted(name)}") for name in names
        )
        raise doubt(f"the sheets {listed(names)} all fit; name one with `sheet`", choices)
    if others := [found.sheet.name for found in searched if found is not fitting[0]]:
        message = f"the sheet {quoted(fitting[0].sheet.name)} was read, and not {listed(others)}"
        warnings.add("ignored_sheets", message)
    return fitting[0]


def _no_header(
    searched: list[Found], layout: Layout, options: SheetOptions, faults: list[ValidationError]
) -> Exception:
    header = max((found.header for found in searched), key=_likeness, default=None)
    if faults and (header is None or len(header.rows[-1].cells) == 1):
        return faults[-1] if header else faults[0]
    if header is None:
        return bad_file("is empty; expected a header and rows under it")
    lacking = layout.missing(header.found, wide=bool(header.periods))
    keys = lacking[0] if lacking else [next(key for key in layout.roles if key not in header.found)]
    roles = [layout.roles[key] for key in keys]
    if roles[0].named:
        return no_such_column(roles[0].option, roles[0].named, header.headings, header.number)
    taken = {groups[0][0] for groups in header.found.values()}
    needed = {header.found[key][0][0] for key in ("item", *chain(*layout.required)) if key in header.found}
    named_columns = [at for at, heading in header.headings.items() if heading.parts and at not in needed]
    free = sorted(named_columns, key=taken.__contains__)
    choices = [naming(keys[0], layout, options, position, header.headings) for position in free]
    what = " or ".join(role.what for role in roles)
    named = " or ".join(dict.fromkeys(f"`{role.option or 'columns'}`" for role in roles))
    seen = f"row {header.number} has {listed(header.rows[-1].cells.values())}"
    return doubt(f"found no header for the {what}: {seen}. Name the column with {named}", choices)


def name_of(position: int, headings: dict[int, Heading]) -> str:
    """What an option must say to mean this column and no other."""
    title = " ".join(headings[position].title.translate(str.maketrans(",;=!", "    ")).split())
    shared = sum(other.spellings[:1] == headings[position].spellings[:1] for other in headings.values()) > 1
    return (
        title if title and title.isprintable() and len(title) <= 60 and not shared else column_label(position)
    )


def naming(
    key: str, layout: Layout, options: SheetOptions, position: int, headings: dict[int, Heading]
) -> Choice:
    """The answer that gives a role to a column."""
    role = layout.roles[key]
    name = name_of(position, headings)
    label = f"Read {quoted(name)} as the {role.what}"
    if role.option and role.option != "columns":
        return Choice(option=role.option, value=name, label=label)
    return options.adding("columns", f"{key}={name}", label)
