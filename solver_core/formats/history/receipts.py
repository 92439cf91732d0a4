"""Whether the columns taken for the order date and the receipt date are what they seem."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import Literal

from pydantic import ValidationError

from solver_core.formats.history.dates import OrderDates, other_due_columns, spans
from solver_core.formats.history.quantities import Quantities
from solver_core.formats.history.states import Movement, Status
from solver_core.formats.messages import doubt, quoted
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

# What a column of dates holds. One that is `mixed` has a due date for each line that has not come.
Holds = Literal["receipts", "mixed", "due dates", "order dates"]

# So many dates in the future may be mistyped ones.
_A_FEW = 0.1


def what_receipt_column_holds(
    table: Table,
    dates: OrderDates,
    quantities: Quantities,
    statuses: Sequence[Status | None],
    today: date | None,
) -> Holds:
    """A "Delivery Date" is often the promised one, and a "Posting Date" may be the order's own."""
    heading = table.heading("received")
    if table.layout.roles["received"].named:
        return "receipts"
    if not heading.means("delivery_date", "posting_date"):
        return "mixed" if _dates_what_is_to_come(table, dates, quantities, today) else "receipts"
    if heading.means("posting_date"):
        return "order dates" if _is_posted_with_the_order(table, dates) else "receipts"
    return "due dates" if _is_promised(table, dates, quantities, statuses, today) else "mixed"


def _dates_what_is_to_come(
    table: Table, dates: OrderDates, quantities: Quantities, today: date | None
) -> bool:
    """Some systems call the day on which goods are expected their "Receipt Date"."""
    if today is None or other_due_columns(table):
        return False
    rows = zip(dates.received, quantities.ordered, quantities.received, strict=True)
    return any(day and day > today and came is not None and came < (whole or 0) for day, whole, came in rows)


def _is_promised(
    table: Table,
    dates: OrderDates,
    quantities: Quantities,
    statuses: Sequence[Status | None],
    today: date | None,
) -> bool:
    """Whether a "Delivery Date" is the day promised even for the lines that have come."""
    rows = zip(dates.received, quantities.received, statuses, strict=True)
    dates_nothing = any(day and amount == 0 and status != "cancelled" for day, amount, status in rows)
    ahead = sum(day > today for day in dates.received if day) if today else 0
    looks_ahead = ahead > _A_FEW * len(dates.received)
    if looks_ahead and any(quantities.received):
        return True
    is_always_dated = None not in dates.received
    is_schedule = "open_quantity" in table.columns and is_always_dated
    tells_receipts = bool({"closed", "partial"} & set(statuses))
    if any(not table.heading(key).means("requested_date") for key in other_due_columns(table)):
        if is_schedule:
            return dates_nothing or "open" in statuses
        return is_always_dated and not tells_receipts and (dates_nothing or looks_ahead)
    if "ordered" not in table.columns or is_schedule:
        return True
    if tells_receipts:
        return False
    is_all_on_order = not {None, "dated"} & set(statuses) and not any(quantities.received)
    is_mostly_ahead = 2 * ahead >= len(dates.received) and not any(quantities.received)
    return dates_nothing or is_all_on_order or is_mostly_ahead


def _is_posted_with_the_order(table: Table, dates: OrderDates) -> bool:
    if _has_movements(table):
        return False
    days = spans(dates.ordered, dates.received)
    if days:
        return median(days) <= 0
    return "ordered" not in table.columns and bool(table.columns.keys() & {"due", "open_quantity"})


def _has_movements(table: Table) -> bool:
    return "movement" in table.columns or any(
        heading.means("movement_document") for heading in table.headings.values()
    )


def check_order_date(table: Table, dates: OrderDates, movements: Sequence[Movement | None]) -> None:
    """Refuses a list of goods movements, whose "Document Date" is that of the delivery note."""
    is_posted = _has_movements(table) or table.heading("received").means("posting_date")
    if "ordered" not in table.columns:
        if is_posted and "ordered_quantity" not in table.columns:
            raise doubt(
                "is a list of goods movements, which has no order date. Export the purchase orders", []
            )
        return
    if table.layout.roles["ordered"].named or not table.heading("ordered").means("created_date", "bare_date"):
        return
    if table.heading("ordered").means("document_date"):
        is_posted |= any(means(heading.title, "receipt_number") for heading in table.headings.values())
    days = spans(dates.ordered, dates.received)
    if days and (median(days) <= 1 or (is_posted and not _dates_whole_orders(table, dates, movements))):
        raise _no_order_date(table)


def _dates_whole_orders(table: Table, dates: OrderDates, movements: Sequence[Movement | None]) -> bool:
    """Whether each order has one such date, though some came in parts."""
    starts = defaultdict(set)
    ends = defaultdict(set)
    reversed_orders = set()
    for row, reference in enumerate(table.columns.get("reference", ())):
        starts[reference].add(dates.ordered[row])
        if movements[row] == "reversal":
            reversed_orders.add(reference)
        elif dates.received[row] and movements[row] != "other":
            ends[reference].add(dates.received[row])
    came_in_parts = any(len(days) > 1 for reference, days in ends.items() if reference not in reversed_orders)
    return came_in_parts and all(len(days) == 1 for days in starts.values())


def _no_order_date(table: Table) -> ValidationError:
    message = (
        f"seems to list goods movements, which have no order date: {quoted(table.title('ordered'))} may be "
        "the receipt's own. Export the orders' dates too, or set `ordered_column` if it is the order's"
    )
    return doubt(message, [table.naming("ordered", "ordered")])
