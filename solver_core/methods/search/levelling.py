"""Better plans by levelling risk: no order may leave more than a limit at stake if it is late.

The worst case goes for the orders with most at stake, so a good plan has about the same at stake in each. A
mix does not: it hides a few reckless orders among many plans. Under a limit it cannot, and so rounds well.
"""

import math

import numpy as np

from solver_core.compiled import Floats
from solver_core.methods.dp.passes import Region
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Bounded, Relaxation
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.scenarios.lattice import NO_MOVE

# Each limit is this share of the one before.
_LOWERING = 0.9
_MOST_LIMITS = 30
# The relaxation is solved until it can rise by no more than this share of its distance to the best plan.
_SLACK = 0.1
# So many of a mix's main plans are polished as they are.
_MAIN_PLANS = 3
_BISECTIONS = 14


class Levelling:
    """A primal heuristic: lowers the limit step by step, until no plan under it can beat the best one."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, polisher: Polisher) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._polisher = polisher
        cells = incumbent.objective.lattice.cells
        is_waiting = cells.arrived < incumbent.objective.lattice.orders
        self._late_cells = np.flatnonzero(is_waiting & (cells.lateness >= 0) & (cells.after_close != NO_MOVE))
        self._start: Bounded | None = None
        self._limit = math.inf
        self._limits_left = _MOST_LIMITS

    @property
    def is_useful(self) -> bool:
        return self._limits_left > 0

    def step(self) -> None:
        """Rounds the best mix under the limit, and lowers it."""
        incumbent = self._incumbent
        value = incumbent.value
        region = self.within(self._relaxation.dp.everything(), self._limit)
        self._start, mix = self._relaxation.tighten(
            region,
            self._start or self._polisher.start(),
            incumbent.cutoff,
            slack=lambda bound: _SLACK * (value - bound),
        )
        if mix is None:
            self._limits_left = 0
            return
        self._polisher.round(self._start, mix)
        for plan in np.argsort(-mix.shares)[:_MAIN_PLANS]:
            self._polisher.polish(incumbent.grid.clean(mix.steps[plan]))
        largest = max(self.at_stake(steps).max() for steps in mix.steps)
        self._limit = _LOWERING * min(self._limit, largest)
        self._limits_left = self._limits_left - 1 if self._limit else 0

    def at_stake(self, steps: Floats) -> Floats:
        """By level: the backorder cost of the periods that pass if the next order is as late as can be."""
        lattice = self._incumbent.objective.lattice
        _, backorder_costs = lattice.stock_cost.parts(self._late_cells, steps * self._incumbent.grid.step)
        levels = lattice.cells.arrived[self._late_cells]
        return np.bincount(levels, backorder_costs, len(steps)).astype(float)

    def within(self, region: Region, limit: float) -> Region:
        """The part of a region in which no more than `limit` is at stake, if the order rules allow that."""
        enough = self._incumbent.grid.reachable()
        too_few = np.zeros_like(enough)
        for _ in range(_BISECTIONS):
            middle = np.floor((too_few + enough) / 2)
            is_enough = self.at_stake(middle) <= limit
            enough = np.where(is_enough, middle, enough)
            too_few = np.where(is_enough, too_few, middle)
        return region._replace(low=np.maximum(region.low, too_few[self._relaxation.dp.level]))
