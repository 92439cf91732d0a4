"""The DP's step for one order: a sliding-window minimum over a piecewise-linear curve."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, bare_kernel
from solver_core.methods.dp.curves import FIRST, LAST, LOWEST, SLOPE, Curve, append, empty, lower, piece_value


class Terms(NamedTuple):
    """The terms of one order: it has `least` to `most` steps, and costs `setup` and `price` for each."""

    setup: float
    price: float
    least: float
    most: float


@bare_kernel
def place_order(pool: Floats, first_free: int, after: Curve, terms: Terms, may_skip: bool) -> Curve:
    """The cost-to-go before an order, from the cost-to-go `after` it: a sliding-window minimum.

    Both are piecewise-linear in the total ordered, counted in steps. New pieces go into `pool` from row
    `first_free`. With `may_skip`, not ordering is allowed too. The best order is the smallest, the largest,
    or one that lands in a dip of `after`.
    """
    result = _into_dips(pool, first_free, after, terms)
    largest = _of_size(pool, result.stop, after, terms, terms.most, rising=False)
    result = lower(pool, largest.stop, result, largest)
    # An order of no steps is never better than none.
    if terms.least > 0 or not may_skip:
        smallest = _of_size(pool, result.stop, after, terms, terms.least, rising=True)
        result = lower(pool, smallest.stop, result, smallest)
    return lower(pool, result.stop, after, result) if may_skip else result


@bare_kernel
def _of_size(pool: Floats, first_free: int, after: Curve, terms: Terms, size: float, rising: bool) -> Curve:
    """An order of one size, on the pieces where a larger one would cost more (`rising`), or less."""
    result = empty(first_free)
    for piece in range(after.start, after.stop):
        slope = pool[piece, SLOPE]
        if (slope + terms.price >= 0) == rising:
            lowest = pool[piece, LOWEST] + terms.setup + terms.price * size
            result = append(pool, result, pool[piece, FIRST] - size, pool[piece, LAST] - size, lowest, slope)
    return result


@bare_kernel
def _dips(pool: Floats, first_free: int, after: Curve, price: float) -> Curve:
    """The local minima of after(x) + price * x, as rows that hold only x and after(x)."""
    stop = first_free
    for piece in range(after.start, after.stop):
        rising = pool[piece, SLOPE] + price >= 0
        x = pool[piece, FIRST] if rising else pool[piece, LAST]
        value = piece_value(pool, piece, x)
        if rising:
            has_neighbour = piece > after.start and pool[piece - 1, LAST] == x - 1
            is_beaten = has_neighbour and piece_value(pool, piece - 1, x - 1) <= value + price
        else:
            has_neighbour = piece + 1 < after.stop and pool[piece + 1, FIRST] == x + 1
            is_beaten = has_neighbour and piece_value(pool, piece + 1, x + 1) + price < value
        if not is_beaten and stop < len(pool):
            pool[stop, FIRST] = x
            pool[stop, LOWEST] = value
            stop += 1
    return Curve(first_free, stop)


@bare_kernel
def _into_dips(pool: Floats, first_free: int, after: Curve, terms: Terms) -> Curve:
    """An order up to the cheapest dip within its reach, by a monotone queue."""
    setup, price, least, most = terms
    dips = _dips(pool, first_free, after, price)
    result = empty(dips.stop)
    # The queue holds the dips within reach, cheapest first, in rows head..tail, which never pass `coming`.
    head = dips.start
    tail = dips.start
    coming = dips.start
    x = -np.inf
    while coming < dips.stop or head < tail:
        if head == tail:
            x = pool[coming, FIRST] - most
        while coming < dips.stop and pool[coming, FIRST] - most <= x:
            dip = pool[coming, FIRST]
            value = pool[coming, LOWEST]
            while head < tail and value + price * (dip - pool[tail - 1, FIRST]) <= pool[tail - 1, LOWEST]:
                tail -= 1
            pool[tail, FIRST] = dip
            pool[tail, LOWEST] = value
            tail += 1
            coming += 1
        dip = pool[head, FIRST]
        last = min(dip - least, pool[coming, FIRST] - most - 1 if coming < dips.stop else np.inf)
        result = append(pool, result, x, last, pool[head, LOWEST] + setup + price * (dip - last), -price)
        x = last + 1
        if dip - least < x:
            head += 1
    return result
