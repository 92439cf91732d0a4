"""Better plans for a long horizon: plan a few periods afresh while the rest of the best plan stays."""

import numpy as np

from solver_core.compiled import Ints
from solver_core.methods.dp.plan_dp import PlanDP, Region
from solver_core.methods.dp.sweeps import OFF, ON
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.branching import Brancher
from solver_core.methods.search.master import Master, Prices
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Relaxation
from solver_core.methods.search.tree import Tree

_FIRST_WIDTH, _WIDENING = 10, 4
# For this many periods on each side, the setups stay but the quantities may change.
_MARGIN = 3
_NODES_PER_PERIOD = 5
_MEMORY_BYTES = 2**25


class Windows:
    """Sweeps a window over the horizon, and widens it after a sweep that finds nothing."""

    def __init__(self, incumbent: Incumbent, dp: PlanDP, master: Master, polisher: Polisher) -> None:
        self._incumbent, self._dp, self._master, self._polisher = incumbent, dp, master, polisher
        self._brancher = Brancher(incumbent)
        self._orders = incumbent.objective.lattice.orders
        self._first, self._width, self._value_before = 0, _FIRST_WIDTH, incumbent.value
        self.idle_sweeps = 0

    @property
    def is_useful(self) -> bool:
        return 2 * self._width <= self._orders

    def step(self) -> None:
        self._replan(self._first, self._first + self._width)
        self._first += self._width // 2
        if self._first + self._width // 2 >= self._orders:
            if self._incumbent.value > self._value_before * (1 - max(self._incumbent.gap, 1e-3) / 2):
                self.idle_sweeps, self._width = self.idle_sweeps + 1, self._width + _WIDENING
            self._first, self._value_before = 0, self._incumbent.value

    def _replan(self, first: int, stop: int) -> None:
        incumbent, start = self._incumbent, self._polisher.start()
        # A window alone cannot trade its part of the cap with other periods, so it pays the cap's price.
        objective = incumbent.objective.with_price_on_cap(
            start.prices.total - incumbent.objective.worst_weight
        )
        scale = objective.worst_weight / start.prices.total if start.prices.total else 0.0
        start = start._replace(prices=Prices(start.prices.by_cell * scale, objective.worst_weight))
        local = Incumbent(
            objective, incumbent.grid, incumbent.gap * self._width / self._orders / 10, [incumbent.steps]
        )
        region = self._around(first, stop, start.known.arrivals[0])
        relaxation = Relaxation(objective, self._dp, self._master)
        tree, before = Tree(local, relaxation, self._brancher, (region, start), _MEMORY_BYTES), local.cutoff
        for _ in range(_NODES_PER_PERIOD * self._width):
            if tree.is_finished:
                break
            if found := tree.step():
                local.offer(found[1].mean_steps())
        if local.value < before:
            incumbent.offer(local.steps)
            self._polisher.polish(local.quantities, local.totals)

    def _around(self, first: int, stop: int, arrivals: Ints) -> Region:
        incumbent, dp = self._incumbent, self._dp
        low, high, setups = dp.everything()
        orders, placed = np.arange(self._orders), incumbent.quantities > 0
        outside = (orders < first) | (orders >= stop)
        pinned = (dp.level <= first - _MARGIN) | (dp.level >= stop + _MARGIN) & (stop < self._orders)
        steps = np.round(incumbent.steps, 6)[dp.level]
        low, high = (
            np.where(pinned, np.floor(steps), low),
            np.where(pinned, np.minimum(np.ceil(steps), high), high),
        )
        if incumbent.objective.best_weight:
            kept = outside & placed
            since = np.maximum.accumulate(np.append(0, arrivals * kept))
            until = np.minimum.accumulate(np.append(np.where(kept, arrivals, np.inf), np.inf)[::-1])[::-1]
            high = np.where((dp.period < since[dp.level]) | (dp.period > until[dp.level]), -1.0, high)
        return Region(low, high, np.where(outside, np.where(placed, ON, OFF), setups))
