"""Keeps a second run on one day from ordering again.

A plan takes an open order's delay as independent of a new order's, so a twin of today's order would pass for
cover against its delay. But two orders that go to one supplier on one day come together.
"""

from collections.abc import Sequence

from solver_core.estimates.orders import OpenOrder
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance


def was_ordered_today(instance: Instance, orders: Sequence[OpenOrder]) -> bool:
    """Whether an order is dated today, and the item can then wait for the next period's.

    It can if its stock and open orders meet the forecast until an order placed then would usually come.
    Orders that are due later than a new one would ever come do not count.

    Args:
        instance: With a calendar.
        orders: Those behind its scheduled receipts, in the same order.
    """
    assert instance.calendar
    today = instance.calendar.start
    if all(order.ordered != today for order in orders):
        return False
    _, usual, latest = (periods[0] for periods in instance.arrivals())
    receipts = zip(orders, instance.scheduled_receipts, strict=True)
    in_time = [order for order, receipt in receipts if receipt.period <= latest]
    periods = min(usual, len(instance.demand))
    need = sum(instance.demand[:periods]) + spread(instance.safety_stock, periods)[periods - 1]
    supply = instance.initial_stock + sum(order.quantity for order in in_time)
    return supply >= need and any(order.ordered == today for order in in_time)
