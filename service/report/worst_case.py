"""What happens in a plan's worst case, in sentences."""

from itertools import groupby

from service.report.words import Timeline, counted, money, units
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import Assessment, Order, Outcome

_MOST_LISTED = 8
# A smaller share of the worst cost is rounding.
_NOTHING = 1e-9


def summary(result: Assessment) -> str:
    worst, nominal = result.worst, result.nominal
    if not result.plan.orders:
        return "The plan has no orders, so lead times do not change its cost."
    extra = worst.cost - nominal.cost
    if extra <= _NOTHING * worst.cost:
        return "Nothing that is allowed to go wrong makes this plan cost more than on-time delivery does."
    shortages, stock = worst.backorder - nominal.backorder, worst.holding - nominal.holding
    cause = "demand waits for goods" if shortages >= stock else "goods wait in stock"
    return (
        f"The worst case costs {money(extra, worst.cost)} more than on-time delivery, mainly because {cause}."
    )


def deliveries(result: Assessment, time: Timeline) -> list[str]:
    """The orders whose timing changes the cost. Of a long list, the dearest."""
    added = added_costs(time.instance, result)
    moved = [order for order in added if abs(added[order]) > _NOTHING * result.worst.cost]
    listed = sorted(moved, key=lambda order: -added[order])[:_MOST_LISTED]
    lines = [_delivery(order, added[order], result.worst, time) for order in moved if order in listed]
    if others := [added[order] for order in moved if order not in listed]:
        effect = _effect(sum(others), result.worst)
        lines.append(f"The timing of {counted(len(others), 'more order')}, marked in the table, {effect}.")
    return lines


def added_costs(instance: Instance, result: Assessment) -> dict[Order, float]:
    """Splits the worst cost less the nominal cost among the orders, exactly.

    From each period's nominal stock, late orders are taken out from the last one back, and early orders are
    put in from the first one on. No order overtakes, so each step is a stock that can really occur.
    """
    first, count = instance.first_demand_period, len(instance.demand)
    holding, backorder = spread(instance.holding_cost, count), instance.backorder_costs
    stock, orders = list(result.nominal.net_stock), result.plan.orders
    added = dict.fromkeys(orders, 0.0)
    late = [order for order in reversed(orders) if delay(order, result.worst) > 0]
    for order in [*late, *(order for order in orders if delay(order, result.worst) < 0)]:
        due = order.arrival.nominal - first
        arrives = due + delay(order, result.worst)
        for index in range(max(min(due, arrives), 0), min(max(due, arrives), count)):
            added[order] -= max(holding[index] * stock[index], -backorder[index] * stock[index])
            stock[index] += order.quantity if arrives < due else -order.quantity
            added[order] += max(holding[index] * stock[index], -backorder[index] * stock[index])
    return added


def shortages(result: Assessment, time: Timeline) -> str:
    """When demand waits in the worst case, and for how much."""
    stock = dict(enumerate(result.worst.net_stock, time.instance.first_demand_period))
    runs = [list(run) for short, run in groupby(stock, lambda period: stock[period] < 0) if short]
    if not runs:
        return "Stock does not run out in that case."
    deepest = min(stock, key=stock.__getitem__)
    depth = units(-stock[deepest])
    if len(runs) == 1:
        return f"Stock is then short {time.during(runs[0][0], runs[0][-1])}, by up to {depth}."
    total = time.length(sum(map(len, runs)))
    return f"Stock is then short for {total} in all; most deeply {time.during(deepest, deepest)}, by {depth}."


def delay(order: Order, outcome: Outcome) -> int:
    return order.period + outcome.lead_times[order.period - 1] - order.arrival.nominal


def _delivery(order: Order, added: float, worst: Outcome, time: Timeline) -> str:
    late, due = delay(order, worst), order.arrival.nominal
    return (
        f"The order of {units(order.quantity)} due {time.during(due, due)} "
        f"arrives {time.length(abs(late))} {'late' if late > 0 else 'early'}, which {_effect(added, worst)}."
    )


def _effect(added: float, worst: Outcome) -> str:
    return f"{'adds' if added >= 0 else 'saves'} {money(abs(added), worst.cost)}"
