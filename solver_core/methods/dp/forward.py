"""The plan DP's forward pass: reduced-cost fixing.

A node's cost so far plus its cost-to-go is the least value of any plan through it. Whatever puts that above
a cutoff can go: a range of totals, an arrival, or an order's choice.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Ints, bare_kernel, inlined_kernel
from solver_core.methods.dp.curves import (
    Curve,
    add,
    clip,
    lower,
    minimum,
    mirror,
    raise_by,
    span_below,
)
from solver_core.methods.dp.ordering import place_order
from solver_core.methods.dp.passes import (
    FULL,
    SLICE,
    Layout,
    Pass,
    choices_of,
    has_memory,
    link_of,
    moves_from,
    plus_cell,
    store,
    stored,
    weighted_terms,
)
from solver_core.methods.shared.choices import NO_ORDER
from solver_core.scenarios.lattice import NO_MOVE

# This pass keeps about one row of every twenty that it writes.
_KEPT_ROWS = SLICE // 20


class Fixing(NamedTuple):
    """A forward pass's own state."""

    cutoff: float
    so_far: Ints  # by node: the rows of the least cost of reaching it
    possible: Flags  # by order and choice: whether a plan within the cutoff can make it


@bare_kernel
def forward(layout: Layout, work: Pass, fixing: Fixing, node: int, first_free: int) -> tuple[int, int]:
    """After a backward pass, cuts the region's `low` and `high` in place, from `node` on.

    Returns the next node and the first free row of the pool.
    """
    pool = work.pool
    region = work.region
    slice_end = first_free + _KEPT_ROWS
    while node < len(layout.cell) and first_free < slice_end:
        through = add(pool, first_free, stored(fixing.so_far, node), stored(work.to_go, node))
        if through.stop >= len(pool):
            return node, FULL
        low, high = span_below(pool, through, fixing.cutoff)
        low = max(low - layout.margin, region.low[node])
        high = min(high + layout.margin, region.high[node])
        if low <= high:
            first_free = _move_on(layout, work, fixing, first_free, node, low, high)
            if first_free == FULL:
                return node, FULL
        region.low[node] = low
        region.high[node] = high
        node += 1
    return node, first_free


@inlined_kernel
def _move_on(
    layout: Layout, work: Pass, fixing: Fixing, first_free: int, node: int, low: float, high: float
) -> int:
    """Carries the cost so far, from `low` to `high`, to the next nodes. Returns the first free row."""
    pool = work.pool
    here = stored(fixing.so_far, node)
    closed = layout.after_close[node]
    if closed != NO_MOVE:
        cell = layout.cell[node]
        curve = plus_cell(pool, first_free, here, layout.stock_cost, cell, work.weights.path, low, high)
        curve = lower(pool, curve.stop, curve, stored(fixing.so_far, closed))
        first_free = _keep(work, fixing, first_free, closed, curve)
    for move in moves_from(layout, node):
        if first_free != FULL:
            curve = clip(pool, first_free, here, low, high)
            curve = _take_in_order(layout, work, fixing, curve, node, move)
            first_free = _keep(work, fixing, first_free, layout.after_arrival[node, move], curve)
    return first_free


@inlined_kernel
def _keep(work: Pass, fixing: Fixing, first_free: int, node: int, curve: Curve) -> int:
    if curve.stop >= len(work.pool):
        return FULL
    kept = clip(work.pool, first_free, curve, work.region.low[node], work.region.high[node])
    store(fixing.so_far, node, kept)
    return kept.stop


@inlined_kernel
def _take_in_order(layout: Layout, work: Pass, fixing: Fixing, here: Curve, node: int, move: int) -> Curve:
    """The cost so far at the node after the next arrival, by every way to it that is known by now.

    `here` must be the last curve in the pool.
    """
    pool = work.pool
    received = layout.after_arrival[node, move]
    cell = layout.cell[node]
    order = layout.arrived[cell]
    link = link_of(layout, node, move)
    if has_memory(layout):
        here = add(pool, here.stop, here, stored(work.leaving, link))
    result = clip(pool, here.stop, stored(fixing.so_far, received), 0.0, np.inf)
    first, last = choices_of(layout, work.region, order, move)
    for choice in range(first, last + 1):
        terms = weighted_terms(layout.terms, order, choice, work.weights.orders)
        if terms.least > terms.most:
            continue
        curve = here
        first_free = result.stop
        if choice != NO_ORDER:
            # Forwards an order lowers -x, just as backwards it raises x.
            curve = mirror(pool, first_free, here)
            curve = place_order(
                pool, curve.stop, curve, terms, False, -work.region.high[received], -work.region.low[received]
            )
            curve = mirror(pool, curve.stop, curve)
            if curve.stop >= len(pool):
                return curve
            curve = clip(pool, curve.start, curve, 0.0, layout.highest[order])
            first_free = curve.stop
        curve = add(pool, first_free, curve, stored(work.entering, link))
        raise_by(pool, curve, work.weights.deviation * layout.deviations[cell])
        through = add(pool, curve.stop, curve, stored(work.to_go, received))
        if through.stop >= len(pool):
            return through
        if minimum(pool, through) <= fixing.cutoff:
            fixing.possible[order, choice] = True
            result = lower(pool, curve.stop, result, curve)
    return result
