"""The DP's step for one order: a sliding-window minimum over a piecewise-linear curve."""

import numpy as np

from solver_core.compiled import Floats, bare_kernel
from solver_core.methods.dp.curves import FIRST, LAST, LOWEST, SLOPE, Curve, append, lower, piece_value

# Setup cost, cost per step, and the least and most steps of an order.
Terms = tuple[float, float, float, float]


@bare_kernel
def place_order(pool: Floats, top: int, after: Curve, terms: Terms, may_skip: bool) -> Curve:
    """x -> the least of setup + price * q + after(x + q) over the allowed q, or after(x) for no order.

    The best q is the least, the most, or one that lands in a dip of `after`.
    """
    result = _into_dips(pool, top, after, terms)
    full = _of_size(pool, result[1], after, terms, terms[3], False)
    result = lower(pool, full[1], result, full)
    if terms[2] > 0 or not may_skip:
        smallest = _of_size(pool, result[1], after, terms, terms[2], True)
        result = lower(pool, smallest[1], result, smallest)
    return lower(pool, result[1], after, result) if may_skip else result


@bare_kernel
def _of_size(pool: Floats, top: int, after: Curve, terms: Terms, size: float, rising: bool) -> Curve:
    """An order of one size, on the pieces where more would cost more (`rising`), or less."""
    setup, price, stop = terms[0], terms[1], top
    for piece in range(after[0], after[1]):
        if (pool[piece, SLOPE] + price >= 0) == rising:
            first, last = pool[piece, FIRST] - size, pool[piece, LAST] - size
            lowest = pool[piece, LOWEST] + setup + price * size
            stop = append(pool, top, stop, first, last, lowest, pool[piece, SLOPE])
    return top, stop


@bare_kernel
def _dips(pool: Floats, top: int, after: Curve, price: float) -> Curve:
    """The local minima of after(x) + price * x, as single points."""
    stop = top
    for piece in range(after[0], after[1]):
        rising = pool[piece, SLOPE] + price >= 0
        x = pool[piece, FIRST] if rising else pool[piece, LAST]
        value = piece_value(pool, piece, x)
        if rising:
            beside = piece > after[0] and pool[piece - 1, LAST] == x - 1
            beaten = beside and piece_value(pool, piece - 1, x - 1) <= value + price
        else:
            beside = piece + 1 < after[1] and pool[piece + 1, FIRST] == x + 1
            beaten = beside and piece_value(pool, piece + 1, x + 1) + price < value
        if not beaten and stop < len(pool):
            pool[stop, FIRST], pool[stop, LOWEST] = x, value
            stop += 1
    return top, stop


@bare_kernel
def _into_dips(pool: Floats, top: int, after: Curve, terms: Terms) -> Curve:
    setup, price, least, most = terms
    head, start = _dips(pool, top, after, price)
    # The dips within reach, cheapest first, are kept in rows head..tail, which never pass `coming`.
    tail = coming = head
    stop, x = start, -np.inf
    while coming < start or head < tail:
        if head == tail:
            x = pool[coming, FIRST] - most
        while coming < start and pool[coming, FIRST] - most <= x:
            dip, value = pool[coming, FIRST], pool[coming, LOWEST]
            while head < tail and value + price * (dip - pool[tail - 1, FIRST]) <= pool[tail - 1, LOWEST]:
                tail -= 1
            pool[tail, FIRST], pool[tail, LOWEST] = dip, value
            tail, coming = tail + 1, coming + 1
        dip = pool[head, FIRST]
        last = min(dip - least, pool[coming, FIRST] - most - 1 if coming < start else np.inf)
        stop = append(pool, start, stop, x, last, pool[head, LOWEST] + setup + price * (dip - last), -price)
        x = last + 1
        if dip - least < x:
            head += 1
    return start, stop
