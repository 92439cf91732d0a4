"""What a pass of the plan DP works on, and the steps that its backward and forward passes share.

The DP's state is a node and the total ordered so far. A node is one of a scenario graph, with a history of
recent orders where those matter, and holds one curve of that total. A link is a move from one level and
history to the next. A pass does a slice of its work and returns where to go on, so that its caller can watch
the clock.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, bare_kernel, inlined_kernel
from solver_core.costs.convex import ConvexCosts
from solver_core.methods.dp.curves import Curve, add, convex
from solver_core.methods.dp.ordering import Terms
from solver_core.methods.dp.recent import SKIP, RecentOrders
from solver_core.methods.shared.choices import BASE_TIER, LEAST, MOST, NO_ORDER, PRICE, SETUP
from solver_core.scenarios.lattice import NO_MOVE

# In place of the first free row, once the pool has run out.
FULL = -1
# In place of the next curve, once a backward pass has ended.
DONE = -1
# The link into level 0. Its curves are stored last.
START = -1
# Rows written between two looks at the clock: some tens of milliseconds.
SLICE = 2_000_000


class Layout(NamedTuple):
    """What stays the same between passes. Quantities are in steps of the grid, and costs per step."""

    # By node.
    cell: Ints
    history: Ints
    after_close: Ints
    after_arrival: Ints  # and by move
    # By cell.
    arrived: Ints
    period: Ints
    deviations: Ints  # of the best case if the next order arrives here, where the graph does not count them
    stock_cost: ConvexCosts
    # By level, and by order.
    level_start: Ints
    nominal: Ints
    terms: Floats
    highest: Floats
    recent: RecentOrders
    ceiling: float  # no total passes this
    margin: float  # 1 if a plan may lie between two steps, else 0


class Weights(NamedTuple):
    """What the DP minimises: the weighted sum of these costs."""

    cells: Floats  # by cell: of closing it, whatever the path
    orders: float  # of the order cost
    path: float  # of the cells that the path closes
    deviation: float = 0.0  # the price of each of the path's `Layout.deviations`
    # By order, interval and slot: what passes from an on-time cell to another, if that order is placed.
    moved: Floats = np.zeros((0, 0, 0))


class Region(NamedTuple):
    """A set of plans and paths: the range of the total at each node, and the range of each order's choice.

    A node whose `low` is above its `high` is on no path of the region.
    """

    low: Floats
    high: Floats
    first_choice: Ints
    last_choice: Ints

    def spanning(self, other: "Region") -> "Region":
        """The smallest region that holds both."""
        lows = [np.where(part.low <= part.high, part.low, np.inf) for part in (self, other)]
        highs = [np.where(part.low <= part.high, part.high, -np.inf) for part in (self, other)]
        return Region(
            low=np.minimum(*lows),
            high=np.maximum(*highs),
            first_choice=np.minimum(self.first_choice, other.first_choice),
            last_choice=np.maximum(self.last_choice, other.last_choice),
        )


class Column(NamedTuple):
    """A plan on a path, as the DP finds it. For several, each array has a row for each."""

    steps: Floats  # by level: the running total
    arrivals: Ints  # by order: the period of its arrival on the path
    placed: Flags  # by order; one that is placed pays its setup, even if it is empty


class Pass(NamedTuple):
    """One problem on a layout, and the room to solve it."""

    weights: Weights
    region: Region
    dearest: float  # a state whose cost-to-go is above this may be dropped
    pool: Floats
    to_go: Ints  # by node: the rows of its cost-to-go
    spans: Floats  # by level and history: the lowest and highest total of the region
    entering: Ints  # by link: the rows of the weighted cost of the cells after its order
    leaving: Ints  # by link, with a memory: the same for those before it


@inlined_kernel
def has_memory(layout: Layout) -> bool:
    return bool(layout.after_arrival.shape[1] > 1)


@inlined_kernel
def moves_from(layout: Layout, node: int) -> range:
    """The moves by which the next order can arrive at this node."""
    return range(0 if layout.after_arrival[node, 0] == NO_MOVE else layout.after_arrival.shape[1])


@inlined_kernel
def link_of(layout: Layout, node: int, move: int) -> int:
    histories, moves = layout.recent.following.shape
    return int((layout.arrived[layout.cell[node]] * histories + layout.history[node]) * moves + move)


@inlined_kernel
def choices_of(layout: Layout, region: Region, order: int, move: int) -> tuple[int, int]:
    """The first and the last choice that a move stands for in the region. There may be none."""
    first = region.first_choice[order]
    last = region.last_choice[order]
    if not has_memory(layout):
        return first, last
    return (first, NO_ORDER) if move == SKIP else (max(first, BASE_TIER), last)


@inlined_kernel
def stored(curves: Ints, index: int) -> Curve:
    return Curve(curves[index, 0], curves[index, 1])


@inlined_kernel
def store(curves: Ints, index: int, curve: Curve) -> None:
    curves[index, 0] = curve.start
    curves[index, 1] = curve.stop


@inlined_kernel
def weighted_terms(terms: Floats, order: int, choice: int, weight: float) -> Terms:
    return Terms(
        setup=weight * terms[order, choice, SETUP],
        price=weight * terms[order, choice, PRICE],
        least=terms[order, choice, LEAST],
        most=terms[order, choice, MOST],
    )


@bare_kernel
def plus_cell(
    pool: Floats,
    first_free: int,
    curve: Curve,
    costs: ConvexCosts,
    cell: int,
    weight: float,
    low: float,
    high: float,
) -> Curve:
    """The curve plus `weight` times the cost of closing a cell, from `low` to `high`."""
    cost = convex(pool, first_free, costs, cell, weight, low, high)
    return add(pool, cost.stop, curve, cost)
