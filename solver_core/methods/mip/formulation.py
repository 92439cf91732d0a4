"""The part that every MIP shares: the orders and their rules, on a SCIP model."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, quicksum

from solver_core.methods.clock import Clock, Stopped
from solver_core.methods.incumbent import Incumbent

# A variable, a linear expression of them, or a number.
Linear = Any
# SCIP takes 1e-6 for 0, so past this ratio a closed switch would let a real demand through.
_LARGEST_SAFE_RATIO = 1e4
# Python's expression, and SCIP's copies of a row or a variable.
_BYTES_PER_TERM, _BYTES_PER_ROW = 250, 2_500
# SCIP's tolerances are absolute, so the whole need and a plan's cost are scaled to about these.
_SCALED_NEED, _SCALED_COST = 1e4, 1e6
# SCIP refuses a coefficient near its infinity. A lower cost keeps its bound valid.
_DEAREST = 1e14


class StockCost(NamedTuple):
    """Holding and backorder cost per scaled unit, and the scaled need, by demand period."""

    holding: list[float]
    backorder: list[float]
    need: list[float]


def _power_of_ten(number: float) -> float:
    return float(10.0 ** round(np.log10(max(number, 1e-100))))


class Formulation:
    """`quantities` are the paper's x, and `setups` its y. A step of the grid is `step` of its units,
    and one of its cost units is worth `money`."""

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        objective, grid = incumbent.objective, incumbent.grid
        self.objective, self.lattice, self._clock = objective, objective.lattice, clock
        self.model, self._free_bytes = Model(), clock.memory_bytes
        self.model.hideOutput()
        lattice = self.lattice
        unit = _power_of_ten(max(max(grid.ceiling, 1) * grid.step, np.abs(lattice.need).max()) / _SCALED_NEED)
        self.step, self.money = (
            grid.step / unit,
            _power_of_ten((min(incumbent.value, objective.cap) or 1.0) / _SCALED_COST),
        )
        price = unit / self.money
        holding, backorder, unit_cost, setup_cost = (
            np.minimum(cost, _DEAREST).tolist()
            for cost in (
                lattice.holding * price,
                lattice.backorder * price,
                lattice.unit_cost * price,
                lattice.setup_cost / self.money,
            )
        )
        self.stock = StockCost(holding, backorder, (lattice.need / unit).tolist())
        self.most: list[float] = (grid.most * grid.is_open * self.step).tolist()
        rises = np.diff(self.stock.need, prepend=0)
        self._safe_most = _LARGEST_SAFE_RATIO * rises[rises > 0].min(initial=np.inf)
        self.quantities = [self.amount(most) for most in self.most]
        self.setups = [self.switch() if matters else 1.0 for matters in grid.setup_matters]
        for order, (quantity, setup) in enumerate(zip(self.quantities, self.setups, strict=True)):
            if grid.setup_matters[order]:
                self.require_only_if(quantity, order, setup)
            if grid.least > grid.whole_steps:
                self.require(quantity >= grid.least * self.step * setup)
            if grid.whole_steps:
                self.require(quantity == self.step * self.model.addVar(vtype="I", ub=grid.most[order]))
        self.order_cost = self.weighted(setup_cost, self.setups) + self.weighted(unit_cost, self.quantities)

    def amount(self, most: float | None = None) -> Linear:
        self._make_room(_BYTES_PER_ROW)
        return self.model.addVar(ub=most)

    def switch(self) -> Linear:
        self._make_room(_BYTES_PER_ROW)
        return self.model.addVar(vtype="B")

    @staticmethod
    def weighted(weights: Iterable[float], terms: Iterable[Linear]) -> Linear:
        return quicksum(float(weight) * term for weight, term in zip(weights, terms, strict=True) if weight)

    def require(self, constraint: Any) -> None:
        self._make_room(_BYTES_PER_ROW + _BYTES_PER_TERM * len(constraint.expr.terms))
        self.model.addCons(constraint)

    def _make_room(self, size: int) -> None:
        self._clock.check()
        self._free_bytes -= size
        if self._free_bytes < 0:
            raise Stopped("memory_limit")

    def require_only_if(self, amount: Linear, order: int, switch: Linear) -> None:
        """`amount`, a part of this order, is 0 unless the switch is on."""
        self.require(amount <= self.most[order] * switch)
        if self.most[order] > self._safe_most:
            self.model.addConsIndicator(amount <= 0, switch, activeone=False)

    def closing_cost(self, period: int, delivered: Linear) -> Linear:
        """The holding or backorder cost of a demand period."""
        over, short = self.over_and_short(period, delivered)
        return self.stock.holding[period] * over + self.stock.backorder[period] * short

    def over_and_short(self, period: int, delivered: Linear) -> tuple[Linear, Linear]:
        over, short = self.amount(), self.amount()
        self.require(over - short == delivered - self.stock.need[period])
        return over, short

    def finish(self, best: Linear, worst: Linear, weighted_cells: Linear) -> None:
        """Sets the objective and the cap from the three stock costs."""
        objective = self.objective
        if objective.cap < np.inf:
            self.require(self.order_cost + worst <= objective.cap / self.money)
        stock_cost = objective.best_weight * best + objective.worst_weight * worst + weighted_cells
        self.model.setObjective(self.order_cost + stock_cost)
