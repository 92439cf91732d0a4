"""From rows to items, where one bad item need not stop the rest."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from pydantic import ValidationError

from solver_core.formats.messages import bad_file, listed, quoted
from solver_core.formats.sheet_items import SheetItem, SheetItems
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.table import Table
from solver_core.problem.actions import LeftOut


def rows_by_item(table: Table, most: int) -> dict[str, list[int]]:
    """The indices of each item's rows. With no item column all rows are one item, whose name is empty."""
    every_row = list(range(len(table.numbers)))
    if "item" not in table.columns:
        return {"": every_row}
    if not table.distinct("item"):
        message = f"the column {quoted(table.title('item'))} is empty, so all rows are one item"
        table.warnings.add("empty_cells", message, "item")
        return {"": every_row}
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(read_names(table, "item")):
        if name is None:
            choices = [table.options.adding("fill_down", table.name("item"), "It repeats the item above")]
            remedy = "if it repeats the one above, list the column in `fill_down`"
            table.reject(
                row, f"{table.place('item', row)} is empty; every row needs its item, or {remedy}", choices
            )
        rows[name or f"(row {table.numbers[row]})"].append(row)
        if len(rows) > most:
            raise bad_file(f"{table.place('item', row)}: a file can hold {most:,} items; split it")
    return rows


def gather(
    table: Table, rows: Mapping[str, list[int]], build: Callable[[str, list[int]], SheetItem]
) -> SheetItems:
    """Builds each item. If the table collects `faults`, a bad item is left out, unless all are bad."""
    items = []
    left_out = []
    for name, own in rows.items():
        faults = table.faults or {}
        reason = (
            next((faults[table.numbers[row]] for row in own if table.numbers[row] in faults), None)
            if faults
            else None
        )
        if reason is None:
            try:
                items.append(build(name, own))
                continue
            except ValidationError as fault:
                if table.faults is None:
                    raise
                table.first_fault = table.first_fault or fault
                reason = fault.errors()[0]["msg"]
        left_out.append(LeftOut(name=name, reason=reason))
    if not items and table.first_fault:
        raise table.first_fault
    if unread := [table.title(position) for position in table.unread()]:
        hint = "" if "item" in table.columns else "; all rows are one item, unless `item_column` names one"
        table.warnings.add("ignored_columns", f"these columns were not read: {listed(unread)}{hint}")
    return SheetItems(items, left_out, table.reading(), table.warnings.summary())
