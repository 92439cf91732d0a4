"""Blank cells that repeat the one above: merged cells, a pivot's outline, and lines under their order."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Key, Table

# Their blanks mean "none", whatever stands above.
_NEVER_REPEATED = ("cancelled_flag", "closed_flag")


def fill_blanks(table: Table, labels: Sequence[Key], figures: Sequence[Key], notes: set[int]) -> None:
    """Fills the columns of text. Of `labels`, a blank that may be a forgotten cell is left blank."""
    flags = {table.positions[key] for role in _NEVER_REPEATED for key in table.keys(role)}
    texts = [at for at in sorted(table.cells) if at not in {*figures, *flags} and at not in table.title_rows]
    _fill_merged(table, texts)
    for header in table.options.filled_columns():
        column = table.column(table.called("fill_down", header)[0])
        _fill(column, [row for row, cell in enumerate(column) if cell is None])
    gapped = [at for at in texts if None in table.cells[at]]
    blanks = {at: _repeating_rows(table, at, texts, notes, strict=at in labels) for at in gapped}
    for position, rows in blanks.items():
        _fill(table.cells[position], rows)
    filled = [(at, rows) for at, rows in blanks.items() if rows and at in labels]
    for position, rows in filled:
        message = f"{table.place(position, rows[0])} is empty, and repeats the cell above"
        table.warnings.add("filled_down", message, table.title(position), times=len(rows))


def _fill(column: list[Cell | None], rows: Sequence[int]) -> None:
    for row in rows:
        if row:
            column[row] = column[row - 1]


def _fill_merged(table: Table, texts: list[int]) -> None:
    filled = 0
    for position, first_row, last_row in table.found.sheet.merges:
        top = bisect_left(table.numbers, first_row)
        # True merges never overlap, so they cover no more cells than the table has.
        if (
            position in texts
            and table.numbers[top : top + 1] == [first_row]
            and filled <= len(table.numbers) * len(texts)
        ):
            rows = range(top + 1, bisect_right(table.numbers, last_row))
            _fill(table.cells[position], [row for row in rows if table.cells[position][row] is None])
            filled += len(rows)


def _repeating_rows(
    table: Table, position: int, texts: list[int], notes: set[int], *, strict: bool
) -> list[int]:
    """The rows that go on from the one above: they are blank up to this column, and not in all the rest."""
    column = table.cells[position]
    rows = [row for row, cell in enumerate(column) if cell is None and row and row not in notes]
    parents = _parents(table, position, texts)
    for at in parents:
        cells = table.cells[at]
        rows = [row for row in rows if cells[row] is None]
    rows = [row for row in rows if any(table.cells[at][row] is not None for at in texts)]
    if rows and strict and _spells_out_repeats(table, [*parents, position]):
        return []
    if rows and position == table.positions.get("item"):
        # A line with a description of its own and no code, such as freight, is not the item above.
        names = (
            at for at in texts if at != position and table.headings[at].means("description", "item_name")
        )
        for cells in map(table.column, names):
            rows = [row for row in rows if cells[row] in (None, cells[row - 1])]
    return rows


def _parents(table: Table, position: int, texts: list[int]) -> list[int]:
    """What is blank too where this column repeats: the order's number, else all on its left."""
    orders = [at for at in texts if table.headings[at].means("order_number") and None in table.cells[at]]
    if orders and position != table.positions.get("item"):
        return orders[:1]
    return [at for at in texts if at < position and not table.headings[at].means("line_number")]


def _spells_out_repeats(table: Table, positions: list[int]) -> bool:
    """A sheet that writes the same labels in two rows running does not leave repeats blank."""
    rows = list(zip(*(table.cells[at] for at in positions), strict=True))
    repeats = set(table.body.repeats)
    return any(
        row == rows[index - 1] and None not in row and table.numbers[index] - 1 not in repeats
        for index, row in enumerate(rows)
        if index
    )
