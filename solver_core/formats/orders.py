"""Planned orders as a spreadsheet."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver_core.formats.sheets.output import Row, SheetFormat, write_sheet
from solver_core.problem.results import Assessment, Order, Plan, Service, SolveResult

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
# After `note`, so that the columns of version 1.0 keep their places.
_LATER_COLUMNS = ("unit_cost", "value", "in_stock_rate", "fill_rate")


class ItemPlan(NamedTuple):
    """One item's plan, or None and the reason in `note`."""

    item: str
    plan: Plan | None
    status: str
    note: str = ""
    service: Service | None = None


def item_plan(item: str, result: Assessment) -> ItemPlan:
    """The sheet is all that some readers see, so the note has each warning's code and words."""
    status = result.status if isinstance(result, SolveResult) else "evaluated"
    notes = [f"{warning.code}: {warning.message}" for warning in result.warnings]
    if result.is_fallback:
        notes.insert(
            0, "cost_budget_not_met: No plan was found within the cost budget; this is the min-max plan."
        )
    return ItemPlan(item, result.plan, status, " ".join(notes), result.service)


def write_orders(plans: Iterable[ItemPlan], format: SheetFormat) -> bytes:
    """One row per order. An item with no orders keeps one row with no period, so that it is not missed."""
    rows = (row for plan in plans for row in _rows(plan))
    return write_sheet("Orders", ("item", *_ORDER_COLUMNS, "status", "note", *_LATER_COLUMNS), rows, format)


def _rows(entry: ItemPlan) -> Iterator[Row]:
    item, plan, status, note, service = entry
    rates = (round(service.in_stock_rate, 4), round(service.fill_rate, 4)) if service else (None, None)
    if plan and plan.orders:
        for order in plan.orders:
            yield item, *_cells(order), status, note, order.unit_cost, order.value, *rates
    else:
        cells = (0 if plan and column == "quantity" else None for column in _ORDER_COLUMNS)
        yield item, *cells, status, note or ("no orders" if plan else "no plan"), None, None, *rates


def _cells(order: Order) -> Row:
    periods = order.arrival
    dates = order.arrival_dates
    return (
        order.period,
        order.order_date,
        order.quantity,
        *(periods.earliest, periods.nominal, periods.latest),
        *((dates.earliest, dates.nominal, dates.latest) if dates else (None, None, None)),
    )
