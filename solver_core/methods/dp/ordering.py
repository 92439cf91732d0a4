"""The DP's step for one order: a sliding-window minimum over a piecewise-linear curve."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, bare_kernel
from solver_core.methods.dp.curves import (
    FIRST,
    LOWEST,
    Curve,
    Piece,
    append,
    clip,
    empty,
    height,
    join,
    lower,
    piece_at,
)


class Terms(NamedTuple):
    """The terms of one order: it has `least` to `most` steps, and costs `setup` and `price` for each."""

    setup: float
    price: float
    least: float
    most: float


@bare_kernel
def place_order(
    pool: Floats, first_free: int, after: Curve, terms: Terms, may_skip: bool, low: float, high: float
) -> Curve:
    """The cost-to-go before an order, from the cost-to-go `after` it: a sliding-window minimum.

    Both are piecewise-linear in the total ordered, counted in steps. The result holds from `low` to `high`.
    New pieces go into `pool` from row `first_free`. With `may_skip`, not ordering is allowed too. The best
    order is the smallest, the largest, or one that lands in a dip of `after`.
    """
    result = _into_dips(pool, first_free, after, terms, high)
    for rising in (False, True):
        size = terms.least if rising else terms.most
        # An order of no steps is never better than none.
        if size > 0 or not may_skip:
            sized = _of_size(pool, result.stop, after, terms, size, rising, low, high)
            if sized.start < sized.stop:
                result = lower(pool, sized.stop, result, sized)
    if may_skip:
        unchanged = clip(pool, result.stop, after, low, high)
        result = lower(pool, unchanged.stop, unchanged, result)
    return result


@bare_kernel
def _of_size(
    pool: Floats,
    first_free: int,
    after: Curve,
    terms: Terms,
    size: float,
    rising: bool,
    low: float,
    high: float,
) -> Curve:
    """An order of one size, on the pieces where a larger one would cost more (`rising`), or less."""
    result = empty(first_free)
    for row in range(after.start, after.stop):
        first, last, lowest, slope = piece_at(pool, row)
        if first - size <= high and last - size >= low and (slope + terms.price >= 0) == rising:
            cost = lowest + terms.setup + terms.price * size
            result = append(pool, result, Piece(first - size, last - size, cost, slope))
    return result


@bare_kernel
def _dips(pool: Floats, first_free: int, after: Curve, price: float) -> Curve:
    """The local minima of after(x) + price * x, as pieces of one point that hold after(x)."""
    dips = empty(first_free)
    for row in range(after.start, after.stop):
        piece = piece_at(pool, row)
        if piece.slope + price >= 0:
            x = piece.first
            neighbour = piece_at(pool, max(row - 1, after.start))
            is_beaten = neighbour.last == x - 1 and height(neighbour, x - 1) <= height(piece, x) + price
        else:
            x = piece.last
            neighbour = piece_at(pool, min(row + 1, after.stop - 1))
            is_beaten = neighbour.first == x + 1 and height(neighbour, x + 1) + price < height(piece, x)
        if not is_beaten:
            dips = append(pool, dips, Piece(x, x, height(piece, x), 0.0))
    return dips


@bare_kernel
def _into_dips(pool: Floats, first_free: int, after: Curve, terms: Terms, high: float) -> Curve:
    """An order up to the cheapest dip within its reach, by a monotone queue."""
    setup, price, least, most = terms
    dips = _dips(pool, first_free, after, price)
    result = empty(dips.stop)
    # The queue holds the dips within reach, cheapest first, in rows head..tail, which never pass `coming`.
    head = dips.start
    tail = dips.start
    coming = dips.start
    x = -np.inf
    while x <= high and (coming < dips.stop or head < tail):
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
        result = join(pool, result, Piece(x, last, pool[head, LOWEST] + setup + price * (dip - last), -price))
        x = last + 1
        if dip - least < x:
            head += 1
    return result
