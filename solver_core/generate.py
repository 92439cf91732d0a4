"""Random instances, drawn as in the paper's section 4."""

import numpy as np

from solver_core.problem.instance import Instance

_MOST_DEMAND = 750
# Makes a plan meet all demand by the end.
_LAST_BACKORDER_COST = 1e6


def generate_instance(
    order_periods: int,
    *,
    seed: int = 0,
    demand_periods: int | None = None,
    lead_time: int | None = None,
    max_early: int | None = None,
    max_late: int | None = None,
) -> Instance:
    """By default the paper's shape: one more demand period than order periods, all after the last order.

    There each order may be 2 to T/2 periods late and 1 to T/4 early, drawn at random. Demand starts when the
    first order is due, so a short `lead_time` gives a rolling plan.

    >>> len(generate_instance(52, lead_time=3, max_early=1, max_late=3).demand)
    53
    """
    random, orders = np.random.default_rng(seed), order_periods
    periods = orders + 1 if demand_periods is None else demand_periods
    lead = orders if lead_time is None else lead_time

    def draw(least: int, most: int, count: int) -> list[int]:
        return [int(number) for number in random.integers(least, max(least, most), count, endpoint=True)]

    capacity = periods * _MOST_DEMAND // max(orders, 1)
    fields = {
        "name": f"generated, {orders} periods, seed {seed}",
        "first_demand_period": lead + 1,
        "demand": draw(75, _MOST_DEMAND, periods),
        "holding_cost": draw(5, 10, periods),
        "backorder_cost": [*draw(50, 100, periods)[:-1], _LAST_BACKORDER_COST],
        "setup_cost": draw(1000, 5000, orders),
        "unit_cost": draw(10, 50, orders),
        "capacity": draw(capacity, capacity * 3 // 2, orders),
    }
    early = (
        [min(by, lead) for by in draw(1, orders // 4, orders)] if max_early is None else [max_early] * orders
    )
    late = draw(2, orders // 2, orders) if max_late is None else [max_late] * orders
    # Every order arrives while there is demand, unless it is due after that anyway.
    window = {
        "nominal": lead,
        "max_early": [min(by, order) for order, by in enumerate(early)],
        "max_late": [min(by, max(periods - 1 - order, 0)) for order, by in enumerate(late)],
    }
    return Instance.model_validate(fields | {"lead_time": window})
