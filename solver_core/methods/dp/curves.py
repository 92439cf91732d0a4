"""Piecewise-linear functions of a whole number, with gaps where they are infinite.

A curve is a run of rows in one shared pool. A row is a piece: its first and last x, its lowest value, and
its slope. Measuring from the low end keeps small costs exact beside a backorder cost of a million.

Each operation writes its result from row `first_free` on, and returns it. A result that reaches the end of
the pool is cut short, so callers check for that.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, bare_kernel
from solver_core.costs.convex import AT, ConvexCosts, first_knot_from, line_before

# The columns of a piece.
FIRST, LAST, LOWEST, SLOPE = range(4)
# Values this close, relatively, differ by rounding alone.
_NOISE = 2e-14


class Curve(NamedTuple):
    """The rows of the pool from `start` up to `stop`, sorted by x. With none, it is infinite everywhere."""

    start: int
    stop: int


class Piece(NamedTuple):
    """One row of the pool."""

    first: float
    last: float
    lowest: float
    slope: float


# What follows a curve's last piece.
_BEYOND = Piece(np.inf, np.inf, np.inf, 0.0)
_NO_ROW = -1


@bare_kernel
def piece_at(pool: Floats, row: int) -> Piece:
    # An unsigned index spares numba the check for a negative one.
    at = np.uintp(row)
    return Piece(pool[at, FIRST], pool[at, LAST], pool[at, LOWEST], pool[at, SLOPE])


@bare_kernel
def _write(pool: Floats, row: int, piece: Piece) -> None:
    at = np.uintp(row)
    pool[at, FIRST] = piece.first
    pool[at, LAST] = piece.last
    pool[at, LOWEST] = piece.lowest
    pool[at, SLOPE] = piece.slope


@bare_kernel
def height(piece: Piece, x: float) -> float:
    """The value at `x` of the line through a piece."""
    return piece.lowest + piece.slope * (x - (piece.first if piece.slope >= 0 else piece.last))


@bare_kernel
def _part(piece: Piece, first: float, last: float) -> Piece:
    return Piece(first, last, height(piece, first if piece.slope >= 0 else last), piece.slope)


@bare_kernel
def append(pool: Floats, curve: Curve, piece: Piece) -> Curve:
    """The curve with one more piece at its right end."""
    if curve.stop >= len(pool):
        return curve
    _write(pool, curve.stop, piece)
    return Curve(curve.start, curve.stop + 1)


@bare_kernel
def join(pool: Floats, curve: Curve, piece: Piece) -> Curve:
    """As `append`, but a piece that is in line with the last one becomes part of it."""
    if curve.start < curve.stop < len(pool):
        before = piece_at(pool, curve.stop - 1)
        # A piece of one point is in line with any slope.
        slope = before.slope if piece.first == piece.last else piece.slope
        is_parallel = abs(before.slope - slope) <= _NOISE * abs(slope) or before.first == before.last
        if is_parallel and before.last + 1 == piece.first:
            left = height(before, before.last)
            right = height(piece, piece.first)
            if abs(left + slope - right) <= _NOISE * min(left, right):
                joined = Piece(before.first, piece.last, min(before.lowest, piece.lowest), slope)
                _write(pool, curve.stop - 1, joined)
                return curve
    return append(pool, curve, piece)


@bare_kernel
def empty(first_free: int) -> Curve:
    """The curve that is infinite everywhere."""
    return Curve(first_free, first_free)


@bare_kernel
def zero(pool: Floats, first_free: int, low: float, high: float) -> Curve:
    """Zero from `low` to `high`."""
    return append(pool, empty(first_free), Piece(low, high, 0.0, 0.0)) if low <= high else empty(first_free)


@bare_kernel
def convex(
    pool: Floats, first_free: int, costs: ConvexCosts, function: int, weight: float, low: float, high: float
) -> Curve:
    """`weight` times one of `costs`, from `low` to `high`. Its knots may lie between whole numbers."""
    result = empty(first_free)
    knot = first_knot_from(costs, function, low)
    first = low
    while first <= high:
        last = high if knot == costs.start[function + 1] else min(np.floor(costs.knots[knot, AT]), high)
        if first <= last:
            anchor, cost, slope = line_before(costs, function, knot)
            lowest = cost + slope * ((first if slope >= 0 else last) - anchor)
            result = append(pool, result, Piece(first, last, weight * lowest, weight * slope))
            first = last + 1
        knot += 1
    return result


@bare_kernel
def clip(pool: Floats, first_free: int, curve: Curve, low: float, high: float) -> Curve:
    """The part of a curve from `low` to `high`. `first_free` may be at or below the curve itself."""
    result = empty(first_free)
    for row in range(curve.start, curve.stop):
        piece = piece_at(pool, row)
        if piece.first > high:
            break
        first = max(piece.first, low)
        last = min(piece.last, high)
        if first <= last:
            result = append(pool, result, _part(piece, first, last))
    return result


@bare_kernel
def raise_by(pool: Floats, curve: Curve, amount: float) -> None:
    """Adds a constant to the curve, in place."""
    if amount:
        for row in range(curve.start, curve.stop):
            pool[row, LOWEST] += amount


@bare_kernel
def mirror(pool: Floats, first_free: int, curve: Curve) -> Curve:
    """The curve of -x."""
    result = empty(first_free)
    for row in range(curve.stop - 1, curve.start - 1, -1):
        piece = piece_at(pool, row)
        result = append(pool, result, Piece(-piece.last, -piece.first, piece.lowest, -piece.slope))
    return result


@bare_kernel
def add(pool: Floats, first_free: int, one: Curve, other: Curve) -> Curve:
    """The sum of two curves, where both are finite."""
    result = empty(first_free)
    i = one.start
    j = other.start
    while i < one.stop and j < other.stop:
        mine = piece_at(pool, i)
        theirs = piece_at(pool, j)
        first = max(mine.first, theirs.first)
        last = min(mine.last, theirs.last)
        if first <= last:
            slope = mine.slope + theirs.slope
            low_end = first if slope >= 0 else last
            lowest = height(mine, low_end) + height(theirs, low_end)
            result = append(pool, result, Piece(first, last, lowest, slope))
        i += mine.last == last
        j += theirs.last == last
    return result


@bare_kernel
def lower(pool: Floats, first_free: int, one: Curve, other: Curve) -> Curve:
    """The lower envelope: the lower of two curves at each x."""
    result = empty(first_free)
    i = one.start
    j = other.start
    x = -np.inf
    # The row that has been the lower from `since` up to x. It is written once another takes over.
    leader = _NO_ROW
    since = x
    while i < one.stop or j < other.stop:
        mine = piece_at(pool, i) if i < one.stop else _BEYOND
        theirs = piece_at(pool, j) if j < other.stop else _BEYOND
        my_first = max(mine.first, x)
        their_first = max(theirs.first, x)
        first = min(my_first, their_first)
        if my_first == their_first:
            is_mine, last = _lower_stretch(mine, theirs, first)
        else:
            is_mine = my_first < their_first
            last = min(mine.last, their_first - 1) if is_mine else min(theirs.last, my_first - 1)
        row = i if is_mine else j
        if row != leader:
            if leader != _NO_ROW:
                result = join(pool, result, _part(piece_at(pool, leader), since, x - 1))
            leader = row
            since = first
        x = last + 1
        i += mine.last < x
        j += theirs.last < x
    if leader != _NO_ROW:
        result = join(pool, result, _part(piece_at(pool, leader), since, x - 1))
    return result


@bare_kernel
def _lower_stretch(one: Piece, other: Piece, first: float) -> tuple[bool, float]:
    """Whether `one` is the lower piece at `first`, and the last x up to which that stays as it is."""
    last = min(one.last, other.last)
    left = height(one, first)
    right = height(one, last)
    above_left = left - height(other, first)
    above_right = right - height(other, last)
    if above_left <= _NOISE * left and above_right <= _NOISE * right:
        return True, last
    if above_left >= -_NOISE * left and above_right >= -_NOISE * right:
        return False, last
    run = (last - first) / (above_left - above_right)
    crossing = first + above_left * run if abs(above_left) < abs(above_right) else last + above_right * run
    return above_left < 0, min(max(np.floor(crossing), first), last - 1)


@bare_kernel
def cheapest(
    pool: Floats, curve: Curve, low: float, high: float, origin: float, price: float
) -> tuple[float, float]:
    """The least of curve(x) + price * (x - origin) from `low` to `high`, and the first x that gives it."""
    least = np.inf
    where = 0.0
    for row in range(curve.start, curve.stop):
        piece = piece_at(pool, row)
        first = max(piece.first, low)
        last = min(piece.last, high)
        if first <= last:
            x = first if piece.slope + price >= 0 else last
            value = height(piece, x) + price * (x - origin)
            if value < least:
                least = value
                where = x
    return least, where


@bare_kernel
def value_at(pool: Floats, curve: Curve, x: float) -> float:
    """The curve's value at `x`; infinite in a gap."""
    return cheapest(pool, curve, x, x, x, 0.0)[0]


@bare_kernel
def minimum(pool: Floats, curve: Curve) -> float:
    """The curve's lowest value from x = 0 on."""
    return cheapest(pool, curve, 0.0, np.inf, 0.0, 0.0)[0]


@bare_kernel
def span_below(pool: Floats, curve: Curve, ceiling: float) -> tuple[float, float]:
    """The first and the last x at which the curve is at most `ceiling`."""
    low = np.inf
    high = -np.inf
    for row in range(curve.start, curve.stop):
        first, last, lowest, slope = piece_at(pool, row)
        room = ceiling - lowest
        if room >= 0:
            low = min(low, max(first, last - np.floor(room / -slope)) if slope < 0 else first)
            high = min(last, first + np.floor(room / slope)) if slope > 0 else last
    return low, high
