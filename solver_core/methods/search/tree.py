"""Best-first branch and bound over regions of plans."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.methods.dp.plan_dp import Region
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.branching import Brancher, Split
from solver_core.methods.search.master import Mix
from solver_core.methods.search.relaxation import Estimate, Relaxation
from solver_core.problem.results import StopReason

# A region is split once its bound can rise by no more than this share of its distance to the cutoff.
_SLACK = 0.05
# If narrowing leaves less than this share of the mix, the region is bounded again before it is split.
_INTACT = 0.9
_NODE_BYTES = 2_000


class Branch(NamedTuple):
    split: Split
    side: int
    parent_value: float


class Node(NamedTuple):
    """An open region: the graph nodes that its parent kept, with their ranges, and its branch."""

    bound: float
    serial: int
    alive: Ints
    low: Floats
    high: Floats
    setups: Ints
    estimate: Estimate
    branch: Branch | None

    @property
    def size(self) -> int:
        """Bytes. Most arrays are shared with one sibling, which may be closed by now."""
        arrays = (
            self.alive,
            self.low,
            self.high,
            self.setups,
            self.estimate.prices.by_cell,
            *self.estimate.known,
        )
        return _NODE_BYTES + sum(array.nbytes for array in arrays)


class Tree:
    def __init__(
        self,
        incumbent: Incumbent,
        relaxation: Relaxation,
        brancher: Brancher,
        root: tuple[Region, Estimate],
        memory_bytes: int,
    ) -> None:
        self._incumbent, self._relaxation, self._brancher = incumbent, relaxation, brancher
        self._serials, self._free_bytes = itertools.count(), memory_bytes
        self._open: list[Node] = []
        self._closed_bound = math.inf
        self._push(*root, [None])
        self.shortfall: StopReason = "precision"  # why the bound may end below the cutoff

    @property
    def bound(self) -> float:
        return min(self._closed_bound, self._open[0].bound if self._open else math.inf)

    @property
    def is_finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._incumbent.cutoff

    def step(self, on_bound: Callable[[float], None] = lambda _: None) -> tuple[Estimate, Mix] | None:
        """Bounds the most promising region and closes it, or splits it and returns its best mix."""
        node = heapq.heappop(self._open)
        self._free_bytes += node.size
        incumbent, relaxation = self._incumbent, self._relaxation
        region, estimate, branch, slack = self._region(node), node.estimate, node.branch, _SLACK
        while True:
            cutoff = incumbent.cutoff
            estimate, mix = self._tighten(region, estimate, slack, on_bound)
            value = min((relaxation.master.value + estimate.bound) / 2, cutoff) if mix else cutoff
            if branch:
                self._brancher.learn(branch.split, branch.side, max(value - branch.parent_value, 0))
                branch = None
            if mix is None:
                break
            if not self._brancher.choose(region, mix):
                # The mix is a plan. The region closes once the bound has caught up with it.
                incumbent.offer(mix.mean_steps())
                if not slack and incumbent.cutoff == cutoff:
                    break
                slack = 0.0
                continue
            self._close(cutoff)  # whatever narrowing takes away
            narrowed = relaxation.narrow(region, estimate.prices, cutoff)
            if narrowed is None:
                return None
            region, slack = narrowed, _SLACK
            is_intact = mix.shares @ relaxation.dp.holds(region, mix.steps, mix.arrivals) > _INTACT
            if is_intact and (split := self._brancher.choose(region, mix)):
                self._push(region, estimate, [Branch(split, side, value) for side in (0, 1)])
                return estimate, mix
        self._close(estimate.bound)
        return None

    def _tighten(
        self, region: Region, start: Estimate, slack: float, on_bound: Callable[[float], None]
    ) -> tuple[Estimate, Mix | None]:
        cutoff, others = self._incumbent.cutoff, self.bound
        return self._relaxation.tighten(
            region,
            start,
            cutoff,
            lambda bound: slack * (cutoff - bound),
            lambda bound: on_bound(min(bound, others)),
        )

    def _close(self, bound: float) -> None:
        self._closed_bound = min(self._closed_bound, bound)

    def _push(self, region: Region, estimate: Estimate, branches: list[Branch | None]) -> None:
        alive = np.flatnonzero(region.low <= region.high)
        kept = alive, region.low[alive], region.high[alive], region.setups
        for branch in branches:
            node = Node(estimate.bound, -next(self._serials), *kept, estimate, branch)
            heapq.heappush(self._open, node)
            self._free_bytes -= node.size
        if self._free_bytes < 0:
            self._drop_worst_half()

    def _drop_worst_half(self) -> None:
        """Their bounds stay as a ceiling on the tree's own, which it would be the last to reach."""
        self._open.sort()
        for _ in range(len(self._open) // 2):
            node = self._open.pop()
            self._close(node.bound)
            self._free_bytes += node.size
        self.shortfall = "memory_limit"

    def _region(self, node: Node) -> Region:
        dp = self._relaxation.dp
        region = Region(np.zeros(len(dp.level)), np.full(len(dp.level), -1.0), node.setups)
        region.low[node.alive], region.high[node.alive] = node.low, node.high
        return node.branch.split.side(dp, region, node.branch.side) if node.branch else region
