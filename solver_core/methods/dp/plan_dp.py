"""The cheapest plan for given cell weights, and what can be ruled out around it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, kernel
from solver_core.methods.dp.backward import backward, trace
from solver_core.methods.dp.forward import Fixing, forward
from solver_core.methods.dp.passes import FULL, Layout, Pass, Region, Weights
from solver_core.methods.shared.choices import LEAST, MOST, NO_ORDER
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.objective import Objective
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.graph import Graph, deviations, scenario_graph
from solver_core.scenarios.lattice import NO_MOVE, Lattice

_ROW_BYTES = 32


class Cheapest(NamedTuple):
    """The DP's answer: a plan as running totals in steps, and its path as the period of each arrival."""

    value: float  # infinite if the region is empty
    steps: Floats
    arrivals: Ints


class PlanDP:
    """The cheapest plan together with a path, which is its best case.

    With weights on orders and path alone this is the paper's pseudopolynomial algorithm for Min-Min, taken
    one order at a time. With `prices_deviations`, the best case's uncertainty budget is relaxed: the path may
    pass it, and pays for each deviation instead. That graph is smaller by a factor of the budget, and gives
    only a bound.
    """

    def __init__(
        self, objective: Objective, grid: Grid, clock: Clock, prices_deviations: bool = False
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
        self.layout = Layout(
            cell=graph.cell,
            after_close=graph.after_close,
            after_arrival=graph.after_arrival,
            arrived=cells.arrived,
            period=cells.period,
            deviations=deviations(cells.lateness, priced),
            stock_cost=grid.stock_cost,
            level_start=lattice.level_start,
            terms=grid.terms,
            highest=grid.highest,
            ceiling=grid.ceiling,
            margin=float(not grid.whole_steps),
        )
        # By node.
        self.level: Ints = cells.arrived[graph.cell]
        self.period: Ints = cells.period[graph.cell]
        self._to_go = np.empty((len(graph.cell), 2), np.int64)
        self._level_costs = np.empty((lattice.orders + 1, 2), np.int64)
        # Untouched pages cost nothing, so the DP's whole allowance is reserved at once and never copied.
        self._pool = np.empty((max(clock.memory_bytes // _ROW_BYTES, 1), 4))
        self.rows = 0  # that the latest pass left in the pool: a measure of its work

    def everything(self) -> Region:
        """The region of all plans that are worth a look."""
        grid = self._grid
        return Region(
            low=np.zeros(len(self.level)),
            high=grid.reachable()[self.level],
            first_choice=np.full(len(grid.is_open), NO_ORDER),
            last_choice=np.where(grid.is_open, grid.last_choice, NO_ORDER),
        )

    def cheapest(self, region: Region, weights: Weights, dearest: float = math.inf) -> Cheapest:
        """The best plan of `region` under `weights`. One whose value is above `dearest` may be overlooked."""
        work = Pass(weights, region, dearest, self._pool, self._to_go, self._level_costs)
        curves = len(self._to_go) + len(self._level_costs)
        self.rows = self._run(partial(backward, self.layout, work), at=curves - 1, end=-1, first_free=0)
        self._latest = work
        orders = len(region.first_choice)
        steps = np.empty(orders + 1)
        arrivals = np.empty(orders, np.int64)
        value, first_free = trace(self.layout, work, self.rows, steps, arrivals)
        if first_free == FULL:
            raise Stopped("memory_limit")
        return Cheapest(value, steps, arrivals)

    def within(self, cutoff: float) -> Region | None:
        """After `cheapest`: a part of its region with every plan whose value is within `cutoff`, if any."""
        whole = self._latest.region
        region = whole._replace(low=whole.low.copy(), high=whole.high.copy())
        so_far = np.zeros_like(self._to_go)
        so_far[0] = self._level_costs[0]
        possible = np.zeros(self.layout.terms.shape[:2], np.bool_)
        sweep = partial(
            forward, self.layout, self._latest._replace(region=region), Fixing(cutoff, so_far, possible)
        )
        self._run(sweep, at=0, end=len(so_far), first_free=self.rows)
        if region.low[-1] > region.high[-1]:
            return None
        last_choice = self._grid.last_choice - possible[:, ::-1].argmax(axis=1)
        return region._replace(first_choice=possible.argmax(axis=1), last_choice=last_choice)

    def holds(self, region: Region, steps: Floats, arrivals: Ints) -> Flags:
        """Which of these plans, each on its path, lie in the region. Both arrays have a row for each plan."""
        return _holds(self.layout, region, steps, arrivals)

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
def _holds(layout: Layout, region: Region, steps: Floats, arrivals: Ints) -> Flags:
    held = np.empty(len(steps), np.bool_)
    for plan in range(len(steps)):
        totals = steps[plan]
        held[plan] = False
        node = order = 0
        while node != NO_MOVE and region.low[node] <= totals[order] <= region.high[node]:
            held[plan] = node == len(layout.cell) - 1
            may_wait = layout.after_close[node] != NO_MOVE
            all_arrived = order == len(region.first_choice)
            if all_arrived or (may_wait and layout.period[layout.cell[node]] < arrivals[plan, order]):
                node = layout.after_close[node]
                continue
            size = totals[order + 1] - totals[order]
            first = region.first_choice[order]
            if (
                not layout.terms[order, first, LEAST]
                <= size
                <= layout.terms[order, region.last_choice[order], MOST]
            ):
                break
            if first != NO_ORDER and totals[order + 1] > layout.highest[order]:
                break
            node = layout.after_arrival[node]
            order += 1
    return held
