"""The part that every MIP shares: the orders, their rules and the two costs, on a SCIP model."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, quicksum

from solver_core.compiled import Floats
from solver_core.costs.convex import AT, COST, SLOPE_ABOVE, SLOPE_BELOW
from solver_core.methods.shared.choices import BASE_TIER, LEAST, MOST, PRICE, SETUP
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.incumbent import Incumbent

# A variable, a linear expression of them, or a number.
Linear = Any
# SCIP takes 1e-6 for 0, so past this ratio a closed switch would let a real demand through.
_LARGEST_SAFE_RATIO = 1e4
# Python's expression, and SCIP's copies of a row or a variable.
_BYTES_PER_TERM = 250
_BYTES_PER_ROW = 2_500
# SCIP's tolerances are absolute, so the whole need and a plan's cost are scaled to about these.
_SCALED_NEED = 1e4
_SCALED_COST = 1e6
# SCIP refuses a coefficient near its infinity. A lower cost keeps its bound valid.
_DEAREST = 1e14
_SLOPES = [SLOPE_BELOW, SLOPE_ABOVE]


class Closing(NamedTuple):
    """A cell's stock cost, with how far the delivered total is `over` or `short` of the `cheapest` one."""

    cost: Linear
    cheapest: float
    over: Linear
    short: Linear


def _power_of_ten(number: float) -> float:
    return float(10.0 ** round(np.log10(max(number, 1e-100))))


def _cheapest_knot(knots: Floats) -> int:
    return int(np.argmax(knots[:, SLOPE_ABOVE] >= 0))


def _flattened(knots: Floats) -> Floats:
    """A convex cost that is nowhere above this one, with its minimum and its slopes within `_DEAREST`."""
    turn = _cheapest_knot(knots)
    flat = knots.copy()
    flat[:, _SLOPES] = np.clip(knots[:, _SLOPES], -_DEAREST, _DEAREST)
    rises = np.abs(flat[:-1, SLOPE_ABOVE]) * np.diff(flat[:, AT])
    flat[:, COST] = min(knots[turn, COST], _DEAREST)
    flat[turn + 1 :, COST] += np.cumsum(rises[turn:])
    flat[:turn, COST] += np.cumsum(rises[:turn][::-1])[::-1]
    return flat


class Formulation:
    """A SCIP model with the order variables in it, for a builder to add the scenarios to.

    `quantities` are the paper's x, and `setups` its y. Both quantities and costs are scaled: a step of the
    grid is `step` of the model's units, and one of its cost units is worth `money`.
    """

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        self.objective = incumbent.objective
        self.lattice = self.objective.lattice
        self.model = Model()
        self.model.hideOutput()
        grid = incumbent.grid
        self._grid = grid
        self._clock = clock
        self._free_bytes = clock.memory_bytes

        need = self.lattice.stock_cost.need
        unit = _power_of_ten(max(max(grid.ceiling, 1) * grid.step, np.abs(need).max()) / _SCALED_NEED)
        self.step = grid.step / unit
        self.money = _power_of_ten((min(incumbent.value, self.objective.cap) or 1.0) / _SCALED_COST)
        rises = np.diff(need / unit, prepend=0)
        self._safe_most = _LARGEST_SAFE_RATIO * rises[rises > 0].min(initial=np.inf)

        self.most: list[float] = (grid.terms[:, -1, MOST] * grid.is_open * self.step).tolist()
        self.largest_total = grid.ceiling * self.step
        self.quantities = [self.amount(most) for most in self.most]
        self.setups = [self.switch() if matters else 1.0 for matters in grid.setup_matters]
        self.order_cost = quicksum(self._add_order(order) for order in range(self.lattice.orders))
        if self.lattice.instance.max_stock is not None:
            self._add_max_stock()

    def amount(self, most: float | None = None) -> Linear:
        """A new variable from 0."""
        self._make_room(_BYTES_PER_ROW)
        return self.model.addVar(ub=most)

    def switch(self) -> Linear:
        """A new binary variable."""
        self._make_room(_BYTES_PER_ROW)
        return self.model.addVar(vtype="B")

    @staticmethod
    def weighted(weights: Iterable[float], terms: Iterable[Linear]) -> Linear:
        """The sum of each term times its weight."""
        return quicksum(float(weight) * term for weight, term in zip(weights, terms, strict=True) if weight)

    def require(self, constraint: Any) -> None:
        """Adds a row."""
        self._make_room(_BYTES_PER_ROW + _BYTES_PER_TERM * len(constraint.expr.terms))
        self.model.addCons(constraint)

    def require_only_if(self, amount: Linear, most: float, switch: Linear) -> None:
        """Adds rows that keep `amount` at 0 unless the switch is on, and then at most at `most`."""
        self.require(amount <= most * switch)
        if most > self._safe_most:
            self.model.addConsIndicator(amount <= 0, switch, activeone=False)

    def cost_lines(self, cell: int, delivered: Linear, switch: Linear = 1.0) -> list[Linear]:
        """The lines whose maximum is the cost of closing a cell. With a `switch` at 0 they pass through 0."""
        knots = self._knots(cell).tolist()
        lines = [(knots[0], SLOPE_BELOW), *((knot, SLOPE_ABOVE) for knot in knots)]
        return [knot[COST] * switch + knot[slope] * (delivered - knot[AT] * switch) for knot, slope in lines]

    def closing(self, cell: int, delivered: Linear) -> Closing:
        """The cost of closing a cell, with one variable for each piece, counted outwards from its minimum."""
        knots = self._knots(cell)
        turn = _cheapest_knot(knots)
        widths = [right - left for left, right in pairwise(knots[:, AT].tolist())]
        below = [self.amount(width) for width in (None, *widths[:turn])]
        above = [self.amount(width) for width in (*widths[turn:], None)]
        closing = Closing(
            cost=float(knots[turn, COST])
            + self.weighted(knots[turn:, SLOPE_ABOVE], above)
            - self.weighted(knots[: turn + 1, SLOPE_BELOW], below),
            cheapest=float(knots[turn, AT]),
            over=quicksum(above),
            short=quicksum(below),
        )
        self.require(closing.over - closing.short == delivered - closing.cheapest)
        return closing

    def finish(self, best: Linear, worst: Linear, weighted_cells: Linear) -> None:
        """Sets the objective and the cap from the three stock costs."""
        objective = self.objective
        if objective.cap < np.inf:
            self.require(self.order_cost + worst <= objective.cap / self.money)
        stock_cost = objective.best_weight * best + objective.worst_weight * worst + weighted_cells
        self.model.setObjective(self.order_cost + stock_cost)

    def _add_order(self, order: int) -> Linear:
        """Adds an order's setup, minimum, multiple and price tiers, and returns its cost."""
        grid = self._grid
        quantity = self.quantities[order]
        setup = self.setups[order]
        tiers = grid.terms[order, BASE_TIER:]
        if grid.setup_matters[order]:
            self.require_only_if(quantity, self.most[order], setup)
        if tiers[0, LEAST] > grid.whole_steps:
            self.require(quantity >= tiers[0, LEAST] * self.step * setup)
        if grid.whole_steps:
            self.require(quantity == self.step * self.model.addVar(vtype="I", ub=tiers[-1, MOST]))
        # At most one part is above 0: that of a break which the order reaches, or else the base tier's.
        parts = [quantity]
        if len(tiers) > 1:
            parts = [self.amount() for _ in tiers]
            reaches = [self.switch() for _ in tiers]
            self.require(quicksum(parts) == quantity)
            self.require(quicksum(reaches) <= setup)
            for tier, (part, switch) in enumerate(zip(parts, reaches, strict=True)):
                self.require_only_if(part, tiers[tier, MOST] * self.step, switch)
                self.require(part >= tiers[tier, LEAST] * self.step * switch)
        prices = np.minimum(tiers[:, PRICE] / self.step / self.money, _DEAREST)
        return min(float(tiers[0, SETUP]) / self.money, _DEAREST) * setup + self.weighted(prices, parts)

    def _add_max_stock(self) -> None:
        """Keeps each total within what the orders up to it allow, and its own order's limit if placed."""
        grid = self._grid
        total: Linear = 0.0
        limits = zip(
            (grid.reachable()[1:] * self.step).tolist(), (grid.highest * self.step).tolist(), strict=True
        )
        for order, (reachable, highest) in enumerate(limits):
            total = total + self.quantities[order]
            own_limit = max(reachable - highest, 0.0) * grid.is_open[order]
            self.require(total <= reachable - float(own_limit) * self.setups[order])

    def _knots(self, cell: int) -> Floats:
        """The cell's cost in the model's units."""
        knots = self._grid.stock_cost.knots_of(cell).copy()
        knots[:, AT] *= self.step
        knots[:, COST] /= self.money
        knots[:, _SLOPES] = knots[:, _SLOPES] / self.step / self.money
        is_too_dear = np.abs(knots[:, [COST, *_SLOPES]]).max() > _DEAREST
        return _flattened(knots) if is_too_dear else knots

    def _make_room(self, size: int) -> None:
        self._clock.check()
        self._free_bytes -= size
        if self._free_bytes < 0:
            raise Stopped("memory_limit")
