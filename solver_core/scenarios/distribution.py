"""The spread of a plan's cost over all scenarios."""

from collections.abc import Callable

import numpy as np

from solver_core.compiled import Floats
from solver_core.costs.precision import allowance
from solver_core.problem.requests import PlanRequest
from solver_core.problem.results import Distribution, Histogram
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.graph import best_scenario, scenario_graph, worst_scenario
from solver_core.scenarios.lattice import Lattice
from solver_core.scenarios.law import Law

_QUANTILES = (0.5, 0.9, 0.95, 0.99)
_BINS = 40
_SECONDS_PER_MOVE = 8e-9


def cost_distribution(
    lattice: Lattice,
    totals: Floats,
    order_cost: float,
    request: PlanRequest,
    cost_budget: float | None,
    has_time: Callable[[], bool],
) -> Distribution:
    """The distribution of a plan's total cost: exact in its range, mean and spread, and else sampled.

    Args:
        lattice: The instance.
        totals: The plan's running totals, by level.
        order_cost: The plan's cost of setups and goods.
        request: Gives the number of samples and their seed.
        cost_budget: The cost whose chance of being passed is wanted, if any.
        has_time: Sampling ends early once this is false.
    """
    law = Law(lattice)
    graph = scenario_graph(lattice, ALL)
    cell_costs = lattice.stock_cost.of_cells(totals)
    least = order_cost + best_scenario(lattice, graph, cell_costs).stock_cost
    most = order_cost + worst_scenario(lattice, graph, cell_costs).stock_cost
    mean, std = law.mean_and_std(cell_costs)
    stock_costs = law.sample(cell_costs, request.samples, request.seed, has_time)
    costs = np.clip(order_cost + stock_costs, least, most)
    over_budget = None if cost_budget is None else float(np.mean(costs > allowance(cost_budget)))
    return Distribution(
        min=least,
        max=most,
        mean=min(max(order_cost + mean, least), most),
        std=std,
        quantiles=dict(zip(map(str, _QUANTILES), np.quantile(costs, _QUANTILES).tolist(), strict=True)),
        histogram=_histogram(costs, least, most),
        shortage_probability=_shortage_probability(lattice, law, totals).tolist(),
        over_budget_probability=over_budget,
    )


def sampling_seconds(lattice: Lattice, samples: int) -> float:
    """About how long `cost_distribution` takes, so that a solve can leave time for it."""
    return _SECONDS_PER_MOVE * samples * (lattice.orders + int(lattice.cells.period[-1]))


def _histogram(costs: Floats, least: float, most: float) -> Histogram:
    if most <= allowance(least):
        return Histogram(edges=[least, most], counts=[len(costs)])
    counts, edges = np.histogram(costs, np.linspace(least, most, _BINS + 1))
    return Histogram(edges=edges.tolist(), counts=counts.tolist())


def _shortage_probability(lattice: Lattice, law: Law, totals: Floats) -> Floats:
    """By demand period: the chance of stock below 0, over lead times, forecast errors and late receipts."""
    index = lattice.cells.demand_index
    by_cell = law.close_probability * lattice.stock_cost.shortage(totals).chance
    chances = np.bincount(index[index >= 0], by_cell[index >= 0], len(lattice.demand_periods))
    return np.minimum(chances, 1.0)
