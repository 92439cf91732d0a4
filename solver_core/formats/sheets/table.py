"""Finds the table in a file, and names its cells."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from pydantic import ValidationError

from solver_core.formats.messages import Warnings, bad_file, listed, quoted
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.csv_rows import csv_grids
from solver_core.formats.sheets.headers import Layout, Role
from solver_core.formats.sheets.rows import Cell, Grid, Row, cell_name
from solver_core.formats.sheets.xlsx_rows import xlsx_grids
from solver_core.formats.text import file_text
from solver_core.problem.fields import refusal

# How far down a header is looked for, in filled rows and in cells.
_HEADER_WITHIN, _CELLS_ABOVE = 50, 2_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass
class Table:
    """The rows under a header. Row `index` is row `numbers[index]` of the file."""

    header: Row
    positions: dict[str, int]
    separator: str
    warnings: Warnings
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, list[Cell | None]] = field(default_factory=dict)

    def title(self, role: str) -> Cell:
        return self.header.cells[self.positions[role]]

    def place(self, role: str, index: int) -> str:
        row = self.numbers[index]
        return f"cell {cell_name(row, self.positions[role])} (row {row}, column {quoted(self.title(role))})"

    def first_place(self, role: str, cell: Cell | None) -> str:
        return self.place(role, self.columns[role].index(cell))

    def distinct(self, role: str) -> list[Cell]:
        """A column's values in the file's order, each once, so that each is parsed once."""
        return [cell for cell in dict.fromkeys(self.columns[role]) if cell is not None]

    def drop(self, indices: set[int]) -> None:
        self.numbers = [number for index, number in enumerate(self.numbers) if index not in indices]
        for cells in self.columns.values():
            cells[:] = [cell for index, cell in enumerate(cells) if index not in indices]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_table(
    content: bytes, layout: Layout, options: SheetOptions, limits: FileLimits, warnings: Warnings
) -> Table:
    if content.startswith(_OLD_EXCEL):
        raise bad_file("is an old .xls workbook or has a password; save it as .xlsx or .csv, with none")
    if is_workbook(content):
        grids = xlsx_grids(content, options.sheet, limits.max_unpacked_mb)
    else:
        grids = csv_grids(file_text(content, options.encoding, warnings))
    grid, header = _find_header(grids, layout, warnings)
    table = Table(header, layout.choose(header, warnings), grid.separator, warnings)
    _fill(table, grid.rows, limits.max_rows)
    if not table.numbers:
        raise bad_file(f"has no rows under the header in row {header.number}")
    return table


def _find_header(grids: Iterable[Grid], layout: Layout, warnings: Warnings) -> tuple[Grid, Row]:
    found: list[tuple[Grid, Row]] = []
    passed: list[tuple[Grid, Row]] = []
    faults: list[ValidationError] = []
    for grid in grids:
        rows = _top_rows(grid, layout, faults)
        if rows and not layout.missing(layout.match(rows[-1])):
            found.append((grid, rows[-1]))
        elif rows:
            passed.append((grid, max(rows, key=lambda row: _likeness(row, layout))))
    if not found:
        raise _no_header([row for _, row in passed], layout, faults)
    if found[0][0].separator:
        return max(found, key=lambda entry: _likeness(entry[1], layout))
    if len(found) > 1:
        raise bad_file(f"the sheets {listed(grid.name for grid, _ in found)} all fit; name one with `sheet`")
    if passed:
        others = listed(grid.name for grid, _ in passed)
        warnings.add("ignored_sheets", f"the sheet {quoted(found[0][0].name)} was read, and not {others}")
    return found[0]


def _top_rows(grid: Grid, layout: Layout, faults: list[ValidationError]) -> list[Row]:
    """The rows down to the header, or as many as may stand above one."""
    rows = []
    try:
        for row in islice(grid.rows, _HEADER_WITHIN):
            rows.append(row)
            if not layout.missing(layout.match(row)) or sum(len(r.cells) for r in rows) > _CELLS_ABOVE:
                break
    except ValidationError as fault:
        if not grid.separator:
            raise
        # Quotes look broken when a text is split at the wrong separator.
        faults.append(fault)
    return rows


def _likeness(row: Row, layout: Layout) -> tuple[int, int]:
    return len(layout.match(row)), len(row.cells)


def _no_header(rows: list[Row], layout: Layout, faults: list[ValidationError]) -> ValidationError:
    if not rows:
        return faults[0] if faults else bad_file("is empty; expected a header and rows under it")
    row = max(rows, key=lambda row: _likeness(row, layout))
    roles: list[Role] = layout.missing(layout.match(row))[0]
    seen = f"row {row.number} has {listed(row.cells.values())}"
    if roles[0].named:
        return refusal(roles[0].option, f"there is no column {quoted(roles[0].named)}; {seen}")
    what, options = " or ".join(r.what for r in roles), " or ".join(f"`{r.option}`" for r in roles)
    return bad_file(f"found no header for the {what}: {seen}. Name the column with {options}")


def _fill(table: Table, rows: Iterator[Row], max_rows: int) -> None:
    header = table.header
    table.columns = {role: [] for role in table.positions}
    targets = [(table.columns[role].append, column) for role, column in table.positions.items()]
    # An overlong line either ends in a separator, as all lines then do, or has a bare 1,250 in it.
    narrowest, suspects = sys.maxsize, dict[int, Row]()
    for row in rows:
        if row.cells == header.cells:
            continue
        narrowest = min(narrowest, row.width)
        if row.width > header.width:
            if max(row.cells) >= header.width:
                raise _shifted(row, table)
            if row.width not in suspects and _may_hold_a_split_number(row, table):
                suspects[row.width] = row
        if len(table.numbers) == max_rows:
            raise bad_file(f"has more than {max_rows:,} rows; split the file")
        table.numbers.append(row.number)
        for append, column in targets:
            append(row.cells.get(column))
    for width, row in suspects.items():
        if width > narrowest:
            raise _shifted(row, table)


def _may_hold_a_split_number(row: Row, table: Table) -> bool:
    digits = {column for column, cell in row.cells.items() if str(cell).replace(".", "").isdigit()}
    return any({column, column + 1} <= digits for column in table.positions.values())


def _shifted(row: Row, table: Table) -> ValidationError:
    counts = f"row {row.number} has {row.width} cells and the header {table.header.width}"
    return bad_file(f"{counts}; put quotes around a value that holds {quoted(table.separator)}")
