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
# An order is reckless if it has this multiple of the usual stake.
_RECKLESS = 1.3
# The usual stake is this quantile of the best plan's. A peak of demand may have forced the highest on it.
_USUAL = 0.75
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
        """By level: what the next order has at stake, with these running totals. Several plans are rows."""
        totals = np.atleast_2d(steps) * self._incumbent.grid.step
        plans, levels = totals.shape
        cells = np.tile(self._late_cells, plans)
        # The place in `totals`, row after row, of the total that each of those cells depends on.
        places = (levels * np.arange(plans)[:, None] + self._lattice.cells.arrived[self._late_cells]).ravel()
        _, backorder_costs = self._lattice.stock_cost.parts_at(cells, totals.ravel()[places])
        return np.bincount(places, backorder_costs, totals.size).astype(float).reshape(steps.shape)

    def most_in_best_plan(self) -> float:
        return float(self.of(self._incumbent.plan.steps).max())

    def usual_in_best_plan(self) -> float:
        plan = self._incumbent.plan
        stakes = self.of(plan.steps)[:-1][plan.quantities > 0]
        return float(np.quantile(stakes, _USUAL)) if len(stakes) else 0.0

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
        self._least_totals = self._stakes.least_totals(_RECKLESS * self._stakes.usual_in_best_plan())
        self._limits = self._stakes.of(self._least_totals)

    def choose(self, mix: Mix) -> Split | None:
        reckless = mix.shares @ (mix.steps < self._least_totals)
        careful = mix.shares @ (mix.steps > self._least_totals)
        is_divided = np.minimum(reckless, careful) > _LEAST_SHARE
        usual = super().choose(mix)
        if usual is None or not is_divided.any():
            return usual
        excess = is_divided * (mix.shares @ np.maximum(self._stakes.of(mix.steps) - self._limits, 0))
        level = int(excess.argmax())
        if not excess[level]:
            return usual
        return Split(STAKE, level - 1, int(self._least_totals[level]), float(1 - reckless[level]))
