"""Better plans for a long horizon: plan a few periods afresh while the rest of the best plan stays."""

import numpy as np

from solver_core.compiled import Ints
from solver_core.methods.dp.passes import Region
from solver_core.methods.search.branching import NOWHERE, Brancher
from solver_core.methods.search.duals import plain_duals
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Relaxation
from solver_core.methods.search.stakes import Stakes
from solver_core.methods.search.tree import Tree
from solver_core.methods.shared.choices import NO_ORDER
from solver_core.methods.shared.incumbent import Incumbent

# In order periods.
_FIRST_WIDTH = 10
_WIDENING = 4
# For this many periods on each side, the choices stay but the quantities may change.
_MARGIN = 3
_REGIONS_PER_PERIOD = 5
_MEMORY_BYTES = 2**25
# A sweep is idle if it gains less than half of this, or of the gap asked for.
_LEAST_GAIN = 1e-3


class Windows:
    """Fix and optimise: sweeps a window over the horizon, and widens it after sweeps that find nothing.

    The sweeps take turns with the `headrooms`: how much an order may have at stake, as a multiple of the most
    in the best plan. A tight limit makes a window's tree small. A loose one lets the plan take more risk.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        relaxation: Relaxation,
        polisher: Polisher,
        headrooms: tuple[float, ...],
    ) -> None:
        self._incumbent = incumbent
        self._dp = relaxation.dp
        self._master = relaxation.master
        self._polisher = polisher
        self._stakes = Stakes(incumbent)
        self._headrooms = headrooms
        self._sweeps = 0
        self._brancher = Brancher(incumbent)
        self._orders = incumbent.objective.lattice.orders
        self._first = 0
        self._width = _FIRST_WIDTH
        self._value_before = incumbent.value
        self.idle_sweeps = 0

    @property
    def is_useful(self) -> bool:
        return 2 * self._width <= self._orders

    def step(self) -> None:
        """Plans one window afresh, and moves on by half its width."""
        incumbent = self._incumbent
        self._replan(self._first, self._first + self._width)
        self._first += self._width // 2
        if self._first + self._width // 2 >= self._orders:
            if incumbent.value > self._value_before * (1 - max(incumbent.gap, _LEAST_GAIN) / 2):
                self.idle_sweeps += 1
                if self.idle_sweeps % len(self._headrooms) == 0:
                    self._width += _WIDENING
            self._sweeps += 1
            self._first = 0
            self._value_before = incumbent.value

    def _replan(self, first: int, stop: int) -> None:
        incumbent = self._incumbent
        start = self._polisher.start()
        # A window alone cannot trade its part of the cap with other periods, so it pays the cap's price.
        worst_price = start.duals.worst_price
        objective = incumbent.objective.with_price_on_cap(worst_price - incumbent.objective.worst_weight)
        scale = objective.worst_weight / worst_price if worst_price else 0.0
        duals = plain_duals(start.duals.by_cell * scale, start.duals.moved, objective.worst_weight)
        start = start._replace(duals=duals)
        gap = incumbent.gap * self._width / self._orders / 10
        local = Incumbent(objective, incumbent.grid, gap, [incumbent.plan.steps])
        to_beat = local.cutoff
        region = self._around(first, stop, start.known.plans.arrivals[0])
        headroom = self._headrooms[self._sweeps % len(self._headrooms)]
        if headroom < np.inf:
            region = self._stakes.within(self._dp, region, headroom * self._stakes.most_in_best_plan())
        relaxation = Relaxation(objective, self._dp, self._master)
        tree = Tree(local, relaxation, self._brancher, region, start, _MEMORY_BYTES)
        for _ in range(_REGIONS_PER_PERIOD * self._width):
            if tree.is_finished:
                break
            if split := tree.step():
                _, mix = split
                local.offer(mix.mean_steps())
        if local.value < to_beat:
            incumbent.offer(local.plan.steps)
            self._polisher.polish(local.plan)

    def _around(self, first: int, stop: int, arrivals: Ints) -> Region:
        """The plans that differ from the best one, and its best case `arrivals`, only in these orders."""
        incumbent = self._incumbent
        level = self._dp.level
        everything = self._dp.everything()
        orders = np.arange(self._orders)
        is_outside = (orders < first) | (orders >= stop)
        choices = incumbent.grid.choices(incumbent.plan)
        is_pinned = (level <= first - _MARGIN) | (level >= stop + _MARGIN) & (stop < self._orders)
        steps = np.round(incumbent.plan.steps, 6)[level]
        low = np.where(is_pinned, np.floor(steps), everything.low)
        high = np.where(is_pinned, np.minimum(np.ceil(steps), everything.high), everything.high)
        if incumbent.objective.best_weight:
            is_kept = is_outside & (choices != NO_ORDER)
            # By level: the arrival of the last kept order before it, and of the first one after it.
            since = np.maximum.accumulate(np.append(0, arrivals * is_kept))
            until = np.minimum.accumulate(np.append(np.where(is_kept, arrivals, np.inf), np.inf)[::-1])[::-1]
            period = self._dp.period
            high = np.where((period < since[level]) | (period > until[level]), NOWHERE, high)
        return Region(
            low=low,
            high=high,
            first_choice=np.where(is_outside, choices, everything.first_choice),
            last_choice=np.where(is_outside, choices, everything.last_choice),
        )
