"""The cheapest plan for given cell weights, and what can be ruled out around it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Ints, kernel
from solver_core.methods.dp.backward import backward, first_curve
from solver_core.methods.dp.forward import Fixing, forward
from solver_core.methods.dp.level_costs import spans_of
from solver_core.methods.dp.passes import DONE, FULL, START, Column, Layout, Pass, Region, Weights, has_memory
from solver_core.methods.dp.recent import NO_MEMORY, PLACE, SKIP, RecentOrders
from solver_core.methods.shared.choices import LEAST, MOST, NO_ORDER
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.objective import Objective
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.graph import Graph, deviations, scenario_graph
from solver_core.scenarios.lattice import NO_MOVE, Lattice

_ROW_BYTES = 32
_NO_WEIGHTS = Weights(cells=np.zeros(0), orders=0.0, path=0.0)


class Cheapest(NamedTuple):
    """The DP's answer."""

    value: float  # infinite if the region is empty
    plan: Column
    work: Pass
    rows: int  # that it left in the pool


class PlanDP:
    """The cheapest plan together with a path, which is its best case.

    With weights on orders and path alone this is the paper's pseudopolynomial algorithm for Min-Min, taken
    one order at a time. With `prices_deviations`, the best case's uncertainty budget is relaxed: the path may
    pass it, and pays for each deviation instead. That graph is smaller by a factor of the budget, and gives
    only a bound. `recent` is what it must remember to price scenarios with aims.
    """

    def __init__(
        self,
        objective: Objective,
        grid: Grid,
        clock: Clock,
        prices_deviations: bool = False,
        recent: RecentOrders = NO_MEMORY,
    ) -> None:
        lattice = objective.lattice
        cells = lattice.cells
        self._grid = grid
        self._clock = clock
        priced = ALL
        if not objective.best_weight:
            graph = _chain(lattice)
        elif prices_deviations:
            graph = scenario_graph(lattice, ALL)
            priced = objective.best_set.uncertainty
        else:
            graph = objective.best_set.graph
        # The best case's uncertainty budget, if the graph does not keep to it.
        self.most_deviations = math.inf if priced.budget is None else float(priced.budget)
        # Each node of the graph becomes one for each history.
        histories, moves = recent.following.shape
        self._graph_node, history = np.divmod(np.arange(len(graph.cell) * histories), histories)
        closed = graph.after_close[self._graph_node]
        received = graph.after_arrival[self._graph_node, None]
        self.layout = Layout(
            cell=graph.cell[self._graph_node],
            history=history,
            after_close=np.where(closed == NO_MOVE, NO_MOVE, closed * histories + history),
            after_arrival=np.where(
                received == NO_MOVE, NO_MOVE, received * histories + recent.following[history]
            ),
            arrived=cells.arrived,
            period=cells.period,
            deviations=deviations(cells.lateness, priced),
            stock_cost=grid.stock_cost,
            level_start=lattice.level_start,
            nominal=lattice.nominal,
            terms=grid.terms,
            highest=grid.highest,
            recent=recent,
            ceiling=grid.ceiling,
            margin=float(not grid.whole_steps),
        )
        # By node.
        self.level: Ints = cells.arrived[self.layout.cell]
        self.period: Ints = cells.period[self.layout.cell]
        self._to_go = np.empty((len(history), 2), np.int64)
        self._entering, self._leaving = np.empty((2, lattice.orders * histories * moves + 1, 2), np.int64)
        # Untouched pages cost nothing, so the DP's whole allowance is reserved at once and never copied.
        self._pool = np.empty((max(clock.memory_bytes // _ROW_BYTES, 1), 4))
        self.first_curve = first_curve(self.layout)

    def everything(self) -> Region:
        """The region of all plans that are worth a look."""
        grid = self._grid
        return Region(
            low=np.zeros(len(self.level)),
            high=grid.reachable()[self.level],
            first_choice=np.full(len(grid.is_open), NO_ORDER),
            last_choice=np.where(grid.is_open, grid.last_choice, NO_ORDER),
        )

    def with_histories(self, region: Region) -> Region:
        """A region of the same DP without a memory, as one of this."""
        return region._replace(low=region.low[self._graph_node], high=region.high[self._graph_node])

    def pass_over(self, region: Region, weights: Weights = _NO_WEIGHTS, dearest: float = math.inf) -> Pass:
        """A pass that has yet to run. All share one pool, so each overwrites the one before."""
        return Pass(
            weights=weights,
            region=region,
            dearest=dearest,
            pool=self._pool,
            to_go=self._to_go,
            spans=spans_of(self.layout, region),
            entering=self._entering,
            leaving=self._leaving,
        )

    def cheapest(self, region: Region, weights: Weights, dearest: float = math.inf) -> Cheapest:
        """The best plan of `region` under `weights`. One whose value is above `dearest` may be overlooked."""
        return self._backward(self.pass_over(region, weights, dearest))

    def within(self, found: Cheapest, cutoff: float) -> Region | None:
        """A part of the latest pass's region with every plan whose value is within `cutoff`, if any."""
        whole = found.work.region
        region = whole._replace(low=whole.low.copy(), high=whole.high.copy())
        work = found.work._replace(region=region)
        so_far = np.zeros_like(self._to_go)
        so_far[0] = self._entering[START]
        possible = np.zeros(self.layout.terms.shape[:2], np.bool_)
        sweep = partial(forward, self.layout, work, Fixing(cutoff, so_far, possible))
        self._run(sweep, at=0, end=len(so_far), first_free=found.rows)
        if not (region.low <= region.high)[self.layout.cell == self.layout.cell[-1]].any():
            return None
        last_choice = self._grid.last_choice - possible[:, ::-1].argmax(axis=1)
        return region._replace(first_choice=possible.argmax(axis=1), last_choice=last_choice)

    def holds(self, region: Region, plans: Column) -> Flags:
        """Which of these plans, each on its path, lie in the region."""
        return _holds(self.layout, region, plans)

    def _backward(self, work: Pass) -> Cheapest:
        orders = len(self.layout.nominal)
        plan = Column(np.empty(orders + 1), np.empty(orders, np.int64), np.zeros(orders, np.bool_))
        value = np.empty(1)
        sweep = partial(backward, self.layout, work, plan, value)
        rows = self._run(sweep, at=self.first_curve, end=DONE, first_free=0)
        return Cheapest(float(value[0]), plan, work, rows)

    def _run(self, sweep: Callable[[int, int], tuple[int, int]], at: int, end: int, first_free: int) -> int:
        while at != end:
            self._clock.check()
            at, first_free = sweep(at, first_free)
            if first_free == FULL:
                raise Stopped("memory_limit")
        return first_free


def _chain(lattice: Lattice) -> Graph:
    """One node per level, for an objective in which the plan does not pick a scenario."""
    return Graph(
        cell=lattice.level_start[:-1].copy(),
        after_close=np.full(lattice.orders + 1, NO_MOVE),
        after_arrival=np.append(np.arange(1, lattice.orders + 1), NO_MOVE),
    )


@kernel
def _holds(layout: Layout, region: Region, plans: Column) -> Flags:
    held = np.empty(len(plans.steps), np.bool_)
    for plan in range(len(held)):
        totals = plans.steps[plan]
        held[plan] = False
        node = order = 0
        while node != NO_MOVE and region.low[node] <= totals[order] <= region.high[node]:
            cell = layout.cell[node]
            held[plan] = cell == layout.cell[-1]
            may_wait = layout.after_close[node] != NO_MOVE
            all_arrived = order == len(region.first_choice)
            if all_arrived or (may_wait and layout.period[cell] < plans.arrivals[plan, order]):
                node = layout.after_close[node]
                continue
            first = region.first_choice[order]
            last = region.last_choice[order]
            is_placed = plans.placed[plan, order] or first != NO_ORDER
            size = totals[order + 1] - totals[order]
            if not layout.terms[order, first, LEAST] <= size <= layout.terms[order, last, MOST]:
                break
            if is_placed and (last == NO_ORDER or totals[order + 1] > layout.highest[order]):
                break
            node = layout.after_arrival[node, PLACE if is_placed and has_memory(layout) else SKIP]
            order += 1
    return held
