"""Shares a search's work out between the bound and the heuristics.

Work is counted in rows of the DP, not timed, so a solve that reaches its gap repeats exactly.
"""

import math
from collections.abc import Callable
from functools import partial

from solver_core.methods.dp.passes import Region
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.aims import Aims, no_aims, useful_aims
from solver_core.methods.search.branching import Brancher
from solver_core.methods.search.levelling import Levelling
from solver_core.methods.search.master import Master
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Bounded, Relaxation
from solver_core.methods.search.stakes import StakeBrancher
from solver_core.methods.search.tree import Tree
from solver_core.methods.search.windows import Windows
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.incumbent import Incumbent

# The work that goes to each heuristic, for each unit that goes to the bound.
_ROUNDING_SHARE = 0.1
_IMPROVING_SHARE = 1.0
# Improving gets this much less after each sweep that finds nothing.
_IDLE_FACTOR = 1 / 4
# Of the memory. The rest is for polishing and for the windows.
_DP_SHARE = 0.4
_AIMED_DP_SHARE = 0.1
_TREE_SHARE = 0.3
# A tree has stalled once its work for each order period, times the gap that it has yet to close, passes this.
_STALLED = 3_000
# Of the windows, once the tree has stalled.
_HEADROOMS = (1.05, 1.2, math.inf)
# Past this many orders a sweep takes too long to wait for, and the windows go on taking turns with the tree.
_MOST_ORDERS_TO_SETTLE = 120
_IDLE_SWEEPS_TO_SETTLE = 2
# Aims cost tens of times the work for each region, so they may leave at most this share of the gap.
_GAP_LEFT_BY_AIMS = 0.8


def solve_by_search(incumbent: Incumbent, clock: Clock) -> None:
    """Branch and price, with plain scenarios for as long as those close the gap, and then with aims."""
    search = _Search(incumbent, clock.watching(incumbent.last_gain))
    search.run(until=search.has_stalled)
    if not search.is_over:
        search.level_risk()
        search.turn_to_aims()
    search.run(until=lambda: False)
    if not incumbent.is_proven:
        raise Stopped(search.tree.shortfall)


class _Search:
    """A tree, and the heuristics that take turns with it. Those always work with plain scenarios."""

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        self._incumbent = incumbent
        self._clock = clock
        self._plain = self._relaxation(no_aims(incumbent.objective.lattice), _DP_SHARE)
        self._polisher = Polisher(incumbent, self._plain.master, clock)
        self._start = self._polisher.first_plans(incumbent.raise_bound)
        self._levelling: Levelling | None = None
        self._windows = Windows(incumbent, self._plain, self._polisher, (math.inf,))
        self.tree = self._tree(self._plain, self._plain.dp.everything(), self._start, Brancher(incumbent))
        self._tree_work = 0
        self._rounding_credit = 0.0
        self._improving_credit = 0.0

    @property
    def is_over(self) -> bool:
        return self.tree.is_finished or self._incumbent.is_proven

    def has_stalled(self) -> bool:
        incumbent = self._incumbent
        gap_left = 1 - incumbent.bound / incumbent.cutoff
        return self._tree_work * gap_left > _STALLED * incumbent.objective.lattice.orders

    def run(self, until: Callable[[], bool]) -> None:
        """Bounds regions and improves the plan in turn, until the search is over or `until` says so."""
        while not (self.is_over or until()):
            before = self.tree.work
            found = self.tree.step(self._incumbent.raise_bound)
            self._incumbent.raise_bound(self.tree.bound)
            work = self.tree.work - before
            self._tree_work += work
            self._rounding_credit += _ROUNDING_SHARE * work
            self._improving_credit += _IMPROVING_SHARE * _IDLE_FACTOR**self._windows.idle_sweeps * work
            if found and self._rounding_credit > 0 and not self.is_over:
                self._rounding_credit -= self._work_of(partial(self._polisher.round, *found))
            while self._improving_credit > 0 and self._may_improve():
                self._improving_credit -= self._work_of(self._heuristic.step)
        self._incumbent.raise_bound(self.tree.bound)

    def level_risk(self) -> None:
        """Settles the plan under limits on what an order has at stake. Under a cap, branches on that too."""
        incumbent = self._incumbent
        self._levelling = Levelling(incumbent, self._plain, self._polisher)
        self._windows = Windows(incumbent, self._plain, self._polisher, _HEADROOMS)
        if incumbent.objective.lattice.orders > _MOST_ORDERS_TO_SETTLE:
            return
        while self._windows.idle_sweeps < _IDLE_SWEEPS_TO_SETTLE and self._may_improve():
            self._heuristic.step()
        if incumbent.objective.cap < math.inf:
            self.tree.brancher = StakeBrancher(incumbent)

    def turn_to_aims(self) -> None:
        """Starts a second tree whose scenarios aim at orders, and goes on with it if it is well ahead."""
        incumbent = self._incumbent
        aims = useful_aims(incumbent, len(self._plain.dp.level))
        if self.is_over or aims is None:
            return
        root_region, root = self.tree.root
        region = self._plain.narrow(root_region, root.duals, incumbent.cutoff)
        if region is None:
            return
        aimed = self._relaxation(aims, _AIMED_DP_SHARE)
        tree = self._tree(aimed, aimed.dp.with_histories(region), root.under(aims), self.tree.brancher)
        tree.close(incumbent.cutoff)  # whatever narrowing took away
        try:
            tree.step(incumbent.raise_bound)
        except Stopped as stop:
            if stop.reason != "memory_limit":
                raise
            return
        if incumbent.cutoff - tree.bound < _GAP_LEFT_BY_AIMS * (incumbent.cutoff - self.tree.bound):
            self.tree = tree

    def _relaxation(self, aims: Aims, memory_share: float) -> Relaxation:
        incumbent = self._incumbent
        clock = self._clock.memory_share(memory_share)
        dp = PlanDP(incumbent.objective, incumbent.grid, clock, prices_deviations=True, recent=aims.recent)
        return Relaxation(incumbent.objective, dp, Master(incumbent, self._clock, aims))

    def _tree(self, relaxation: Relaxation, region: Region, start: Bounded, brancher: Brancher) -> Tree:
        memory_bytes = self._clock.memory_share(_TREE_SHARE).memory_bytes
        return Tree(self._incumbent, relaxation, brancher, region, start, memory_bytes)

    def _may_improve(self) -> bool:
        return self._heuristic.is_useful and not self.is_over

    @property
    def _heuristic(self) -> Levelling | Windows:
        return self._levelling if self._levelling and self._levelling.is_useful else self._windows

    def _work_of(self, heuristic: Callable[[], None]) -> int:
        before = self._plain.master.effort
        heuristic()
        return self._plain.master.effort - before
