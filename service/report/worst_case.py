"""What happens in a plan's worst case, in sentences."""

from itertools import groupby

from service.report.words import Timeline, counted, money, units
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import Assessment, Order, Outcome

_MOST_LISTED = 8
# A smaller share of the worst cost is rounding.
_NOTHING = 1e-9


def summary(instance: Instance, result: Assessment) -> str:
    """How much the worst case adds, and by which cost."""
    worst = result.worst
    nominal = result.nominal
    extra = worst.cost - nominal.cost
    if extra <= _NOTHING * worst.cost:
        if not result.plan.orders:
            return "The plan has no orders, so lead times do not change its cost."
        return "No lead times that are allowed make this plan cost more than on-time delivery does."
    if worst.backorder - nominal.backorder < worst.holding - nominal.holding:
        cause = "goods wait in stock"
    elif any(spread(instance.safety_stock, 1)):
        cause = "stock falls below the safety stock"
    else:
        cause = "demand waits for goods"
    return (
        f"The worst case costs {money(extra, worst.cost)} more than on-time delivery, mainly because {cause}."
    )


def deliveries(result: Assessment, time: Timeline) -> list[str]:
    """The orders whose timing changes the cost. Of a long list, the dearest."""
    # This loads the compiled cost functions, which a command that solves on a service does not need.
    from solver_core.outlook.timing import timing_costs

    worst = result.worst
    by_period = timing_costs(time.instance, result.plan, worst)
    added = {order: by_period[order.period - 1] for order in result.plan.orders}
    moved = [order for order in added if abs(added[order]) > _NOTHING * worst.cost]
    listed = sorted(moved, key=lambda order: -added[order])[:_MOST_LISTED]
    lines = [_delivery(order, added[order], worst, time) for order in moved if order in listed]
    if others := [added[order] for order in moved if order not in listed]:
        effect = _effect(sum(others), worst)
        lines.append(f"The timing of {counted(len(others), 'more order')}, marked in the table, {effect}.")
    if abs(rest := sum(by_period) - sum(added.values())) > _NOTHING * worst.cost:
        lines.append(
            f"In {time.unit}s with no order, the lead time sets how soon a forecast error could be made "
            f"good. That {_effect(rest, worst)}."
        )
    return lines


def shortages(result: Assessment, time: Timeline) -> str:
    """When demand waits in the worst case, and for how much."""
    stock = dict(enumerate(result.worst.net_stock, time.instance.first_demand_period))
    runs = [list(run) for short, run in groupby(stock, lambda period: stock[period] < 0) if short]
    subject = f"With {as_planned(result)}, stock" if result.averaged_over else "Stock"
    if not runs:
        return f"{subject} does not run out in that case."
    deepest = min(stock, key=stock.__getitem__)
    depth = units(-stock[deepest])
    if len(runs) == 1:
        return f"{subject} is then short {time.during(runs[0][0], runs[0][-1])}, by up to {depth}."
    total = time.length(sum(map(len, runs)))
    when = time.during(deepest, deepest)
    return f"{subject} is then short for {total} in all; most deeply {when}, by {depth}."


def as_planned(result: Assessment) -> str:
    """What a scenario's `net_stock` takes for granted, although its cost does not."""
    assumed = {"demand": "demand as forecast", "open_orders": "open orders on time"}
    return " and ".join(assumed[source] for source in result.averaged_over)


def delay(order: Order, outcome: Outcome) -> int:
    return order.period + outcome.lead_times[order.period - 1] - order.arrival.nominal


def _delivery(order: Order, added: float, worst: Outcome, time: Timeline) -> str:
    late = delay(order, worst)
    due = order.arrival.nominal
    return (
        f"The order of {units(order.quantity)} due {time.during(due, due)} "
        f"arrives {time.length(abs(late))} {'late' if late > 0 else 'early'}, which {_effect(added, worst)}."
    )


def _effect(added: float, worst: Outcome) -> str:
    return f"{'adds' if added >= 0 else 'saves'} {money(abs(added), worst.cost)}"
