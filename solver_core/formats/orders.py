"""Planned orders as a spreadsheet."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver_core.formats.sheets.output import Row, SheetFormat, write_sheet
from solver_core.problem.results import Assessment, Order, Plan, SolveResult

_ORDER_COLUMNS = (
    "period",
    "order_date",
    "quantity",
    "earliest_arrival_period",
    "nominal_arrival_period",
    "latest_arrival_period",
    "earliest_arrival_date",
    "nominal_arrival_date",
    "latest_arrival_date",
)


class ItemPlan(NamedTuple):
    """One item's plan, or None and the reason in `note`."""

    item: str
    plan: Plan | None
    status: str
    note: str = ""


def item_plan(item: str, result: Assessment) -> ItemPlan:
    """The sheet is all that some readers see, so the note has each warning's code and words."""
    status = result.status if isinstance(result, SolveResult) else "evaluated"
    note = " ".join(f"{warning.code}: {warning.message}" for warning in result.warnings)
    return ItemPlan(item, result.plan, status, note)


def write_orders(plans: Iterable[ItemPlan], format: SheetFormat) -> bytes:
    """One row per order. An item with no orders keeps one row with no period, so that it is not missed."""
    rows = (row for plan in plans for row in _rows(plan))
    return write_sheet("Orders", ("item", *_ORDER_COLUMNS, "status", "note"), rows, format)


def _rows(entry: ItemPlan) -> Iterator[Row]:
    item, plan, status, note = entry
    if plan and plan.orders:
        yield from ((item, *_cells(order), status, note) for order in plan.orders)
    else:
        cells = (0 if plan and column == "quantity" else None for column in _ORDER_COLUMNS)
        yield item, *cells, status, note or ("no orders" if plan else "no plan")


def _cells(order: Order) -> Row:
    periods, dates = order.arrival, order.arrival_dates
    return (
        order.period,
        order.order_date,
        order.quantity,
        *(periods.earliest, periods.nominal, periods.latest),
        *((dates.earliest, dates.nominal, dates.latest) if dates else (None, None, None)),
    )
