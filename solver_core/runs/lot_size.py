"""How much, and so how often, an item is usually ordered.

These are wanted before the item is solved, since its effective lead time depends on them. They come from
its plan for certain demand: the economic order quantity, under its minimum, multiple and price breaks.
"""

from math import ceil, sqrt
from statistics import fmean

from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance


def usual_lot(instance: Instance) -> float:
    """The order quantity with the lowest cost per period at the item's mean demand; 0 with no demand."""
    rate = fmean(instance.demand)
    holding = fmean(spread(instance.holding_cost, 1))
    if not rate or not holding:
        return sum(instance.demand)
    setup = fmean(spread(instance.setup_cost, 1))
    economic = max(sqrt(2 * setup * rate / holding), rate, instance.min_order)
    if instance.max_stock is not None:
        economic = min(economic, instance.max_stock + rate)
    tiers = [(0.0, fmean(spread(instance.unit_cost, 1)))]
    tiers += [(tier.min_quantity, tier.unit_cost) for tier in instance.price_breaks]
    costs = {}
    for least, price in tiers:
        lot = in_multiples(max(economic, least), instance.order_multiple)
        costs[lot] = price * rate + setup * rate / lot + holding * (lot - rate) / 2
    return min(costs, key=costs.__getitem__)


def order_interval(instance: Instance) -> int:
    """About every how many periods the item is ordered, if each order lasts until `usual_lot` is used up."""
    lot = usual_lot(instance)
    orders = 0
    left = 0.0
    for demand in instance.demand:
        # A lot of the mean demand stands for ordering every period, so half a period's shortfall is ignored.
        if demand > 0 and left < demand / 2:
            orders += 1
            left = max(lot, demand)
        left -= demand
    return round(len(instance.demand) / max(orders, 1))


def in_multiples(quantity: float, multiple: float | None) -> float:
    """The quantity, rounded up to the multiple if there is one."""
    return ceil(quantity / multiple) * multiple if multiple else quantity
