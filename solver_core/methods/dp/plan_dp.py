"""The cheapest plan for given cell weights, and what can be ruled out around it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, kernel
from solver_core.methods.clock import Clock, Stopped
from solver_core.methods.dp import sweeps
from solver_core.methods.dp.sweeps import FREE, FULL, OFF, ON, Layout, Pass
from solver_core.methods.grid import Grid
from solver_core.scenarios.graph import Graph
from solver_core.scenarios.lattice import Lattice

_ROW_BYTES = 32


class Region(NamedTuple):
    """A set of plans and paths: the range of the total at each node (empty if `low > high`), and the setups."""

    low: Floats
    high: Floats
    setups: Ints


class Cheapest(NamedTuple):
    value: float  # infinite if the region is empty
    steps: Floats
    arrivals: Ints


def chain(lattice: Lattice) -> Graph:
    """One node per number of orders placed, for an objective in which the plan does not pick a scenario."""
    following = np.append(np.arange(1, lattice.orders + 1), -1)
    return Graph(lattice.level_start[:-1].copy(), np.full(lattice.orders + 1, -1), following)


class PlanDP:
    """Minimises order_weight * order cost + weights @ cell costs + path_weight * the cost along one path.

    With zero `weights` this is the paper's pseudopolynomial algorithm for Min-Min, one order at a time.
    """

    def __init__(self, lattice: Lattice, grid: Grid, graph: Graph, path_weight: float, clock: Clock) -> None:
        cells, self._grid, self._clock = lattice.cells, grid, clock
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
            stock=np.column_stack(stock),
            level_start=lattice.level_start,
            terms=np.column_stack(terms),
            ceiling=float(grid.ceiling),
            margin=float(not grid.whole_steps),
            path_weight=path_weight,
        )
        self.level: Ints = cells.arrived[graph.cell]
        self.period: Ints = cells.period[graph.cell]
        self._curves = np.empty((len(graph.cell) + lattice.orders + 1, 2), np.int64)
        # Untouched pages cost nothing, so the whole allowance is reserved at once and never copied.
        self._pool = np.empty((clock.memory_bytes // _ROW_BYTES, 4))

    def everything(self) -> Region:
        grid = self._grid
        reachable = np.minimum(np.append(0, np.cumsum(grid.most * grid.is_open)), grid.ceiling)
        return Region(np.zeros(len(self.level)), reachable[self.level], np.where(grid.is_open, FREE, OFF))

    def cheapest(self, region: Region, weights: Floats, order_weight: float) -> Cheapest:
        work = Pass(weights, order_weight, *region, self._pool, self._curves)
        orders = len(region.setups)
        steps, arrivals = np.empty(orders + 1), np.empty(orders, np.int64)
        value, top = sweeps.trace(self.layout, work, self._backward(work), steps, arrivals)
        if top == FULL:
            raise Stopped("memory_limit")
        return Cheapest(value, steps, arrivals)

    def narrow(self, region: Region, weights: Floats, order_weight: float, cutoff: float) -> Region | None:
        """A part of the region that holds every plan whose value is within `cutoff`; None if there is none."""
        low, high, nodes = region.low.copy(), region.high.copy(), len(self.level)
        work = Pass(weights, order_weight, low, high, region.setups, self._pool, self._curves)
        top = self._backward(work)
        reached, possible = np.zeros((nodes, 2), np.int64), np.zeros((len(region.setups), 2), np.int64)
        reached[0] = self._curves[nodes]
        self._run(
            lambda at, top: sweeps.forward(self.layout, work, at, top, cutoff, reached, possible),
            0,
            nodes,
            top,
        )
        if low[-1] > high[-1]:
            return None
        return Region(low, high, np.where(possible[:, ON], np.where(possible[:, OFF], FREE, ON), OFF))

    def holds(self, region: Region, steps: Floats, arrivals: Ints) -> Flags:
        """Which of these plans, each on its path, lie in the region."""
        return _holds(self.layout, region, steps, arrivals)

    def _backward(self, work: Pass) -> int:
        return self._run(
            lambda at, top: sweeps.backward(self.layout, work, at, top), len(self._curves) - 1, -1, 0
        )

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
        node, order, totals = 0, 0, steps[plan]
        while node >= 0 and region.low[node] <= totals[order] <= region.high[node]:
            if order == len(region.setups):
                break
            if layout.after_close[node] >= 0 and layout.period[layout.cell[node]] < arrivals[plan, order]:
                node = layout.after_close[node]
                continue
            size, setup = totals[order + 1] - totals[order], region.setups[order]
            if (setup == OFF and size > 0) or (setup == ON and size < layout.terms[order, 2]):
                break
            node, order = layout.after_arrival[node], order + 1
        held[plan] = order == len(region.setups) and region.low[-1] <= totals[order] <= region.high[-1]
    return held
