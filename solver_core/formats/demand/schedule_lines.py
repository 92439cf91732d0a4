"""An order line that has several rows, with its whole quantity written on every one."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.numbers import Numbers, read_numbers
from solver_core.formats.sheets.table import Table


def refuse_doubled_lines(table: Table) -> None:
    """Asks where a numbered line stands twice in every cell, as after pasting two exports together."""
    if table.layout.roles["demand"].named or not (table.has_heading("order_number") and _line_numbers(table)):
        return
    for rows in _split_lines(table):
        first: dict[Hashable, int] = {}
        for row in rows:
            twin = first.setdefault(tuple(cells[row] for cells in table.cells.values()), row)
            if twin != row:
                choices = [table.naming("demand", "demand")]
                message = (
                    f"{table.place('demand', row)}: the row repeats row {table.numbers[twin]} in every cell"
                )
                raise doubt(f"{message}; delete it, or to count both, {either(choices)}", choices)


def refuse_repeated_quantities(table: Table, mark: DecimalMark | None) -> None:
    """Asks if every line with several rows repeats its quantity, and that may well be the line's total.

    It may if another column adds up to it, or if it is called the ordered quantity of a numbered line.
    """
    key = "open" if "open" in table.columns else "demand"
    if table.layout.roles[key].named or not table.has_heading("order_number"):
        return
    column = table.columns[key]
    lines = _split_lines(table)
    if not lines or any(column[row] != column[rows[0]] for rows in lines for row in rows):
        return
    others = [at for at in table.unread() if not table.headings[at].means("line_detail", "schedule_line")]
    numbers = read_numbers(table, [table.positions[key], *others], mark, lenient=True)
    parts = [at for at in others if _add_up_to(numbers[at], numbers[table.positions[key]], lines)]
    is_numbered = table.has_heading("schedule_line") or bool(_line_numbers(table))
    if parts or (is_numbered and table.heading(key).means("whole_order_line")):
        first, second, *_ = lines[0]
        choices = [table.naming(key, position) for position in (*parts, table.positions[key])]
        repeats = f"{quoted(column[second])} repeats row {table.numbers[first]} of the same order line"
        message = f"{table.place(key, second)}: {repeats}, so it may be the line's total"
        raise doubt(f"{message}; for the quantity of each date, {either(choices)}", choices)


def _line_numbers(table: Table) -> list[int]:
    numbers = (at for at in table.unread() if table.headings[at].means("line_number", "line_or_item"))
    return [at for at in numbers if not table.headings[at].means("schedule_line")]


def _split_lines(table: Table) -> list[list[int]]:
    """The rows of each order line that has several."""
    orders = [cells for at, cells in table.cells.items() if table.headings[at].means("order_number")]
    keys = list(zip(*orders, *map(table.column, _line_numbers(table)), table.item_cells(), strict=True))
    if not orders or len(set(keys)) == len(keys):
        return []
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for row, key in enumerate(keys):
        if any(key[: len(orders)]):
            lines[key].append(row)
    return [rows for rows in lines.values() if len(rows) > 1]


def _add_up_to(parts: Numbers, wholes: Numbers, lines: Sequence[list[int]]) -> bool:
    """On most lines, since some may be confirmed only in part."""
    fitting = sum(sum(parts[row] or 0 for row in rows) == (wholes[rows[0]] or None) for rows in lines)
    return fitting * 2 >= len(lines)
