"""Convex piecewise-linear costs of one quantity, many of them in one table."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel, kernel

# The columns of a knot: where it lies, the cost there, and the slopes on either side.
AT, COST, SLOPE_BELOW, SLOPE_ABOVE = range(4)


class ConvexCosts(NamedTuple):
    """Function `i` has the rows `start[i]` to `start[i + 1]` of `knots`: at least one, from left to right."""

    start: Ints
    knots: Floats

    def knots_of(self, function: int) -> Floats:
        return self.knots[self.start[function] : self.start[function + 1]]


def through_points(
    start: Ints, at: Floats, cost: Floats, first_slope: Floats, last_slope: Floats
) -> ConvexCosts:
    """The functions that join these points by straight lines, and go on with the given slope at each end."""
    knots = np.empty((len(at), 4))
    knots[:, AT] = at
    knots[:, COST] = cost
    # Between one function's last point and the next one's first the slope is void, and is overwritten.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        chords = np.diff(cost) / np.diff(at)
    knots[1:, SLOPE_BELOW] = chords
    knots[:-1, SLOPE_ABOVE] = chords
    knots[start[:-1], SLOPE_BELOW] = first_slope
    knots[start[1:] - 1, SLOPE_ABOVE] = last_slope
    return ConvexCosts(start, knots)


@bare_kernel
def first_knot_from(costs: ConvexCosts, function: int, x: float) -> int:
    """The row of the function's first knot at or beyond `x`; one past its last row if there is none."""
    low = costs.start[function]
    high = costs.start[function + 1]
    while low < high:
        middle = (low + high) // 2
        if costs.knots[middle, AT] < x:
            low = middle + 1
        else:
            high = middle
    return int(low)


@bare_kernel
def line_before(costs: ConvexCosts, function: int, knot: int) -> tuple[float, float, float]:
    """The piece that ends at row `knot`, as a point on it and its slope.

    The point is the piece's lower end, which keeps a small cost exact beside a backorder cost of a million.
    """
    knots = costs.knots
    is_first = knot == costs.start[function]
    is_last = knot == costs.start[function + 1]
    if is_last or (not is_first and knots[knot, SLOPE_BELOW] >= 0):
        return knots[knot - 1, AT], knots[knot - 1, COST], knots[knot - 1, SLOPE_ABOVE]
    return knots[knot, AT], knots[knot, COST], knots[knot, SLOPE_BELOW]


@bare_kernel
def cost_at(costs: ConvexCosts, function: int, x: float) -> float:
    """The value of one function."""
    anchor, cost, slope = line_before(costs, function, first_knot_from(costs, function, x))
    return cost + slope * (x - anchor)


@kernel
def costs_at(costs: ConvexCosts, functions: Ints, x: Floats) -> Floats:
    """The value of each of `functions` at its own `x`."""
    values = np.empty(len(functions))
    for index in range(len(functions)):
        values[index] = cost_at(costs, functions[index], x[index])
    return values
