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


@bare_kernel
def piece_value(pool: Floats, piece: int, x: float) -> float:
    """The value at `x` of the line through one piece."""
    slope = pool[piece, SLOPE]
    low_end = pool[piece, FIRST] if slope >= 0 else pool[piece, LAST]
    return float(pool[piece, LOWEST] + slope * (x - low_end))


@bare_kernel
def _write(pool: Floats, row: int, first: float, last: float, lowest: float, slope: float) -> None:
    pool[row, FIRST] = first
    pool[row, LAST] = last
    pool[row, LOWEST] = lowest
    pool[row, SLOPE] = slope


@bare_kernel
def append(pool: Floats, curve: Curve, first: float, last: float, lowest: float, slope: float) -> Curve:
    """The curve with one more piece at its right end, joined to the one before if they are in line."""
    if curve.stop >= len(pool):
        return curve
    before = curve.stop - 1
    if before >= curve.start and pool[before, LAST] + 1 == first:
        # A piece of one point is in line with any slope.
        line = pool[before, SLOPE] if first == last else slope
        is_point = pool[before, FIRST] == pool[before, LAST]
        if is_point or abs(pool[before, SLOPE] - line) <= _NOISE * abs(line):
            left = piece_value(pool, before, first - 1)
            right = lowest if slope >= 0 else lowest + slope * (first - last)
            if abs(left + line - right) <= _NOISE * min(left, right):
                _write(pool, before, pool[before, FIRST], last, min(pool[before, LOWEST], lowest), line)
                return curve
    _write(pool, curve.stop, first, last, lowest, slope)
    return Curve(curve.start, curve.stop + 1)


@bare_kernel
def _append_part(pool: Floats, curve: Curve, piece: int, first: float, last: float) -> Curve:
    slope = pool[piece, SLOPE]
    return append(pool, curve, first, last, piece_value(pool, piece, first if slope >= 0 else last), slope)


@bare_kernel
def empty(first_free: int) -> Curve:
    """The curve that is infinite everywhere."""
    return Curve(first_free, first_free)


@bare_kernel
def zero(pool: Floats, first_free: int, low: float, high: float) -> Curve:
    """Zero from `low` to `high`."""
    return append(pool, empty(first_free), low, high, 0.0, 0.0) if low <= high else empty(first_free)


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
            result = append(pool, result, first, last, weight * lowest, weight * slope)
            first = last + 1
        knot += 1
    return result


@bare_kernel
def clip(pool: Floats, first_free: int, curve: Curve, low: float, high: float) -> Curve:
    """The part of a curve from `low` to `high`. `first_free` may be at or below the curve itself."""
    stop = first_free
    for piece in range(curve.start, curve.stop):
        first = max(pool[piece, FIRST], low)
        last = min(pool[piece, LAST], high)
        if first <= last and stop < len(pool):
            slope = pool[piece, SLOPE]
            _write(pool, stop, first, last, piece_value(pool, piece, first if slope >= 0 else last), slope)
            stop += 1
    return Curve(first_free, stop)


@bare_kernel
def raise_by(pool: Floats, curve: Curve, amount: float) -> None:
    """Adds a constant to the curve, in place."""
    for piece in range(curve.start, curve.stop):
        pool[piece, LOWEST] += amount


@bare_kernel
def mirror(pool: Floats, first_free: int, curve: Curve) -> Curve:
    """The curve of -x."""
    result = empty(first_free)
    for piece in range(curve.stop - 1, curve.start - 1, -1):
        result = append(
            pool, result, -pool[piece, LAST], -pool[piece, FIRST], pool[piece, LOWEST], -pool[piece, SLOPE]
        )
    return result


@bare_kernel
def add(pool: Floats, first_free: int, one: Curve, other: Curve) -> Curve:
    """The sum of two curves, where both are finite."""
    result = empty(first_free)
    i = one.start
    j = other.start
    while i < one.stop and j < other.stop:
        first = max(pool[i, FIRST], pool[j, FIRST])
        last = min(pool[i, LAST], pool[j, LAST])
        if first <= last:
            slope = pool[i, SLOPE] + pool[j, SLOPE]
            low_end = first if slope >= 0 else last
            lowest = piece_value(pool, i, low_end) + piece_value(pool, j, low_end)
            result = append(pool, result, first, last, lowest, slope)
        if pool[i, LAST] == last:
            i += 1
        if pool[j, LAST] == last:
            j += 1
    return result


@bare_kernel
def lower(pool: Floats, first_free: int, one: Curve, other: Curve) -> Curve:
    """The lower envelope: the lower of two curves at each x."""
    result = empty(first_free)
    i = one.start
    j = other.start
    x = -np.inf
    while i < one.stop or j < other.stop:
        from_i = max(pool[i, FIRST], x) if i < one.stop else np.inf
        from_j = max(pool[j, FIRST], x) if j < other.stop else np.inf
        if from_i == from_j:
            last = min(pool[i, LAST], pool[j, LAST])
            result = _append_lower(pool, result, i, j, from_i, last)
        else:
            piece = i if from_i < from_j else j
            last = min(pool[piece, LAST], max(from_i, from_j) - 1)
            result = _append_part(pool, result, piece, min(from_i, from_j), last)
        x = last + 1
        if i < one.stop and pool[i, LAST] < x:
            i += 1
        if j < other.stop and pool[j, LAST] < x:
            j += 1
    return result


@bare_kernel
def _append_lower(pool: Floats, curve: Curve, i: int, j: int, first: float, last: float) -> Curve:
    """Appends the lower of pieces `i` and `j` from `first` to `last`, in two parts if they cross."""
    left = piece_value(pool, i, first)
    right = piece_value(pool, i, last)
    above_left = left - piece_value(pool, j, first)
    above_right = right - piece_value(pool, j, last)
    if above_left <= _NOISE * left and above_right <= _NOISE * right:
        return _append_part(pool, curve, i, first, last)
    if above_left >= -_NOISE * left and above_right >= -_NOISE * right:
        return _append_part(pool, curve, j, first, last)
    run = (last - first) / (above_left - above_right)
    crossing = first + above_left * run if abs(above_left) < abs(above_right) else last + above_right * run
    crossing = min(max(np.floor(crossing), first), last - 1)
    curve = _append_part(pool, curve, i if above_left < 0 else j, first, crossing)
    return _append_part(pool, curve, j if above_left < 0 else i, crossing + 1, last)


@bare_kernel
def cheapest(
    pool: Floats, curve: Curve, low: float, high: float, origin: float, price: float
) -> tuple[float, float]:
    """The least of curve(x) + price * (x - origin) from `low` to `high`, and the first x that gives it."""
    least = np.inf
    where = 0.0
    for piece in range(curve.start, curve.stop):
        first = max(pool[piece, FIRST], low)
        last = min(pool[piece, LAST], high)
        if first <= last:
            x = first if pool[piece, SLOPE] + price >= 0 else last
            value = piece_value(pool, piece, x) + price * (x - origin)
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
    for piece in range(curve.start, curve.stop):
        room = ceiling - pool[piece, LOWEST]
        if room >= 0:
            first = pool[piece, FIRST]
            last = pool[piece, LAST]
            slope = pool[piece, SLOPE]
            low = min(low, max(first, last - np.floor(room / -slope)) if slope < 0 else first)
            high = min(last, first + np.floor(room / slope)) if slope > 0 else last
    return low, high
