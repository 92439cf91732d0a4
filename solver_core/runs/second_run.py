"""Keeps a run from ordering again what was ordered today, or a day or two ago.

A plan takes an open order's delay as independent of a new order's, so a twin of the last order would pass for
cover against its delay. But two orders that go to one supplier at about one time come together.
"""

from collections.abc import Sequence
from math import hypot
from statistics import NormalDist

from solver_core.estimates.orders import OpenOrder
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.runs.pegging import service_level

# Orders of Thursday or Friday are last week's on a Monday.
_RECENT_DAYS = 2
_LONG_PERIODS = {"week": 7, "month": 30}
# A plan ends close to its service level, on either side of it.
_RISK_MARGIN = 2
_ROUNDING = 1e-9


def was_just_ordered(instance: Instance, orders: Sequence[OpenOrder]) -> bool:
    """Whether a recent order is this period's order, so that the item can wait for the next period's.

    It is if stock and open orders meet the forecast until that one would usually come, and left about as much
    cover as the service level asks for. Orders due later than a new one would ever come do not count.

    Args:
        instance: With a calendar.
        orders: Those behind its scheduled receipts, in the same order.
    """
    calendar = instance.calendar
    assert calendar
    period_days = _LONG_PERIODS.get(calendar.period)
    oldest = _RECENT_DAYS if period_days else 0
    _, usual, latest = (periods[0] for periods in instance.arrivals())
    receipts = zip(orders, instance.scheduled_receipts, strict=False)
    in_time = [order for order, receipt in receipts if receipt.period <= latest]
    ages = [(calendar.start - order.ordered).days for order in in_time if order.ordered]
    age = min((age for age in ages if 0 <= age <= oldest), default=None)
    supply = instance.initial_stock + sum(order.quantity for order in in_time)
    if age is None or _need(instance, usual) > supply:
        return False
    supply_when_ordered = supply + instance.demand[0] * age / (period_days or 1)
    risk = sum(
        chance * _chance_of_lacking(instance, period, supply_when_ordered)
        for period, chance in _arrival_chances(instance).items()
    )
    return risk <= _RISK_MARGIN * (1 - service_level(instance))


def _need(instance: Instance, period: int) -> float:
    """The forecast up to the end of a period, and the safety stock then."""
    periods = min(period, len(instance.demand))
    need = sum(instance.demand[:periods]) + spread(instance.safety_stock, periods)[periods - 1]
    return need * (1 - _ROUNDING)


def _chance_of_lacking(instance: Instance, period: int, supply: float) -> float:
    lack = _need(instance, period) - supply
    error = hypot(*spread(instance.demand_std, len(instance.demand))[:period])
    return NormalDist().cdf(lack / error) if error else float(lack > 0)


def _arrival_chances(instance: Instance) -> dict[int, float]:
    """Of an order placed today, by period. The next period's order leaves the same ones to be covered."""
    earliest, _, latest = (periods[0] for periods in instance.arrivals())
    weights = instance.lead_time.weights() or dict.fromkeys(range(earliest - 1, latest), 1.0)
    total = sum(weights.values())
    return {lead + 1: weight / total for lead, weight in weights.items()}
