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
    """An uncertainty set, and the graph whose paths are its scenarios."""

    uncertainty: Uncertainty
    graph: Graph


class Score(NamedTuple):
    """A plan's objective, and its worst total cost. Of two equal plans the safer one is better."""

    value: float
    worst: float


@dataclass(frozen=True)
class Objective:
    """order cost + best_weight * best + worst_weight * worst + cell_weights @ cell costs

    Best and worst are stock costs, each over its own set. `cell_weights` stands for the mean stock cost, or
    for that of one scenario. The weights of one period sum to 1. The `cap` is the cost budget as a solver
    sees it: the most that the order cost and the worst stock cost may be together.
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
        cell_costs = lattice.stock_cost.of_cells(totals)
        order_cost = lattice.order_cost.of_plan(quantities)
        worst = worst_scenario(lattice, self.worst_set.graph, cell_costs).stock_cost
        value = order_cost + self.worst_weight * worst + float(self.cell_weights @ cell_costs)
        if self.best_weight:
            value += self.best_weight * best_scenario(lattice, self.best_set.graph, cell_costs).stock_cost
        return Score(value, order_cost + worst)

    def best_arrivals(self, totals: Floats) -> Ints:
        """The best case of the plan with these running totals."""
        return best_scenario(
            self.lattice, self.best_set.graph, self.lattice.stock_cost.of_cells(totals)
        ).arrivals

    def min_max(self) -> "Objective":
        """The worst cost alone, with no cap."""
        return self._uncapped(
            best_weight=0.0, worst_weight=1.0, cell_weights=np.zeros_like(self.cell_weights)
        )

    def with_price_on_cap(self, price: float) -> "Objective":
        """The Lagrangian of the cap: no cap, and `price` more weight on the worst cost, all rescaled."""
        share = 1 / (1 + price)
        return self._uncapped(
            best_weight=share * self.best_weight,
            worst_weight=share * (self.worst_weight + price),
            cell_weights=share * self.cell_weights,
        )

    def with_best_scenario(self, arrivals: Ints) -> "Objective":
        """The objective if these arrivals are taken as the best case. It is never below the true one."""
        weights = self.cell_weights + self.best_weight * scenario_weights(self.lattice, arrivals)
        return replace(self, best_weight=0.0, cell_weights=weights)

    def _uncapped(self, best_weight: float, worst_weight: float, cell_weights: Floats) -> "Objective":
        return Objective(self.lattice, self.best_set, self.worst_set, best_weight, worst_weight, cell_weights)


def scenario_weights(lattice: Lattice, arrivals: Ints) -> Floats:
    """By cell: 1 where a demand period closes in this scenario, else 0."""
    weights = np.zeros(len(lattice.cells.period))
    weights[lattice.closed_cells(arrivals)] = 1.0
    return weights


def scenario_set(lattice: Lattice, uncertainty: Uncertainty) -> ScenarioSet:
    return ScenarioSet(uncertainty, scenario_graph(lattice, uncertainty))


def objective_of(lattice: Lattice, request: SolveRequest) -> Objective:
    """The request's criterion, with no cap yet."""
    rule = request.rule
    worst_set = scenario_set(lattice, request.worst_set(lattice.instance))
    best = request.best_set(lattice.instance)
    cell_weights = np.zeros(len(lattice.cells.period))
    if rule.mean:
        cell_weights += rule.mean * Law(lattice).close_probability
    if rule.padded:
        cell_weights += rule.padded * scenario_weights(lattice, lattice.padded(request.safety_lead_time))
    pessimism = request.pessimism if rule.takes_pessimism else 0.0
    return Objective(
        lattice,
        best_set=worst_set if best == worst_set.uncertainty else scenario_set(lattice, best),
        worst_set=worst_set,
        best_weight=rule.best - pessimism,
        worst_weight=rule.worst + pessimism,
        cell_weights=cell_weights,
    )
