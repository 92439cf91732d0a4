"""Random instances: the paper's, whose costs jump from period to period, and a buyer's, with level costs."""

from typing import Any, Literal

import numpy as np

from solver_core.problem.fields import refusal
from solver_core.problem.instance import Instance

InstanceKind = Literal["paper", "steady", "seasonal", "lumpy"]

_MOST_DEMAND = 750
# Makes a plan meet all demand by the end.
_LAST_BACKORDER_COST = 1e6

_MEAN_DEMAND = 100
# The standard deviation of steady and seasonal demand, as a share of its level.
_NOISE = 0.2
_SEASON_PERIODS = 26
_SEASON_SWING = 0.6
# The share of periods in which a lumpy item sells.
_LUMP_CHANCE = 0.5
# Service levels of 90% and 95%, at a holding cost of 1.
_BACKORDER_COSTS = (9, 19)
_PERIODS_BETWEEN_ORDERS = (2, 3, 4)
_LEAD_TIME = 3
_MAX_EARLY = 1
_MAX_LATE = 3


def generate_instance(
    order_periods: int,
    *,
    kind: InstanceKind = "paper",
    seed: int = 0,
    demand_periods: int | None = None,
    lead_time: int | None = None,
    max_early: int | None = None,
    max_late: int | None = None,
) -> Instance:
    """A random item.

    Args:
        order_periods: The number of periods in which orders can be placed.
        kind: `paper` draws every cost and window for each period, as in the paper's section 4. `steady`,
            `seasonal` and `lumpy` have that demand, one holding, backorder and setup cost throughout, and
            an opening stock that lasts until the first order's latest arrival.
        seed: The same seed gives the same item.
        demand_periods: By default T + 1 for `paper`, and else up to the last order's nominal arrival.
        lead_time: The nominal one. By default T for `paper`, so that all demand follows the last order,
            and else 3.
        max_early: By default 1 to T/4 for `paper`, and else 1.
        max_late: By default 2 to T/2 for `paper`, and else 3.

    >>> len(generate_instance(52, lead_time=3, max_early=1, max_late=3).demand)
    53
    >>> generate_instance(52, kind="seasonal").holding_cost
    1.0
    """
    random = np.random.default_rng(seed)
    if kind == "paper":
        name = f"generated, {order_periods} periods, seed {seed}"
        fields = _paper_item(random, order_periods, demand_periods, lead_time, max_early, max_late)
    else:
        name = f"generated, {kind}, {order_periods} periods, seed {seed}"
        lead = _LEAD_TIME if lead_time is None else lead_time
        window = {
            "nominal": lead,
            "max_early": min(_MAX_EARLY, lead) if max_early is None else max_early,
            "max_late": _MAX_LATE if max_late is None else max_late,
        }
        demand = _demand(random, kind, order_periods + lead if demand_periods is None else demand_periods)
        fields = _level_item(random, demand, window) | {"order_periods": order_periods}
    return Instance.model_validate({"name": name, **fields})


def _paper_item(
    random: np.random.Generator,
    orders: int,
    demand_periods: int | None,
    lead_time: int | None,
    max_early: int | None,
    max_late: int | None,
) -> dict[str, Any]:
    periods = orders + 1 if demand_periods is None else demand_periods
    lead = orders if lead_time is None else lead_time

    def draw(least: int, most: int, count: int) -> list[int]:
        return [int(number) for number in random.integers(least, max(least, most), count, endpoint=True)]

    capacity = periods * _MOST_DEMAND // max(orders, 1)
    fields = {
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
    return fields | {"lead_time": window}


def _level_item(random: np.random.Generator, demand: list[int], window: dict[str, int]) -> dict[str, Any]:
    cycle = int(random.choice(_PERIODS_BETWEEN_ORDERS))
    return {
        "demand": demand,
        "holding_cost": 1,
        "backorder_cost": int(random.choice(_BACKORDER_COSTS)),
        # The setup cost at which the economic order quantity lasts for `cycle` periods.
        "setup_cost": _MEAN_DEMAND * cycle**2 / 2,
        "initial_stock": sum(demand[: window["nominal"] + window["max_late"]]),
        "lead_time": window,
    }


def _demand(random: np.random.Generator, kind: InstanceKind, periods: int) -> list[int]:
    """Whole units, about `_MEAN_DEMAND` a period on average."""
    if kind == "steady":
        shape = random.normal(1, _NOISE, periods)
    elif kind == "seasonal":
        angles = 2 * np.pi * (np.arange(periods) / _SEASON_PERIODS + random.random())
        shape = (1 + _SEASON_SWING * np.sin(angles)) * random.normal(1, _NOISE, periods)
    elif kind == "lumpy":
        sells = random.random(periods) < _LUMP_CHANCE
        shape = sells * random.gamma(shape=3, scale=1 / 3, size=periods) / _LUMP_CHANCE
    else:
        raise refusal("kind", "expected paper, steady, seasonal or lumpy")
    return [max(round(_MEAN_DEMAND * share), 0) for share in shape.tolist()]
