"""From each item's plan to what to do today."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver_core.problem.actions import Actions, ItemActions, LeftOut, OpenOrderAction
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import SolveResult
from solver_core.runs.notes import ItemNotes, RunNotes
from solver_core.runs.pegging import Verdict, judge
from solver_core.runs.reasons import bridge_of, order_reason, risk_reason
from solver_core.runs.words import date_of

# Before each delivery a sound plan runs some risk, so a lower chance would mark half the catalogue.
AT_RISK = 0.25
_NEVER = 10**9


class Solved(NamedTuple):
    """One item of a batch. `outcome` is its result, or else why it has none."""

    name: str
    instance: Instance
    outcome: SolveResult | str
    job_id: str | None = None


class Outlook(NamedTuple):
    """An item's stock under its plan, at the end of each demand period: the mean, and its likely range."""

    mean: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


@dataclass(frozen=True)
class ItemReview:
    """An item's actions, and the little else that the report shows of it."""

    actions: ItemActions
    notes: ItemNotes
    on_hand: float
    lead_time: tuple[int, int, int]  # of an order placed today, in periods: shortest, usual and longest
    outlook: Outlook
    caveat: str  # if its plan is not proven best, or not within its cost budget
    bridges: bool  # today's order comes before an open order that is to be expedited
    urgency: tuple[float, ...]


@dataclass(frozen=True)
class Review:
    """A whole batch, the most urgent item first."""

    items: list[ItemReview]
    left_out: list[LeftOut]
    notes: RunNotes

    def actions(self) -> Actions:
        items = [item.actions for item in self.items]
        return Actions(items=items, left_out=self.left_out, assumptions=self.notes.assumptions)


def review(solved: Iterable[Solved], notes: RunNotes) -> Review:
    """Keeps no result once it is read, so `solved` can stream a large batch."""
    items = []
    left_out = list(notes.left_out)
    for item in solved:
        if isinstance(item.outcome, str):
            left_out.append(LeftOut(name=item.name, reason=item.outcome))
        else:
            items.append(_review_item(item, item.outcome, notes.items.get(item.name, ItemNotes())))
    items.sort(key=lambda item: (item.urgency, item.actions.name))
    return Review(items, left_out, notes)


def _review_item(item: Solved, result: SolveResult, notes: ItemNotes) -> ItemReview:
    instance = item.instance
    calendar = instance.calendar
    plan = result.plan
    first_days = [date_of(calendar, receipt.period) for receipt in instance.scheduled_receipts]
    verdicts = list(judge(instance, notes.due_dates or first_days, notes.receiving_days))
    outlook = _outlook(result)
    chances = _chances_until_due(instance, result)
    is_at_risk = max(chances.values(), default=0.0) >= AT_RISK
    shortfall = -min(outlook.mean[: len(chances)], default=0.0)
    today = plan.orders[0] if plan.quantities[0] else None
    price = None
    if today:
        price = _list_price(instance) if today.unit_cost is None else today.unit_cost
    actions = ItemActions(
        name=item.name,
        supplier=notes.supplier,
        job_id=item.job_id,
        order_now=plan.quantities[0],
        unit_price=price,
        value=_value(plan.quantities[0], price or 0.0),
        arrives=date_of(calendar, today.arrival.nominal) if today else None,
        next_order=next((order.order_date for order in plan.orders if order.period > 1), None),
        shortage_probability=max(chances.values(), default=0.0),
        risk=risk_reason(instance, plan, chances, shortfall) if is_at_risk else None,
        open_orders=list(_open_orders(verdicts, instance, result, notes)),
    )
    urgency = _urgency(actions, verdicts, chances)
    earliest, nominal, latest = (periods[0] - 1 for periods in instance.arrivals())
    return ItemReview(
        actions=actions,
        notes=notes,
        on_hand=instance.initial_stock,
        lead_time=(earliest, nominal, latest),
        outlook=outlook,
        caveat=_caveat(result),
        bridges=bool(today) and any(bridge_of(verdict, plan) for verdict in verdicts),
        urgency=urgency,
    )


def _outlook(result: SolveResult) -> Outlook:
    if result.stock is None:  # stored by a release that had no likely range
        return Outlook(*[result.nominal.net_stock] * 3)
    return Outlook(result.stock.mean, result.stock.low, result.stock.high)


def _chances_until_due(instance: Instance, result: SolveResult) -> dict[int, float]:
    """The chance of a shortage in each period that today's decisions settle. Later runs see to the rest."""
    due = instance.arrivals().nominal[0]
    periods = range(instance.first_demand_period, due + 1)
    return dict(zip(periods, result.distribution.shortage_probability, strict=False))


def _open_orders(
    verdicts: list[Verdict], instance: Instance, result: SolveResult, notes: ItemNotes
) -> Iterator[OpenOrderAction]:
    for verdict in verdicts:
        reason = order_reason(verdict, instance, result.plan)
        if verdict.action == "cancel" and not notes.in_demand_file:
            reason = "The demand file has no row for this item. If that is right, nothing needs the order."
        move_to = date_of(instance.calendar, verdict.move_to)
        if verdict.action == "expedite" and instance.calendar and move_to and verdict.due:
            # An order at risk from its supplier's delays must keep its date, not get a later one.
            move_to = min(move_to, max(verdict.due, instance.calendar.start))
        yield OpenOrderAction(
            reference=verdict.receipt.reference,
            quantity=verdict.receipt.quantity,
            due=verdict.due,
            needed_by=date_of(instance.calendar, verdict.needed),
            action=verdict.action,
            move_to=move_to,
            value=_value(verdict.receipt.quantity, _list_price(instance)),
            reason=reason,
        )


def _list_price(instance: Instance) -> float:
    return spread(instance.unit_cost, 1)[0]


def _value(quantity: float, price: float) -> float:
    return round(quantity * price, 2)


def _caveat(result: SolveResult) -> str:
    if result.cost_budget_met is False:
        return "Its worst case is over the cost budget."
    if result.status != "optimal":
        return f"Its search stopped early: a plan up to {max(result.gap, 0.001):.1%} cheaper may exist."
    return ""


def _urgency(actions: ItemActions, verdicts: list[Verdict], chances: dict[int, float]) -> tuple[float, ...]:
    """Sorts first what runs short soonest, then orders to place, then money to free, each by its size."""
    short = [period for period, chance in chances.items() if chance >= AT_RISK]
    short += [verdict.runs_out or _NEVER for verdict in verdicts if verdict.action == "expedite"]
    spare = sum(order.value for order in actions.open_orders if order.action in ("cancel", "postpone"))
    has_spare = any(order.action in ("cancel", "postpone") for order in actions.open_orders)
    return (
        min(short, default=_NEVER),
        -actions.shortage_probability if short else 0,
        not actions.order_now,
        -actions.value,
        not has_spare,
        -spare,
    )
