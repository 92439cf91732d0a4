"""Keeps a plan from leaving demand unmet only because the forecast ends.

A backlog stops costing after the last period. So for a cheap item or a short forecast, never ordering would
look cheaper than one order, though the item lives on and its demand would go on waiting.
"""

from itertools import accumulate
from statistics import fmean

from solver_core.problem.fields import LARGEST_NUMBER, spread
from solver_core.problem.instance import Instance
from solver_core.runs.lot_size import in_multiples

# An order must win clearly, since it may be late and the demand may differ.
_MARGIN = 2
_ROUNDING = 1e-9


def backorder_costs_to_the_end(instance: Instance) -> list[float] | None:
    """The backorder costs, with the last one raised until an order pays. None if it pays as they are."""
    first = instance.arrivals().nominal[0]
    supply = instance.initial_stock + sum(receipt.quantity for receipt in instance.scheduled_receipts)
    backlogs = [max(used - supply, 0.0) for used in accumulate(instance.demand)][first - 1 :]
    if not instance.open_ended or not backlogs or backlogs[-1] <= _ROUNDING * abs(supply):
        return None
    costs = list(instance.backorder_costs)
    waiting = sum(cost * backlog for cost, backlog in zip(costs[first - 1 :], backlogs, strict=True))
    lacking = _MARGIN * _cost_of_one_order(instance, backlogs) - waiting
    if lacking <= 0 or not costs[-1]:
        return None
    costs[-1] = min(costs[-1] + lacking / backlogs[-1], LARGEST_NUMBER)
    return costs


def _cost_of_one_order(instance: Instance, backlogs: list[float]) -> float:
    """Of the least order that prevents all of `backlogs`, and comes just before the first."""
    lot = in_multiples(max(backlogs[-1], instance.min_order), instance.order_multiple)
    held = sum(lot - backlog for backlog in backlogs if backlog)
    prices = [fmean(spread(instance.unit_cost, 1)), *(tier.unit_cost for tier in instance.price_breaks)]
    reached = sum(tier.min_quantity <= lot for tier in instance.price_breaks)
    above_lowest = (prices[reached] - prices[-1]) * lot
    holding = fmean(spread(instance.holding_cost, 1))
    return fmean(spread(instance.setup_cost, 1)) + holding * held + above_lowest
