"""Every criterion as one weighted sum of costs, with an optional cap on the worst."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.problem.requests import SolveRequest
from solver_core.problem.uncertainty import Uncertainty
from solver_core.scenarios.graph import Graph, best_scenario, scenario_graph, worst_scenario
from solver_core.scenarios.lattice import Lattice
from solver_core.scenarios.law import Law


class ScenarioSet(NamedTuple):
    uncertainty: Uncertainty
    graph: Graph


class Score(NamedTuple):
    value: float
    worst: float


@dataclass(frozen=True)
class Objective:
    """order cost + best_weight * best + worst_weight * worst + cell_weights @ cell costs, with worst <= cap.

    The weights of one period sum to 1. `cell_weights` holds the mean cost, or the cost in one scenario.
    """

    lattice: Lattice
    best_set: ScenarioSet
    worst_set: ScenarioSet
    best_weight: float
    worst_weight: float
    cell_weights: Floats
    cap: float = math.inf
    most_accepted: float = math.inf  # the cap, with room for rounding

    @property
    def needs_worst(self) -> bool:
        return self.worst_weight > 0 or self.cap < math.inf

    def score(self, quantities: Floats, totals: Floats) -> Score:
        lattice = self.lattice
        costs, ordering = lattice.cell_costs(totals), lattice.order_cost(quantities)
        worst = worst_scenario(lattice, self.worst_set.graph, costs).stock_cost
        value = ordering + self.worst_weight * worst + float(self.cell_weights @ costs)
        if self.best_weight:
            value += self.best_weight * best_scenario(lattice, self.best_set.graph, costs).stock_cost
        return Score(value, ordering + worst)

    def _uncapped(self, best_weight: float, worst_weight: float, cell_weights: Floats) -> "Objective":
        return Objective(self.lattice, self.best_set, self.worst_set, best_weight, worst_weight, cell_weights)

    def min_max(self) -> "Objective":
        nothing = np.zeros_like(self.cell_weights)
        return self._uncapped(best_weight=0.0, worst_weight=1.0, cell_weights=nothing)

    def best_arrivals(self, totals: Floats) -> Ints:
        return best_scenario(self.lattice, self.best_set.graph, self.lattice.cell_costs(totals)).arrivals

    def with_price_on_cap(self, price: float) -> "Objective":
        """No cap, and `price` more weight on the worst cost instead."""
        share = 1 / (1 + price)
        worst, best, cells = (
            share * (self.worst_weight + price),
            share * self.best_weight,
            share * self.cell_weights,
        )
        return self._uncapped(best, worst, cells)

    def with_best_scenario(self, arrivals: Ints) -> "Objective":
        """The objective if these arrivals are taken as the best case. It is never below the true one."""
        weights = self.cell_weights + self.best_weight * scenario_weights(self.lattice, arrivals)
        return replace(self, best_weight=0.0, cell_weights=weights)


def scenario_weights(lattice: Lattice, arrivals: Ints) -> Floats:
    weights = np.zeros(len(lattice.cells.period))
    weights[lattice.closed_cells(arrivals)] = 1.0
    return weights


def scenario_set(lattice: Lattice, uncertainty: Uncertainty) -> ScenarioSet:
    return ScenarioSet(uncertainty, scenario_graph(lattice, uncertainty))


def objective_of(lattice: Lattice, request: SolveRequest) -> Objective:
    """The request's criterion, with no cap yet."""
    worst_set = scenario_set(lattice, request.worst_set(lattice.instance))
    best = request.best_set(lattice.instance)
    best_set = worst_set if best == worst_set.uncertainty else scenario_set(lattice, best)
    if request.criterion == "expected":
        return Objective(lattice, best_set, worst_set, 0.0, 0.0, Law(lattice).close_probability)
    if request.criterion == "nominal":
        weights = scenario_weights(lattice, lattice.padded(request.safety_lead_time))
        return Objective(lattice, best_set, worst_set, 0.0, 0.0, weights)
    pessimism = {"min_max": 1.0, "hurwicz": request.pessimism}.get(request.criterion, 0.0)
    return Objective(
        lattice, best_set, worst_set, 1 - pessimism, pessimism, np.zeros(len(lattice.cells.period))
    )
