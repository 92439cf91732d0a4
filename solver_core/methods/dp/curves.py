"""Piecewise-linear functions of a whole number, with gaps where they are infinite.

A curve is a run of rows `(start, stop)` in one shared pool. A row is a piece: its first and last x, its
lowest value, and its slope. Measuring from the low end keeps small costs exact beside a backorder cost of
a million. Each operation writes its result from row `top` on, and returns it. A result that reaches the end
of the pool is cut short, so callers check for that.
"""

import numpy as np

from solver_core.compiled import Floats, bare_kernel

Curve = tuple[int, int]
FIRST, LAST, LOWEST, SLOPE = range(4)
# Values this close, relatively, differ by rounding alone.
_NOISE = 2e-14


@bare_kernel
def piece_value(pool: Floats, piece: int, x: float) -> float:
    slope = pool[piece, SLOPE]
    return float(
        pool[piece, LOWEST] + slope * (x - (pool[piece, FIRST] if slope >= 0 else pool[piece, LAST]))
    )


@bare_kernel
def append(pool: Floats, start: int, top: int, first: float, last: float, lowest: float, slope: float) -> int:
    """Adds a piece to the curve that ends at `top`, joining it to the one before if they are in line."""
    if top >= len(pool):
        return top
    if top > start and pool[top - 1, LAST] + 1 == first:
        before = top - 1
        line = pool[before, SLOPE] if first == last else slope
        point = pool[before, FIRST] == pool[before, LAST]
        if point or abs(pool[before, SLOPE] - line) <= _NOISE * abs(line):
            left = piece_value(pool, before, first - 1)
            right = lowest if slope >= 0 else lowest + slope * (first - last)
            if abs(left + line - right) <= _NOISE * min(left, right):
                pool[before, LAST], pool[before, SLOPE] = last, line
                pool[before, LOWEST] = min(pool[before, LOWEST], lowest)
                return top
    pool[top, FIRST], pool[top, LAST], pool[top, LOWEST], pool[top, SLOPE] = first, last, lowest, slope
    return top + 1


@bare_kernel
def _append_part(pool: Floats, start: int, top: int, piece: int, first: float, last: float) -> int:
    slope = pool[piece, SLOPE]
    return append(
        pool, start, top, first, last, piece_value(pool, piece, first if slope >= 0 else last), slope
    )


@bare_kernel
def line(pool: Floats, top: int, first: float, last: float) -> Curve:
    """Zero from `first` to `last`."""
    return top, append(pool, top, top, first, last, 0.0, 0.0) if first <= last else top


@bare_kernel
def clip(pool: Floats, top: int, curve: Curve, low: float, high: float) -> Curve:
    """The part of a curve from `low` to `high`. `top` may be at or below the curve itself."""
    stop = top
    for piece in range(curve[0], curve[1]):
        first, last, slope = max(pool[piece, FIRST], low), min(pool[piece, LAST], high), pool[piece, SLOPE]
        if first <= last and stop < len(pool):
            lowest = piece_value(pool, piece, first if slope >= 0 else last)
            pool[stop, FIRST], pool[stop, LAST], pool[stop, LOWEST], pool[stop, SLOPE] = (
                first,
                last,
                lowest,
                slope,
            )
            stop += 1
    return top, stop


@bare_kernel
def raise_by(pool: Floats, curve: Curve, amount: float) -> None:
    """Changes the curve in place."""
    for piece in range(curve[0], curve[1]):
        pool[piece, LOWEST] += amount


@bare_kernel
def mirror(pool: Floats, top: int, curve: Curve) -> Curve:
    """The curve of -x."""
    stop = top
    for piece in range(curve[1] - 1, curve[0] - 1, -1):
        first, last = -pool[piece, LAST], -pool[piece, FIRST]
        stop = append(pool, top, stop, first, last, pool[piece, LOWEST], -pool[piece, SLOPE])
    return top, stop


@bare_kernel
def stock_cost(
    pool: Floats, top: int, need: float, holding: float, backorder: float, low: float, high: float
) -> Curve:
    """The cost of closing one cell, from `low` to `high`. `need` may lie between two whole numbers."""
    short, over = min(np.floor(need), high), max(np.floor(need) + 1, low)
    stop = top
    if low <= short:
        stop = append(pool, top, stop, low, short, backorder * (need - short), -backorder)
    if over <= high:
        stop = append(pool, top, stop, over, high, holding * (over - need), holding)
    return top, stop


@bare_kernel
def add(pool: Floats, top: int, one: Curve, other: Curve) -> Curve:
    i, j, stop = one[0], other[0], top
    while i < one[1] and j < other[1]:
        first, last = max(pool[i, FIRST], pool[j, FIRST]), min(pool[i, LAST], pool[j, LAST])
        if first <= last:
            slope = pool[i, SLOPE] + pool[j, SLOPE]
            x = first if slope >= 0 else last
            stop = append(
                pool, top, stop, first, last, piece_value(pool, i, x) + piece_value(pool, j, x), slope
            )
        if pool[i, LAST] == last:
            i += 1
        if pool[j, LAST] == last:
            j += 1
    return top, stop


@bare_kernel
def lower(pool: Floats, top: int, one: Curve, other: Curve) -> Curve:
    """The lower of two curves at each x."""
    i, j, stop, x = one[0], other[0], top, -np.inf
    while i < one[1] or j < other[1]:
        from_i = max(pool[i, FIRST], x) if i < one[1] else np.inf
        from_j = max(pool[j, FIRST], x) if j < other[1] else np.inf
        if from_i == from_j:
            last = min(pool[i, LAST], pool[j, LAST])
            stop = _append_lower(pool, top, stop, i, j, from_i, last)
        else:
            piece = i if from_i < from_j else j
            last = min(pool[piece, LAST], max(from_i, from_j) - 1)
            stop = _append_part(pool, top, stop, piece, min(from_i, from_j), last)
        x = last + 1
        if i < one[1] and pool[i, LAST] < x:
            i += 1
        if j < other[1] and pool[j, LAST] < x:
            j += 1
    return top, stop


@bare_kernel
def _append_lower(pool: Floats, start: int, top: int, i: int, j: int, first: float, last: float) -> int:
    left, right = piece_value(pool, i, first), piece_value(pool, i, last)
    above_left, above_right = left - piece_value(pool, j, first), right - piece_value(pool, j, last)
    if above_left <= _NOISE * left and above_right <= _NOISE * right:
        return _append_part(pool, start, top, i, first, last)
    if above_left >= -_NOISE * left and above_right >= -_NOISE * right:
        return _append_part(pool, start, top, j, first, last)
    step = (last - first) / (above_left - above_right)
    crossing = first + above_left * step if abs(above_left) < abs(above_right) else last + above_right * step
    crossing = min(max(np.floor(crossing), first), last - 1)
    top = _append_part(pool, start, top, i if above_left < 0 else j, first, crossing)
    return _append_part(pool, start, top, j if above_left < 0 else i, crossing + 1, last)


@bare_kernel
def cheapest(
    pool: Floats, curve: Curve, low: float, high: float, origin: float, price: float
) -> tuple[float, float]:
    """The least of curve(x) + price * (x - origin) from `low` to `high`, and the first x that gives it."""
    least, where = np.inf, 0.0
    for piece in range(curve[0], curve[1]):
        first, last = max(pool[piece, FIRST], low), min(pool[piece, LAST], high)
        if first <= last:
            x = first if pool[piece, SLOPE] + price >= 0 else last
            value = piece_value(pool, piece, x) + price * (x - origin)
            if value < least:
                least, where = value, x
    return least, where


@bare_kernel
def span_below(pool: Floats, curve: Curve, ceiling: float) -> tuple[float, float]:
    """The first and the last x at which the curve is at most `ceiling`."""
    low, high = np.inf, -np.inf
    for piece in range(curve[0], curve[1]):
        room, slope = ceiling - pool[piece, LOWEST], pool[piece, SLOPE]
        if room >= 0:
            first, last = pool[piece, FIRST], pool[piece, LAST]
            low = min(low, max(first, last - np.floor(room / -slope)) if slope < 0 else first)
            high = min(last, first + np.floor(room / slope)) if slope > 0 else last
    return low, high
