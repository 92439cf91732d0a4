"""The spread of a plan's cost over all scenarios."""

from collections.abc import Callable

import numpy as np

from solver_core.compiled import Floats
from solver_core.problem.requests import PlanRequest
from solver_core.problem.results import Distribution, Histogram
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.budget import allowance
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
    budget: float | None,
    has_time: Callable[[], bool],
) -> Distribution:
    law, graph, cell_costs = Law(lattice), scenario_graph(lattice, ALL), lattice.cell_costs(totals)
    least = order_cost + best_scenario(lattice, graph, cell_costs).stock_cost
    most = order_cost + worst_scenario(lattice, graph, cell_costs).stock_cost
    mean, std = law.mean_and_std(cell_costs)
    costs = np.clip(order_cost + law.sample(cell_costs, request.samples, request.seed, has_time), least, most)
    return Distribution(
        min=least,
        max=most,
        mean=min(max(order_cost + mean, least), most),
        std=std,
        quantiles=dict(zip(map(str, _QUANTILES), np.quantile(costs, _QUANTILES).tolist(), strict=True)),
        histogram=_histogram(costs, least, most),
        shortage_probability=_shortage_probability(lattice, law, totals).tolist(),
        over_budget_probability=None if budget is None else float(np.mean(costs > allowance(budget))),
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
    cells = lattice.cells
    short = (cells.demand_index >= 0) & (lattice.net_stock(totals[cells.arrived], cells.need) < 0)
    chances = np.bincount(cells.demand_index[short], law.close_probability[short], len(lattice.need))
    return np.minimum(chances, 1.0)
