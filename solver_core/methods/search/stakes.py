"""What an order has at stake: the backorder cost of the periods that pass if it is as late as can be.

The worst case goes for the orders with most at stake, so a good plan has about the same at stake in each. A
mix does not: it hides a few reckless orders among many plans. A limit on the stake takes that hiding away.
"""

import numpy as np

from solver_core.compiled import Floats
from solver_core.methods.dp.passes import Region
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.branching import STAKE, Brancher, Split
from solver_core.methods.search.master import Mix
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.scenarios.lattice import NO_MOVE

_BISECTIONS = 14
# An order is reckless if it has this multiple at stake of the most in the best plan.
_RECKLESS = 1.3
# A split must leave this share of the mix on each side.
_LEAST_SHARE = 0.02


class Stakes:
    """The stakes of an item's plans. Each depends on one number: the total before the order."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._lattice = incumbent.objective.lattice
        cells = self._lattice.cells
        is_waiting = cells.arrived < self._lattice.orders
        self._late_cells = np.flatnonzero(is_waiting & (cells.lateness >= 0) & (cells.after_close != NO_MOVE))

    def of(self, steps: Floats) -> Floats:
        """By level: what the next order has at stake, in the plan with these running totals."""
        _, backorder_costs = self._lattice.stock_cost.parts(
            self._late_cells, steps * self._incumbent.grid.step
        )
        levels = self._lattice.cells.arrived[self._late_cells]
        return np.bincount(levels, backorder_costs, len(steps)).astype(float)

    def most_in_best_plan(self) -> float:
        return float(self.of(self._incumbent.plan.steps).max())

    def least_totals(self, limit: float) -> Floats:
        """By level: about the least total that has no more than `limit` at stake, if the rules allow one."""
        enough = self._incumbent.grid.reachable()
        too_few = np.zeros_like(enough)
        for _ in range(_BISECTIONS):
            middle = np.floor((too_few + enough) / 2)
            is_enough = self.of(middle) <= limit
            enough = np.where(is_enough, middle, enough)
            too_few = np.where(is_enough, too_few, middle)
        return too_few

    def within(self, dp: PlanDP, region: Region, limit: float) -> Region:
        """The part of a region that keeps to `limit`."""
        return region._replace(low=np.maximum(region.low, self.least_totals(limit)[dp.level]))


class StakeBrancher(Brancher):
    """Splits first on whether an order is reckless. Under a cap, the side where it is soon closes."""

    def __init__(self, incumbent: Incumbent) -> None:
        super().__init__(incumbent)
        self._stakes = Stakes(incumbent)
        self._least_totals = self._stakes.least_totals(_RECKLESS * self._stakes.most_in_best_plan())
        self._limits = self._stakes.of(self._least_totals)

    def choose(self, mix: Mix) -> Split | None:
        usual = super().choose(mix)
        if usual is None:
            return None
        reckless = mix.shares @ (mix.steps < self._least_totals)
        careful = mix.shares @ (mix.steps > self._least_totals)
        excess = mix.shares @ [np.maximum(self._stakes.of(steps) - self._limits, 0) for steps in mix.steps]
        excess *= np.minimum(reckless, careful) > _LEAST_SHARE
        level = int(excess.argmax())
        if not excess[level]:
            return usual
        return Split(STAKE, level - 1, int(self._least_totals[level]), float(1 - reckless[level]))
