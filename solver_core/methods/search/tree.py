"""Best-first branch and bound over regions of plans."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.methods.dp.plan_dp import Region
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.branching import Brancher, Split
from solver_core.methods.search.master import Mix
from solver_core.methods.search.relaxation import STATS, Estimate, Relaxation
from solver_core.problem.results import StopReason

import os

_SLACK = float(os.environ.get("SLACK", 0.1))


class Node(NamedTuple):
    bound: float
    serial: int
    alive: Ints  # the graph nodes that the region keeps
    low: Floats
    high: Floats
    setups: Ints
    estimate: Estimate
    split: Split | None
    side: int
    parent_value: float


class Tree:
    def __init__(
        self,
        incumbent: Incumbent,
        relaxation: Relaxation,
        brancher: Brancher,
        region: Region,
        start: Estimate,
    ) -> None:
        self._incumbent, self._relaxation, self._brancher = incumbent, relaxation, brancher
        self._serials = itertools.count()
        self._open: list[Node] = []
        self._push(region, start, None, 0.0)
        self._closed_bound = math.inf
        self.shortfall: StopReason = "precision"
        self.latest: tuple[Region, Estimate, Mix] | None = None

    @property
    def bound(self) -> float:
        return min(self._closed_bound, self._open[0].bound if self._open else math.inf)

    @property
    def is_finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._incumbent.cutoff

    def _push(self, region: Region, estimate: Estimate, split: Split | None, value: float) -> None:
        alive = np.flatnonzero(region.low <= region.high)
        kept = alive, region.low[alive], region.high[alive], region.setups
        for side in range(2 if split else 1):
            node = Node(estimate.bound, -next(self._serials), *kept, estimate, split, side, value)
            heapq.heappush(self._open, node)

    def _region(self, node: Node) -> Region:
        dp = self._relaxation.dp
        region = Region(np.zeros(len(dp.level)), np.full(len(dp.level), -1.0), node.setups)
        region.low[node.alive], region.high[node.alive] = node.low, node.high
        return node.split.side(dp, region, node.side) if node.split else region

    def step(self) -> None:
        """Bounds the most promising region, and closes or splits it."""
        node = self._open[0]
        STATS["nodes"] += 1
        incumbent, relaxation, master = self._incumbent, self._relaxation, self._relaxation.master
        region, estimate, slack, learnt = self._region(node), node.estimate, _SLACK, node.split is None
        split, self.latest, closed = None, None, math.inf
        while True:
            cutoff = incumbent.cutoff
            estimate, solved = relaxation.tighten(
                region,
                estimate,
                cutoff,
                lambda bound: not master.breaks_cap and master.value - bound <= slack * (cutoff - bound),
            )
            if node.split and not learnt:
                value = min((master.value + estimate.bound) / 2 if solved else math.inf, cutoff)
                self._brancher.learn(node.split, node.side, max(value - node.parent_value, 0))
                learnt = True
            if estimate.bound >= cutoff or not solved or estimate.prices is None:
                break
            mix = master.mix()
            split = self._brancher.choose(region, mix)
            if split is None:
                incumbent.offer(mix.mean_steps())
                if incumbent.cutoff < cutoff:
                    continue
                if slack:
                    slack = 0.0
                    continue
                break
            narrowed = relaxation.narrow(region, estimate.prices, cutoff)
            closed = cutoff
            if narrowed is None:
                estimate, split = estimate._replace(bound=cutoff), None
                break
            region = narrowed
            if mix.shares @ relaxation.dp.holds(region, mix.steps, mix.arrivals) > 0.9 and (
                split := self._brancher.choose(region, mix)
            ):
                self.latest = region, estimate, mix
                break
            split = None
        heapq.heappop(self._open)
        self._closed_bound = min(self._closed_bound, closed)
        if split:
            self._push(region, estimate, split, (master.value + estimate.bound) / 2)
        else:
            self._closed_bound = min(self._closed_bound, estimate.bound)
