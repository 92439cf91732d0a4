"""The plan DP's backward pass, which finds each node's cost-to-go, and the trace of its cheapest plan."""

import numpy as np

from solver_core.compiled import Floats, bare_kernel, inlined_kernel
from solver_core.costs.convex import cost_at
from solver_core.methods.dp.curves import (
    Curve,
    add,
    cheapest,
    clip,
    empty,
    lower,
    raise_by,
    span_below,
    value_at,
    zero,
)
from solver_core.methods.dp.level_costs import cost_link
from solver_core.methods.dp.ordering import place_order
from solver_core.methods.dp.passes import (
    DONE,
    FULL,
    SLICE,
    START,
    Column,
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
from solver_core.methods.shared.choices import BASE_TIER, MOST, NO_ORDER
from solver_core.scenarios.lattice import NO_MOVE

# A link writes about this many rows for each that it keeps.
_ROWS_PER_KEPT = 10


@bare_kernel
def first_curve(layout: Layout) -> int:
    """The index at which a pass starts: that of the last link."""
    return len(layout.cell) + len(layout.nominal) * layout.recent.following.size


@bare_kernel
def backward(
    layout: Layout, work: Pass, plan: Column, value: Floats, index: int, first_free: int
) -> tuple[int, int]:
    """Fills in the curves from `index` down: first those of the links, counted after the nodes, then `to_go`.

    Returns the next index and the first free row of the pool. At the end that index is DONE, and `plan` and
    `value[0]` are filled in.
    """
    pool = work.pool
    nodes = len(layout.cell)
    written = 0
    while index != DONE and written < SLICE:
        if index >= nodes:
            stop = cost_link(layout, work, first_free, index - nodes + START)
            if stop >= len(pool):
                return index, FULL
            written += (stop - first_free) * _ROWS_PER_KEPT
            first_free = stop
        elif work.region.low[index] > work.region.high[index]:
            store(work.to_go, index, empty(first_free))
        else:
            curve = _cost_to_go(layout, work, first_free, index)
            if curve.stop >= len(pool):
                return index, FULL
            written += curve.stop - first_free
            high = work.region.high[index]
            if work.dearest < np.inf:
                high = min(high, span_below(pool, curve, work.dearest)[1])
            # This also moves the curve down over the scratch rows that led to it.
            curve = clip(pool, first_free, curve, work.region.low[index], high)
            store(work.to_go, index, curve)
            first_free = curve.stop
        index -= 1
    if index == DONE:
        value[0], first_free = _trace(layout, work, first_free, plan)
    return index, first_free


@inlined_kernel
def _cost_to_go(layout: Layout, work: Pass, first_free: int, node: int) -> Curve:
    """Bellman's equation: the cheaper of taking in the next order, and of closing the period."""
    pool = work.pool
    low = work.region.low[node]
    high = work.region.high[node]
    cell = layout.cell[node]
    if cell == layout.cell[-1]:
        return zero(pool, first_free, low, high)
    result = empty(first_free)
    for move in moves_from(layout, node):
        first, last = choices_of(layout, work.region, layout.arrived[cell], move)
        if first > last:
            continue
        after = _after_arrival(layout, work, result.stop, node, move, low, high)
        if after.start == after.stop < len(pool):
            continue
        raise_by(pool, after, work.weights.deviation * layout.deviations[cell])
        curve = _before_order(layout, work, after, node, first, last)
        if has_memory(layout):
            curve = add(pool, curve.stop, curve, stored(work.leaving, link_of(layout, node, move)))
        result = curve if result.start == result.stop else lower(pool, curve.stop, result, curve)
    if layout.after_close[node] != NO_MOVE:
        after = stored(work.to_go, layout.after_close[node])
        closing = plus_cell(pool, result.stop, after, layout.stock_cost, cell, work.weights.path, low, high)
        result = lower(pool, closing.stop, closing, result)
    return result


@inlined_kernel
def _after_arrival(
    layout: Layout, work: Pass, first_free: int, node: int, move: int, low: float, high: float
) -> Curve:
    """The cost-to-go once the next order is in, for the totals that it can reach from `low` to `high`."""
    order = layout.arrived[layout.cell[node]]
    reach = high + layout.terms[order, choices_of(layout, work.region, order, move)[1], MOST]
    after = clip(work.pool, first_free, stored(work.to_go, layout.after_arrival[node, move]), low, reach)
    return add(work.pool, after.stop, after, stored(work.entering, link_of(layout, node, move)))


@inlined_kernel
def _before_order(layout: Layout, work: Pass, after: Curve, node: int, first: int, last: int) -> Curve:
    """The lower envelope over the choices `first` to `last`. `after` must be the last curve in the pool."""
    pool = work.pool
    if last == NO_ORDER:
        return after
    order = layout.arrived[layout.cell[node]]
    low = work.region.low[node]
    high = work.region.high[node]
    allowed = after
    if layout.highest[order] < layout.ceiling:
        allowed = clip(pool, after.stop, after, 0.0, layout.highest[order])
    # `place_order` can see to no order as well, unless that is free of a limit which binds the others.
    skips_within = first == NO_ORDER and allowed.start == after.start
    result = empty(allowed.stop)
    for choice in range(max(first, BASE_TIER), last + 1):
        terms = weighted_terms(layout.terms, order, choice, work.weights.orders)
        if terms.least <= terms.most:
            may_skip = skips_within and choice == BASE_TIER
            ordering = place_order(pool, result.stop, allowed, terms, may_skip, low, high)
            is_first = result.start == result.stop
            result = ordering if is_first else lower(pool, ordering.stop, result, ordering)
        elif choice == BASE_TIER:
            skips_within = False
    if first == NO_ORDER and not skips_within:
        result = lower(pool, result.stop, after, result)
    return result


@bare_kernel
def _trace(layout: Layout, work: Pass, first_free: int, plan: Column) -> tuple[float, int]:
    """Reads the cheapest plan and its path off a finished backward pass, into `plan`.

    Returns its value, which is infinite if the region is empty, and the first free row of the pool.
    """
    pool = work.pool
    region = work.region
    value = value_at(pool, stored(work.to_go, 0), 0.0) + value_at(pool, stored(work.entering, START), 0.0)
    if value == np.inf:
        return value, first_free
    node = 0
    plan.steps[0] = 0.0
    for order in range(len(plan.arrivals)):
        total = plan.steps[order]
        best = np.inf
        best_node = node
        best_move = 0
        plan.steps[order + 1] = total
        waited = 0.0
        while node != NO_MOVE and region.low[node] <= total <= region.high[node]:
            cell = layout.cell[node]
            for move in moves_from(layout, node):
                after = _after_arrival(layout, work, first_free, node, move, total, total)
                if after.stop >= len(pool):
                    return value, FULL
                cost, reached, choice = _best_order(layout, work, after, order, move, total)
                cost += waited + work.weights.deviation * layout.deviations[cell]
                if has_memory(layout):
                    cost += value_at(pool, stored(work.leaving, link_of(layout, node, move)), total)
                if cost < best:
                    best = cost
                    best_node = node
                    best_move = move
                    plan.steps[order + 1] = reached
                    plan.placed[order] = choice != NO_ORDER
            waited += work.weights.path * cost_at(layout.stock_cost, cell, total)
            node = layout.after_close[node]
        plan.arrivals[order] = layout.period[layout.cell[best_node]]
        node = layout.after_arrival[best_node, best_move]
    return value, first_free


@inlined_kernel
def _best_order(
    layout: Layout, work: Pass, after: Curve, order: int, move: int, total: float
) -> tuple[float, float, int]:
    """The least cost-to-go from one `total` before the order, the total after it, and the choice."""
    best = np.inf
    reached = total
    first, last = choices_of(layout, work.region, order, move)
    best_choice = first
    for choice in range(first, last + 1):
        terms = weighted_terms(layout.terms, order, choice, work.weights.orders)
        high = total if choice == NO_ORDER else min(total + terms.most, layout.highest[order])
        cost, target = cheapest(work.pool, after, total + terms.least, high, total, terms.price)
        if cost + terms.setup < best:
            best = cost + terms.setup
            reached = target
            best_choice = choice
    return best, reached, best_choice
