"""The cheapest plan for given cell weights, and what can be ruled out around it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, kernel
from solver_core.methods.clock import Clock, Stopped
from solver_core.methods.dp import sweeps
from solver_core.methods.dp.sweeps import FREE, FULL, OFF, ON, Layout, Pass
from solver_core.methods.grid import Grid
from solver_core.methods.objective import Objective
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.graph import Graph, scenario_graph, spending
from solver_core.scenarios.lattice import Lattice

_ROW_BYTES = 32


class Region(NamedTuple):
    """A set of plans and paths: the setups, and the total's range at each node (none if `low > high`)."""

    low: Floats
    high: Floats
    setups: Ints


class Weights(NamedTuple):
    """What the DP minimises: the weighted sum of these costs."""

    cells: Floats  # of closing each cell, whatever the path
    orders: float  # setups and units
    path: float  # of the cells that the path closes
    spend: float  # the budget that the path uses


class Cheapest(NamedTuple):
    value: float  # infinite if the region is empty
    steps: Floats
    arrivals: Ints


def _chain(lattice: Lattice) -> Graph:
    """One node per number of orders placed, for an objective in which the plan does not pick a scenario."""
    following = np.append(np.arange(1, lattice.orders + 1), -1)
    return Graph(lattice.level_start[:-1].copy(), np.full(lattice.orders + 1, -1), following)


class PlanDP:
    """The cheapest plan together with a path, which is its best case.

    With weights on orders and path alone this is the paper's pseudopolynomial algorithm for Min-Min, taken
    one order at a time. With `prices_budget`, the path may pass the best case's budget and pays for what it
    spends instead. That graph is smaller by a factor of the budget, and gives only a bound.
    """

    def __init__(self, objective: Objective, grid: Grid, clock: Clock, prices_budget: bool = False) -> None:
        lattice, (uncertainty, graph) = objective.lattice, objective.best_set
        cells, self._grid, self._clock = lattice.cells, grid, clock
        if not objective.best_weight:
            graph = _chain(lattice)
        elif prices_budget:
            graph = scenario_graph(lattice, ALL)
        priced = uncertainty if prices_budget and objective.best_weight else ALL
        self.budget = math.inf if priced.budget is None else float(priced.budget)
        stock = (grid.need[cells.demand_index], cells.holding * grid.step, cells.backorder * grid.step)
        terms = (
            lattice.setup_cost,
            lattice.unit_cost * grid.step,
            np.full(lattice.orders, grid.least),
            grid.most,
        )
        self.layout = Layout(
            *graph,
            arrived=cells.arrived,
            period=cells.period,
            spend=spending(cells.lateness, priced),
            stock=np.column_stack(stock),
            level_start=lattice.level_start,
            terms=np.column_stack(terms),
            ceiling=float(grid.ceiling),
            margin=float(not grid.whole_steps),
        )
        self.level: Ints = cells.arrived[graph.cell]
        self.period: Ints = cells.period[graph.cell]
        self._curves = np.empty((len(graph.cell) + lattice.orders + 1, 2), np.int64)
        # Untouched pages cost nothing, so the DP's whole allowance is reserved at once and never copied.
        self._pool = np.empty((max(clock.memory_bytes // _ROW_BYTES, 1), 4))
        self.rows = 0  # that the latest pass left in the pool: a measure of its work

    def everything(self) -> Region:
        grid = self._grid
        reachable = np.minimum(np.append(0, np.cumsum(grid.most * grid.is_open)), grid.ceiling)
        return Region(np.zeros(len(self.level)), reachable[self.level], np.where(grid.is_open, FREE, OFF))

    def cheapest(self, region: Region, weights: Weights) -> Cheapest:
        work = Pass(*weights, *region, self._pool, self._curves)
        top = self._run(partial(sweeps.backward, self.layout, work), len(self._curves) - 1, -1, 0)
        self._latest, self.rows = work, top
        orders = len(region.setups)
        steps, arrivals = np.empty(orders + 1), np.empty(orders, np.int64)
        value, top = sweeps.trace(self.layout, work, top, steps, arrivals)
        if top == FULL:
            raise Stopped("memory_limit")
        return Cheapest(value, steps, arrivals)

    def within(self, cutoff: float) -> Region | None:
        """After `cheapest`: a part of its region with every plan whose value is within `cutoff`, if any."""
        work = self._latest._replace(low=self._latest.low.copy(), high=self._latest.high.copy())
        nodes = len(self.level)
        reached, possible = np.zeros((nodes, 2), np.int64), np.zeros((len(work.setups), 2), np.int64)
        reached[0] = self._curves[nodes]
        self._run(partial(sweeps.forward, self.layout, work, cutoff, reached, possible), 0, nodes, self.rows)
        if work.low[-1] > work.high[-1]:
            return None
        return Region(
            work.low, work.high, np.where(possible[:, ON], np.where(possible[:, OFF], FREE, ON), OFF)
        )

    def holds(self, region: Region, steps: Floats, arrivals: Ints) -> Flags:
        """Which of these plans, each on its path, lie in the region."""
        return _holds(self.layout, region, steps, arrivals)

    def _run(self, sweep: Callable[[int, int], tuple[int, int]], at: int, end: int, top: int) -> int:
        while at != end:
            self._clock.check()
            at, top = sweep(at, top)
            if top == FULL:
                raise Stopped("memory_limit")
        return top


@kernel
def _holds(layout: Layout, region: Region, steps: Floats, arrivals: Ints) -> Flags:
    held = np.empty(len(steps), np.bool_)
    for plan in range(len(steps)):
        node, order, totals, held[plan] = 0, 0, steps[plan], False
        while node >= 0 and region.low[node] <= totals[order] <= region.high[node]:
            held[plan] = node == len(layout.cell) - 1
            may_wait = layout.after_close[node] >= 0
            if order == len(region.setups) or (
                may_wait and layout.period[layout.cell[node]] < arrivals[plan, order]
            ):
                node = layout.after_close[node]
                continue
            size, setup = totals[order + 1] - totals[order], region.setups[order]
            if (setup == OFF and size > 0) or (setup == ON and size < layout.terms[order, 2]):
                break
            node, order = layout.after_arrival[node], order + 1
    return held
