"""A weekly run as one page that a buyer can act on."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from service.report.run_picture import stock_picture
from service.report.templating import TEMPLATES
from service.report.words import counted
from solver_core.formats.sheets.reading import Reading
from solver_core.problem.actions import Action, OpenOrderAction
from solver_core.runs.actions import AT_RISK, ItemReview, Review
from solver_core.runs.words import day, percent

# A forecast has a column for each period.
_MOST_HEADERS = 3


class SupplierOrders(NamedTuple):
    supplier: str | None
    items: list[ItemReview]
    value: float


class Call(NamedTuple):
    """An open order to speak to its supplier about."""

    item: ItemReview
    order: OpenOrderAction


def render_run(review: Review) -> str:
    """The page needs no network and no script."""
    items = review.items
    actions: tuple[Action, ...] = ("expedite", "postpone", "cancel")
    return TEMPLATES.get_template("run.html").render(
        review=review,
        notes=review.notes,
        suppliers=_orders_by_supplier(items),
        calls={action: _calls(items, action) for action in actions},
        at_risk=[item for item in items if item.actions.risk],
        at_risk_from=AT_RISK,
        picture=stock_picture,
        day=day,
        percent=percent,
        columns_by_role=_columns_by_role,
        lead_time=partial(
            _lead_time, unit=review.notes.calendar.period if review.notes.calendar else "period"
        ),
    )


def _orders_by_supplier(items: list[ItemReview]) -> list[SupplierOrders]:
    """Today's orders. The supplier of the most urgent item comes first."""
    groups: dict[str, list[ItemReview]] = defaultdict(list)
    for item in items:
        if item.actions.order_now:
            groups[(item.actions.supplier or "").casefold()].append(item)
    return [
        SupplierOrders(group[0].actions.supplier, group, sum(item.actions.value for item in group))
        for group in groups.values()
    ]


def _calls(items: list[ItemReview], action: Action) -> list[Call]:
    return [
        Call(item, order) for item in items for order in item.actions.open_orders if order.action == action
    ]


def _lead_time(item: ItemReview, unit: str) -> str:
    shortest, usual, longest = item.lead_time
    window = f" ({shortest} to {longest})" if shortest < longest else ""
    return f"{counted(usual, unit)}{window}."


def _columns_by_role(reading: Reading) -> dict[str, str]:
    headers = defaultdict(list)
    for column in reading.columns:
        headers[column.role].append(column.header)
    unread = headers.pop(None, [])
    named = {
        str(role): f"{found[0]} to {found[-1]}" if len(found) > _MOST_HEADERS else ", ".join(found)
        for role, found in headers.items()
    }
    return named | ({"not read": ", ".join(unread)} if unread else {})
