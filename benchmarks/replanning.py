"""What planning again every week costs with Lotwise and with MRP rules, against the optimal reacting policy.

    python benchmarks/replanning.py [--weeks 52] [--seed 0]

Every cost is exact: see `reacting.py`. It fails if Lotwise is over 0.5% above the optimum at the median, or
over 2% in any setting.
"""

import argparse
import itertools
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from statistics import median

import numpy as np
from reacting import POSITIONS, World, order_up_to

from lotwise import Instance, SolveRequest, generate_instance, solve, warm_up
from solver_core.cores import usable_cores
from solver_core.textbook import textbook_safety_stock

MOST_AT_MEDIAN = 0.005
MOST = 0.02
LOTWISE = "Lotwise"
LEAD_TIMES = {
    "often a little late": {2: 0.6, 3: 0.25, 4: 0.15},
    "sometimes very late": {2: 0.1, 3: 0.65, 4: 0.1, 5: 0.05, 6: 0.05, 7: 0.05},
}
# Setup and backorder cost, at a holding cost of 1: an order about every two weeks, or every four.
COSTS = ((200, 19), (800, 9))
TUNED_SAFETY_STOCKS = range(-100, 400, 20)
TUNED_SAFETY_LEAD_TIMES = range(4)
REQUEST = SolveRequest(criterion="expected", samples=1)
# Positions far below the reorder point give the order-up-to level.
DEEP_BACKLOG = -1000

Levels = list[tuple[int, int]]


def worlds(weeks: int, seed: int) -> Iterator[tuple[str, World]]:
    settings = itertools.product(("steady", "seasonal", "lumpy"), (0.1, 0.3), LEAD_TIMES, COSTS)
    for number, (kind, error, supplier, (setup_cost, backorder_cost)) in enumerate(settings):
        demand = generate_instance(weeks, kind=kind, demand_periods=weeks, seed=100 * seed + number).demand
        forecast = tuple(map(int, demand))
        lead_times = LEAD_TIMES[supplier]
        opening_stock = sum(forecast[: max(lead_times)])
        world = World(forecast, error, lead_times, 1, backorder_cost, setup_cost, opening_stock)
        yield f"{kind}, error {error:.0%}, {supplier}, setup {setup_cost}", world


def nominal_lead_time(world: World) -> int:
    return max(world.lead_times, key=world.lead_times.__getitem__)


def item(world: World, week: int, position: int, error: float) -> Instance:
    """The weeks that are left. Open orders count as stock, since no new order can come before them."""
    forecast = world.forecast[week:]
    return Instance(
        demand=forecast,
        demand_std=[error * demand for demand in forecast],
        holding_cost=world.holding_cost,
        backorder_cost=world.backorder_cost,
        setup_cost=world.setup_cost,
        initial_stock=position,
        order_periods=len(forecast),
        lead_time={
            "nominal": nominal_lead_time(world),
            "probabilities": {str(lead): chance for lead, chance in world.lead_times.items()},
        },
    )


def lotwise_levels(world: World, error: float) -> Levels:
    """What Lotwise orders now, in every week and at every position, when it is told of this error.

    With a fixed setup cost and convex stock costs that is an (s, S) rule, so a few solves a week find it.
    """
    levels = []
    reorder_point = 0
    for week in range(len(world.forecast)):

        @cache
        def order_now(position: int, week: int = week) -> float:
            return solve(item(world, week, position, error), REQUEST).plan.quantities[0]

        if not order_now(DEEP_BACKLOG):
            levels.append((POSITIONS[0], POSITIONS[0]))
            continue
        target = round(DEEP_BACKLOG + order_now(DEEP_BACKLOG))
        reorder_point = first_without_order(order_now, DEEP_BACKLOG, target + 1, reorder_point)
        # The level is read where it matters, just below the reorder point.
        levels.append((reorder_point, round(reorder_point - 1 + order_now(reorder_point - 1))))
    return levels


def first_without_order(order_now: Callable[[int], float], low: int, high: int, guess: int) -> int:
    """Bisection between a position that orders and one that does not. It looks near `guess` first."""
    first_tries = [guess + 32, guess - 32]
    while high - low > 1:
        middle = first_tries.pop() if first_tries else (low + high) // 2
        if low < middle < high:
            if order_now(middle):
                low = middle
            else:
                high = middle
    return high


def mrp_levels(world: World, safety_stock: float, lead_time: int) -> Levels:
    """Order when the forecast shows stock below the safety stock in the week that the order would arrive."""
    weeks = len(world.forecast)
    needed = np.cumsum([round(safety_stock), *world.forecast])
    ends = lot_ends(world.forecast, world.holding_cost, world.setup_cost)
    levels = []
    for week in range(weeks):
        arrives = min(week + lead_time, weeks - 1)
        used = needed[week] - needed[0]
        levels.append((needed[arrives + 1] - used, needed[ends[arrives]] - used))
    # An order that is due after the last week helps nobody.
    useful = weeks - nominal_lead_time(world)
    return levels[:useful] + [(POSITIONS[0], POSITIONS[0])] * (weeks - useful)


@cache
def lot_ends(forecast: tuple[int, ...], holding_cost: float, setup_cost: float) -> list[int]:
    """Wagner and Whitin's lot sizes: for a lot that arrives in each week, the first week it leaves out."""
    weeks = len(forecast)
    ends = [weeks] * weeks
    ahead = [0.0] * (weeks + 1)
    for week in reversed(range(weeks)):
        holding = holding_cost * np.cumsum(np.arange(weeks - week) * forecast[week:])
        costs = setup_cost + holding + ahead[week + 1 :]
        ends[week] = week + 1 + int(costs.argmin())
        ahead[week] = costs.min() if forecast[week] else min(costs.min(), ahead[week + 1])
    return ends


def excesses(world: World) -> dict[str, float]:
    """Each rule's cost above the optimal policy's, as a share of that."""
    lead_time = nominal_lead_time(world)
    textbook = textbook_safety_stock(item(world, 0, 0, world.error))
    tunings = itertools.product(TUNED_SAFETY_STOCKS, TUNED_SAFETY_LEAD_TIMES)
    candidates = {
        "MRP on the nominal lead time": [mrp_levels(world, 0, lead_time)],
        "MRP with the textbook safety stock": [mrp_levels(world, textbook, lead_time)],
        "MRP with safety stock and lead time tuned in hindsight": [
            mrp_levels(world, stock, lead_time + padding) for stock, padding in tunings
        ],
        "Lotwise without `demand_std`": [lotwise_levels(world, 0)],
        LOTWISE: [lotwise_levels(world, world.error)],
    }
    optimum = world.cost(world.optimal_rule)
    return {
        name: min(world.cost(order_up_to(levels)) for levels in choices) / optimum - 1
        for name, choices in candidates.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--seed", type=int, default=0, help="of the forecasts")
    arguments = parser.parse_args()
    settings = dict(worlds(arguments.weeks, arguments.seed))
    warm_up()
    rows = []
    with ProcessPoolExecutor(usable_cores()) as pool:
        for name, row in zip(settings, pool.map(excesses, settings.values()), strict=True):
            print(f"{name:55}", *(f"{excess:8.2%}" for excess in row.values()), flush=True)
            rows.append(row)
    print("\n| Weekly order from | Above the optimal policy: median | Most |\n|---|---|---|")
    for rule in rows[0]:
        shares = [row[rule] for row in rows]
        print(f"| {rule} | {median(shares):.2%} | {max(shares):.2%} |")
    ours = [row[LOTWISE] for row in rows]
    return int(median(ours) > MOST_AT_MEDIAN or max(ours) > MOST)


if __name__ == "__main__":
    sys.exit(main())
