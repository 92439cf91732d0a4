"""Best-first branch and bound over regions of plans."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Ints
from solver_core.methods.dp.passes import Region
from solver_core.methods.search.branching import NOWHERE, SIDES, Brancher, Split
from solver_core.methods.search.column_generation import Goal
from solver_core.methods.search.master import Mix
from solver_core.methods.search.relaxation import Bounded, OnBound, Relaxation, ignore_bound
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.problem.results import StopReason

# A region is split once its bound can rise by no more than this share of its distance to the cutoff.
_SLACK = 0.05
# If narrowing leaves less than this share of the mix, the region is bounded again before it is split.
_INTACT = 0.9
# What Python's objects take for one open region, beside its arrays.
_LEAF_BYTES = 2_000


class Branch(NamedTuple):
    """How a region came from its parent, whose relaxation had `parent_value`."""

    split: Split
    side: int
    parent_value: float


class Leaf(NamedTuple):
    """An open region of the tree, stored small: its parent's, at the graph nodes `alive`, and a branch."""

    bound: float
    serial: int  # falls, so that of two equal bounds the newer comes first
    alive: Ints
    parent: Region
    start: Bounded
    branch: Branch | None

    @property
    def size(self) -> int:
        """Bytes. Most arrays are shared with one sibling, which may be closed by now."""
        known = self.start.known
        arrays = (
            self.alive,
            *self.parent,
            *self.start.duals,
            *known.plans,
            known.closed,
            known.aimed,
        )
        return _LEAF_BYTES + sum(array.nbytes for array in arrays)


class Tree:
    """The search of one `region`, from the warm `start`. Its open leaves take at most `memory_bytes`."""

    def __init__(
        self,
        incumbent: Incumbent,
        relaxation: Relaxation,
        brancher: Brancher,
        region: Region,
        start: Bounded,
        memory_bytes: int,
    ) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self.brancher = brancher
        self._serials = itertools.count()
        self._free_bytes = memory_bytes
        self._open: list[Leaf] = []
        self._closed_bound = math.inf
        self.shortfall: StopReason = "precision"  # why the bound may end below the cutoff
        self.root = (region, start)  # narrowed and bounded, once it has been split
        self._push(region, start, [None])

    @property
    def bound(self) -> float:
        """The lowest bound of any region, open or closed."""
        return min(self._closed_bound, self._open[0].bound if self._open else math.inf)

    @property
    def work(self) -> int:
        """Of its master so far, in rows of the DP."""
        return self._relaxation.master.effort

    @property
    def is_finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._incumbent.cutoff

    def step(self, on_bound: OnBound = ignore_bound) -> tuple[Bounded, Mix] | None:
        """Bounds the most promising region and closes it, or splits it and returns its best mix."""
        incumbent = self._incumbent
        relaxation = self._relaxation
        leaf = heapq.heappop(self._open)
        self._free_bytes += leaf.size
        region = self._region(leaf)
        bounded = leaf.start
        branch = leaf.branch
        slack = _SLACK
        while True:
            cutoff = incumbent.cutoff
            bounded, mix = self._tighten(region, bounded, slack, on_bound)
            value = min((relaxation.master.value + bounded.bound) / 2, cutoff) if mix else cutoff
            if branch:
                self.brancher.learn(branch.split, branch.side, max(value - branch.parent_value, 0))
                branch = None
            if mix is None:
                break
            split = self.brancher.choose(mix)
            if split is None:
                # The mix is a plan. The region closes once the bound has caught up with it.
                incumbent.offer(mix.mean_steps())
                if not slack and incumbent.cutoff == cutoff:
                    break
                slack = 0.0
                continue
            self.close(cutoff)  # whatever narrowing takes away
            narrowed = relaxation.narrow(region, bounded.duals, cutoff)
            if narrowed is None:
                return None
            region = narrowed
            slack = _SLACK
            is_intact = mix.shares @ relaxation.dp.holds(region, mix.plans) > _INTACT
            if is_intact and (split := self.brancher.choose(mix.within(region))):
                if leaf.branch is None:
                    self.root = (region, bounded)
                self._push(region, bounded, [Branch(split, side, value) for side in SIDES])
                return bounded, mix
        self.close(bounded.bound)
        return None

    def _tighten(
        self, region: Region, start: Bounded, slack: float, on_bound: OnBound
    ) -> tuple[Bounded, Mix | None]:
        goal = Goal(self._incumbent.cutoff, share=slack)
        others = self.bound
        return self._relaxation.tighten(region, start, goal, lambda bound: on_bound(min(bound, others)))

    def close(self, bound: float) -> None:
        """Notes that some plans are in no open region, and that none of them is below `bound`."""
        self._closed_bound = min(self._closed_bound, bound)

    def _push(self, region: Region, start: Bounded, branches: list[Branch | None]) -> None:
        alive = np.flatnonzero(region.low <= region.high)
        small = region._replace(low=region.low[alive], high=region.high[alive])
        for branch in branches:
            leaf = Leaf(start.bound, -next(self._serials), alive, small, start, branch)
            heapq.heappush(self._open, leaf)
            self._free_bytes -= leaf.size
        if self._free_bytes < 0:
            self._drop_worst_half()

    def _drop_worst_half(self) -> None:
        """Their bounds stay as a ceiling on the tree's own, which it would be the last to reach."""
        self._open.sort()
        for _ in range(len(self._open) // 2):
            leaf = self._open.pop()
            self.close(leaf.bound)
            self._free_bytes += leaf.size
        self.shortfall = "memory_limit"

    def _region(self, leaf: Leaf) -> Region:
        dp = self._relaxation.dp
        region = leaf.parent._replace(low=np.zeros(len(dp.level)), high=np.full(len(dp.level), NOWHERE))
        region.low[leaf.alive] = leaf.parent.low
        region.high[leaf.alive] = leaf.parent.high
        return leaf.branch.split.side(dp, region, leaf.branch.side) if leaf.branch else region
