"""Which open orders to expedite, postpone or cancel.

As in MRP, an item's open orders meet its demand in the order in which they are due, and before any new order
does. Each is judged with those due before it, and without those due after it. So the orders to cancel are
always the last ones, and cancelling all of them is as safe as cancelling one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import NormalDist, fmean, median_low

import numpy as np

from solver_core.compiled import Floats
from solver_core.estimates.periods import periods_for
from solver_core.problem.actions import Action
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance, Receipt
from solver_core.runs.lot_size import usual_lot

# Smaller moves are not worth a call.
_EXPEDITE_BEYOND_DAYS = 3
_POSTPONE_BEYOND_DAYS = 14
_POSTPONE_OVERDUE_BEYOND_DAYS = 28
# An order this overdue may never come.
_DOUBTFUL_BEYOND_DAYS = 28
_DAYS_WITHOUT_CALENDAR = 7
# An order is given up only at this share of the risk at which a plan would place it, so that an order placed
# one week is not cancelled the next.
_RISK_SHARE = 0.2
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Verdict:
    """What to do about one open order. All but `due` count in periods; null means never in the forecast."""

    receipt: Receipt
    due: date | None
    action: Action
    needed: int | None  # forecast stock falls below the safety stock without it
    runs_out: int | None  # and below 0
    move_to: int | None = None
    likely: int = 0  # its median arrival
    shortfall: float = 0.0  # the backlog expected on the eve of its arrival
    past_forecast: bool = False  # only demand after the forecast's end would need it
    spare: float = 0.0  # what even high demand leaves of it at the forecast's end, if that is worth a call


def judge(instance: Instance, dues: Sequence[date | None], receiving_days: float = 0) -> Iterator[Verdict]:
    """A verdict on each open order, in the order in which they meet demand.

    `dues` has the date that the supplier gave for each of `instance.scheduled_receipts`. The goods can be
    used `receiving_days` after they have come.
    """
    orders = sorted(
        zip(instance.scheduled_receipts, dues, strict=True),
        key=lambda order: (order[0].period, order[1] or date.min),
    )
    if not orders:
        return
    stock = _Stock(instance, receiving_days)
    for receipt, due in orders:
        yield stock.verdict(receipt, due)
        stock.receive(receipt)


def service_level(instance: Instance) -> float:
    """As given, or the critical ratio of the backorder and holding costs."""
    backorder = median_low(instance.backorder_costs)
    total = backorder + fmean(spread(instance.holding_cost, 1))
    return backorder / total if total else 0.0


class _Stock:
    """An item's stock with no new order, and with the open orders received so far.

    The arrays have an entry for each period from 1. They go on past the forecast at its mean rate, far enough
    to replace any order, since the item does not end where its forecast does.
    """

    def __init__(self, instance: Instance, receiving_days: float) -> None:
        self._instance = instance
        self._receiving_days = receiving_days
        self._receiving = periods_for(receiving_days, instance.calendar.period) if instance.calendar else 0
        self._level = min(max(service_level(instance), 0.5), 1 - 1e-6)
        self._horizon = instance.last_demand_period
        self._lead = instance.arrivals().nominal[0] - 1
        self._lot = usual_lot(instance)
        last = max(self._late(receipt) for receipt in instance.scheduled_receipts)
        self._length = max(self._horizon, last + self._lead)
        self._safety = self._by_period(instance.safety_stock)
        self._forecast = instance.initial_stock - np.cumsum(self._by_period(instance.demand))
        error = np.sqrt(np.cumsum(self._by_period(instance.demand_std) ** 2))
        deviations = NormalDist().inv_cdf(1 - _RISK_SHARE * (1 - self._level))
        # With high demand, and with each order as late as the service level allows for.
        self._careful = self._forecast - deviations * error
        self._noise = _ROUNDING * (abs(instance.initial_stock) + sum(instance.demand))

    def receive(self, receipt: Receipt) -> None:
        """Forecast stock counts it from today, so that a later order is not blamed for this one's gap."""
        self._forecast += receipt.quantity
        self._careful[self._late(receipt) - 1 :] += receipt.quantity

    def verdict(self, receipt: Receipt, due: date | None) -> Verdict:
        needed = self._first_below(self._forecast, self._safety, 1, self._horizon)
        runs_out = self._first_below(self._forecast, 0.0, 1, self._horizon)
        facts = (needed, runs_out)
        if runs_out and self._comes_too_late(receipt, due, runs_out):
            likely = _arrival(receipt, 0.5)
            ask_for = max((needed or runs_out) - self._receiving, 1)
            return Verdict(receipt, due, "expedite", *facts, ask_for, likely, self._shortfall(receipt))
        late = self._late(receipt)
        reach = max(self._horizon, late + self._lead)
        wanted = self._first_below(self._careful, self._safety, receipt.period, reach)
        if wanted is None:
            return Verdict(receipt, due, "cancel", *facts)
        if wanted > self._horizon:
            return Verdict(receipt, due, "keep", *facts, past_forecast=True)
        move_to = wanted - (late - receipt.period)
        tolerance = _POSTPONE_OVERDUE_BEYOND_DAYS if self._days_overdue(due) else _POSTPONE_BEYOND_DAYS
        if self._days_between(receipt.period, move_to) > tolerance:
            return Verdict(
                receipt, due, "postpone", *facts, move_to - self._receiving, spare=self._spare(receipt)
            )
        return Verdict(receipt, due, "keep", *facts, spare=self._spare(receipt))

    def _spare(self, receipt: Receipt) -> float:
        """A lot that outlasts the forecast is usual, so it must exceed two lots and all the demand."""
        last = self._horizon - 1
        left = float(self._careful[last] - self._safety[last]) + receipt.quantity
        is_much = left > max(2 * self._lot, 2 * self._instance.min_order, sum(self._instance.demand))
        return min(left, receipt.quantity) if is_much else 0.0

    def _comes_too_late(self, receipt: Receipt, due: date | None, runs_out: int) -> bool:
        calendar = self._instance.calendar
        likely = _arrival(receipt, 0.5)
        if calendar and due:
            overdue = self._days_overdue(due)
            # A doubtful one must be asked after while a new order can still replace it.
            needed_within = self._lead + 1 if overdue > _DOUBTFUL_BEYOND_DAYS else 1
            if overdue and runs_out <= needed_within + self._receiving:
                return True
            days_late = (due - calendar.date_of(runs_out)).days + self._receiving_days
            if likely == receipt.period and days_late <= _EXPEDITE_BEYOND_DAYS and calendar.period != "day":
                return False
        # A plan lets this much wait for a lot on purpose: holding the lot longer would cost more.
        planned_backlog = (1 - self._level) * min(receipt.quantity, 2 * self._lot)
        return likely > runs_out and self._shortfall(receipt) > planned_backlog + self._noise

    def _days_overdue(self, due: date | None) -> int:
        calendar = self._instance.calendar
        return max((calendar.start - due).days, 0) if calendar and due else 0

    def _shortfall(self, receipt: Receipt) -> float:
        shortfall = 0.0
        for period, chance in _arrivals(receipt):
            if period > 1:
                backlog = -self._forecast[min(period - 1, self._length) - 1]
                shortfall += chance * min(max(backlog, 0.0), receipt.quantity)
        return float(shortfall)

    def _late(self, receipt: Receipt) -> int:
        return _arrival(receipt, self._level)

    def _first_below(self, stock: Floats, floor: Floats | float, first: int, last: int) -> int | None:
        short = np.flatnonzero((stock < floor - self._noise)[first - 1 : last])
        return first + int(short[0]) if len(short) else None

    def _days_between(self, first: int, last: int) -> int:
        calendar = self._instance.calendar
        if calendar is None or last < first:
            return (last - first) * _DAYS_WITHOUT_CALENDAR
        return (calendar.date_of(last) - calendar.date_of(first)).days

    def _by_period(self, values: float | tuple[float, ...]) -> Floats:
        given = spread(values, len(self._instance.demand))
        padded = np.zeros(self._length)
        padded[self._instance.first_demand_period - 1 : self._horizon] = given
        padded[self._horizon :] = fmean(given)
        return padded


def _arrivals(receipt: Receipt) -> list[tuple[int, float]]:
    """Each period in which it can come, the earliest first, with its chance."""
    weights = receipt.delays or {"0": 1.0}
    total = sum(weights.values())
    return sorted((receipt.period + int(delay), weight / total) for delay, weight in weights.items())


def _arrival(receipt: Receipt, confidence: float) -> int:
    """The period by which it has come, with at least this chance."""
    arrivals = _arrivals(receipt)
    reached = 0.0
    for period, chance in arrivals:
        reached += chance
        if reached >= confidence - _ROUNDING:
            return period
    return arrivals[-1][0]
