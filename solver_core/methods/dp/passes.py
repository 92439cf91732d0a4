"""What a pass of the plan DP works on, and the steps that its backward and forward passes share.

The DP's state is a node of a scenario graph and the total ordered so far. Each node holds one curve of that
total. A pass does a slice of its work and returns where to go on, so that its caller can watch the clock.
"""

from typing import NamedTuple

from solver_core.compiled import Floats, Ints, bare_kernel
from solver_core.costs.convex import ConvexCosts
from solver_core.methods.dp.curves import Curve, add, convex
from solver_core.methods.dp.ordering import Terms
from solver_core.methods.shared.choices import LEAST, MOST, PRICE, SETUP

# In place of the first free row, once the pool has run out.
FULL = -1
# Rows written between two looks at the clock: some tens of milliseconds.
SLICE = 2_000_000


class Layout(NamedTuple):
    """What stays the same between passes. Quantities are in steps of the grid, and costs per step."""

    # By node.
    cell: Ints
    after_close: Ints
    after_arrival: Ints
    # By cell.
    arrived: Ints
    period: Ints
    deviations: Ints  # of the best case if the next order arrives here, where the graph does not count them
    stock_cost: ConvexCosts
    # By level, and by order.
    level_start: Ints
    terms: Floats
    highest: Floats
    ceiling: float  # no total passes this
    margin: float  # 1 if a plan may lie between two steps, else 0


class Weights(NamedTuple):
    """What the DP minimises: the weighted sum of these costs."""

    cells: Floats  # by cell: of closing it, whatever the path
    orders: float  # of the order cost
    path: float  # of the cells that the path closes
    deviation: float  # the price of each of the path's `Layout.deviations`


class Region(NamedTuple):
    """A set of plans and paths: the range of the total at each node, and the range of each order's choice.

    A node whose `low` is above its `high` is on no path of the region.
    """

    low: Floats
    high: Floats
    first_choice: Ints
    last_choice: Ints


class Pass(NamedTuple):
    """One problem on a layout, and the room to solve it."""

    weights: Weights
    region: Region
    dearest: float  # a state whose cost-to-go is above this may be dropped
    pool: Floats
    to_go: Ints  # by node: the rows of its cost-to-go
    level_costs: Ints  # by level: the rows of the weighted cost of its cells


@bare_kernel
def stored(curves: Ints, index: int) -> Curve:
    return Curve(curves[index, 0], curves[index, 1])


@bare_kernel
def store(curves: Ints, index: int, curve: Curve) -> None:
    curves[index, 0] = curve.start
    curves[index, 1] = curve.stop


@bare_kernel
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
