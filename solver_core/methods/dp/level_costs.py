"""The weighted cost of a level's cells, as a curve of the total.

Without a memory each level has one such curve. With one, a cell's weight depends on which orders were placed:
a scenario that aims at an order moves some periods from their on-time cells to cells with that order missing,
or already in. So each link has a curve for entering the next level, and one for leaving its own.
"""

import numpy as np

from solver_core.compiled import Floats, inlined_kernel, kernel
from solver_core.methods.dp.curves import Curve, clip, empty, span_below, zero
from solver_core.methods.dp.passes import START, Layout, Pass, Region, has_memory, plus_cell, store
from solver_core.methods.dp.recent import NOT_PLACED, PLACE

_LOW, _HIGH = range(2)
# A difference of weights is lowered by this share of its first term, so that rounding never raises a bound.
_CANCELLATION = 1e-14


@kernel
def spans_of(layout: Layout, region: Region) -> Floats:
    """By level and history: the range of the totals at any of its nodes."""
    histories = len(layout.recent.following)
    spans = np.empty((len(layout.level_start) - 1, histories, 2))
    spans[:, :, _LOW] = np.inf
    spans[:, :, _HIGH] = -np.inf
    for node in range(len(layout.cell)):
        if region.low[node] <= region.high[node]:
            span = spans[layout.arrived[layout.cell[node]], layout.history[node]]
            span[_LOW] = min(span[_LOW], region.low[node])
            span[_HIGH] = max(span[_HIGH], region.high[node])
    return spans


@inlined_kernel
def cost_link(layout: Layout, work: Pass, first_free: int, link: int) -> int:
    """Fills in a link's `entering` and `leaving`, and returns the first free row after them."""
    histories, moves = layout.recent.following.shape
    order, history = divmod(link // moves, histories)
    move = link % moves
    source = work.spans[max(order, 0), history if link != START else 0]
    target = source if link == START else work.spans[order + 1, layout.recent.following[history, move]]
    entering = leaving = empty(first_free)
    if source[_LOW] <= source[_HIGH] and target[_LOW] <= target[_HIGH]:
        entering = leaving = _cost(layout, work, first_free, (order, history, move), order + 1, target)
        if has_memory(layout) and link != START:
            leaving = _cost(layout, work, entering.stop, (order, history, move), order, source)
    store(work.entering, link, entering)
    store(work.leaving, link, leaving)
    return leaving.stop


@inlined_kernel
def _cost(
    layout: Layout, work: Pass, first_free: int, link: tuple[int, int, int], level: int, span: Floats
) -> Curve:
    """The cost of the cells of `level`, which the link either enters or leaves."""
    pool = work.pool
    order, history, move = link
    low = span[_LOW]
    high = span[_HIGH]
    curve = zero(pool, first_free, low, high)
    for cell in range(layout.level_start[level], layout.level_start[level + 1]):
        if level == order:
            weight = _leaving_weight(layout, work, order, history, move, layout.period[cell])
        elif has_memory(layout) and order != START:
            weight = _entering_weight(layout, work, order, history, move, cell)
        else:
            weight = work.weights.cells[cell]
        if weight > 0:
            curve = plus_cell(pool, curve.stop, curve, layout.stock_cost, cell, weight, low, high)
            if curve.stop >= len(pool):
                return curve
            curve = clip(pool, first_free, curve, low, high)
    if work.dearest < np.inf:
        curve = clip(pool, first_free, curve, low, span_below(pool, curve, work.dearest)[1])
    return curve


@inlined_kernel
def _entering_weight(layout: Layout, work: Pass, order: int, history: int, move: int, cell: int) -> float:
    """The weight of a cell after `order`. It is as if the next order were placed, and so might come early."""
    intervals = layout.recent.intervals
    period = layout.period[cell]
    weight = float(work.weights.cells[cell])
    moved = _moved(layout, work, order, intervals[history, 0] if move == PLACE else NOT_PLACED, period)
    if period < layout.nominal[order]:
        return weight + moved
    if order + 1 < len(layout.nominal):
        if period >= layout.nominal[order + 1]:
            return weight
        moved += _moved(layout, work, order + 1, intervals[layout.recent.following[history, move], 0], period)
    for back in range(1, min(intervals.shape[1], order + 1)):
        moved += _moved(layout, work, order - back, intervals[history, back], period)
    return weight * (1 - _CANCELLATION) - moved


@inlined_kernel
def _leaving_weight(layout: Layout, work: Pass, order: int, history: int, move: int, period: int) -> float:
    """What a cell before `order` gains: if that is placed it may be late, and if not it is not early."""
    if (period >= layout.nominal[order]) != (move == PLACE):
        return 0.0
    return _moved(layout, work, order, layout.recent.intervals[history, 0], period)


@inlined_kernel
def _moved(layout: Layout, work: Pass, order: int, interval: int, period: int) -> float:
    """The weight of the scenarios that, by aiming at this order, move `period` off its on-time cell."""
    slot = period - layout.nominal[order] + 1
    return (
        float(work.weights.moved[order, interval, slot]) if 0 <= slot < work.weights.moved.shape[2] else 0.0
    )
