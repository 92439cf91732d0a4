"""Today's actions as a spreadsheet."""

from collections.abc import Iterator
from datetime import date

from solver_core.formats.sheets.output import SheetFormat, write_sheet
from solver_core.problem.actions import Actions, ItemActions

# `order_now` and `value` are filled only for new orders, so that their sums are what today's orders come to.
_COLUMNS = (
    "item",
    "supplier",
    "action",
    "order_now",
    "unit_price",
    "value",
    "reference",
    "open_quantity",
    "due",
    "needed_by",
    "move_to",
    "shortage_probability",
    "reason",
)
_Cells = dict[str, str | float | date | None]


def write_actions(actions: Actions, format: SheetFormat) -> bytes:
    """A row for each order to place and each open order. Every other item has one row, so none is missed."""
    lines = [line for item in actions.items for line in _lines(item)]
    lines += [{"item": item.name, "action": "left_out", "reason": item.reason} for item in actions.left_out]
    rows = ([line.get(column) for column in _COLUMNS] for line in lines)
    return write_sheet("Actions", _COLUMNS, rows, format)


def _lines(item: ItemActions) -> Iterator[_Cells]:
    shared: _Cells = {
        "item": item.name,
        "supplier": item.supplier,
        "shortage_probability": round(item.shortage_probability, 3),
    }
    if item.order_now:
        yield shared | {
            "action": "order",
            "order_now": item.order_now,
            "unit_price": item.unit_price,
            "value": item.value,
            "due": item.arrives,
            "reason": item.risk,
        }
    elif item.risk or not item.open_orders:
        yield shared | {"action": "at_risk" if item.risk else "covered", "reason": item.risk}
    for order in item.open_orders:
        yield shared | order.model_dump(exclude={"quantity", "value"}) | {"open_quantity": order.quantity}
