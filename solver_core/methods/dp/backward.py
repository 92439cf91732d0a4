"""The plan DP's backward pass, which finds each node's cost-to-go, and the trace of its cheapest plan."""

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel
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
from solver_core.methods.dp.ordering import place_order
from solver_core.methods.dp.passes import FULL, SLICE, Layout, Pass, plus_cell, store, stored, weighted_terms
from solver_core.methods.shared.choices import BASE_TIER, MOST, NO_ORDER
from solver_core.scenarios.lattice import NO_MOVE


@bare_kernel
def backward(layout: Layout, work: Pass, index: int, first_free: int) -> tuple[int, int]:
    """Fills in the curves from `index` down: first `level_costs`, counted after the nodes, then `to_go`.

    Returns the next index, which is -1 at the end, and the first free row of the pool.
    """
    pool = work.pool
    nodes = len(layout.cell)
    written = 0
    while index >= 0 and written < SLICE:
        if index >= nodes:
            curve, rows = _level_cost(layout, work, first_free, index - nodes)
            low = 0.0
            high = layout.ceiling
        else:
            curve = _cost_to_go(layout, work, first_free, index)
            rows = curve.stop - first_free
            low = work.region.low[index]
            high = work.region.high[index]
        if curve.stop >= len(pool):
            return index, FULL
        if work.dearest < np.inf:
            high = min(high, span_below(pool, curve, work.dearest)[1])
        # This also moves the curve down over the scratch rows that led to it.
        curve = clip(pool, first_free, curve, low, high)
        if index >= nodes:
            store(work.level_costs, index - nodes, curve)
        else:
            store(work.to_go, index, curve)
        first_free = curve.stop
        written += rows
        index -= 1
    return index, first_free


@bare_kernel
def _level_cost(layout: Layout, work: Pass, first_free: int, level: int) -> tuple[Curve, int]:
    """The weighted cost of the cells in which `level` orders have arrived, and the rows that took."""
    pool = work.pool
    written = 0
    curve = zero(pool, first_free, 0.0, layout.ceiling)
    for cell in range(layout.level_start[level], layout.level_start[level + 1]):
        weight = work.weights.cells[cell]
        if weight > 0:
            curve = plus_cell(pool, curve.stop, curve, layout.stock_cost, cell, weight, 0.0, layout.ceiling)
            if curve.stop >= len(pool):
                break
            written += curve.stop - first_free
            curve = clip(pool, first_free, curve, 0.0, layout.ceiling)
    return curve, written


@bare_kernel
def _cost_to_go(layout: Layout, work: Pass, first_free: int, node: int) -> Curve:
    """Bellman's equation: the cheaper of taking in the next order, and of closing the period."""
    pool = work.pool
    low = work.region.low[node]
    high = work.region.high[node]
    if low > high or node == len(layout.cell) - 1:
        return zero(pool, first_free, low, high)
    cell = layout.cell[node]
    result = empty(first_free)
    if layout.after_arrival[node] != NO_MOVE:
        after = _after_arrival(layout, work, first_free, node, low, high)
        raise_by(pool, after, work.weights.deviation * layout.deviations[cell])
        result = _before_order(layout, work, after, layout.arrived[cell])
    if layout.after_close[node] != NO_MOVE:
        after = stored(work.to_go, layout.after_close[node])
        closing = plus_cell(pool, result.stop, after, layout.stock_cost, cell, work.weights.path, low, high)
        result = lower(pool, closing.stop, closing, result)
    return result


@bare_kernel
def _after_arrival(layout: Layout, work: Pass, first_free: int, node: int, low: float, high: float) -> Curve:
    """The cost-to-go once the next order is in, for the totals that it can reach from `low` to `high`."""
    order = layout.arrived[layout.cell[node]]
    reach = high + layout.terms[order, work.region.last_choice[order], MOST]
    after = clip(work.pool, first_free, stored(work.to_go, layout.after_arrival[node]), low, reach)
    return add(work.pool, after.stop, after, stored(work.level_costs, order + 1))


@bare_kernel
def _before_order(layout: Layout, work: Pass, after: Curve, order: int) -> Curve:
    """The lower envelope over the order's choices. `after` must be the last curve in the pool."""
    pool = work.pool
    first = work.region.first_choice[order]
    last = work.region.last_choice[order]
    if last == NO_ORDER:
        return after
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
            ordering = place_order(pool, result.stop, allowed, terms, may_skip)
            is_first = result.start == result.stop
            result = ordering if is_first else lower(pool, ordering.stop, result, ordering)
        elif choice == BASE_TIER:
            skips_within = False
    if first == NO_ORDER and not skips_within:
        result = lower(pool, result.stop, after, result)
    return result


@bare_kernel
def trace(layout: Layout, work: Pass, first_free: int, totals: Floats, arrivals: Ints) -> tuple[float, int]:
    """Reads the cheapest plan and its path off a finished backward pass, into `totals` and `arrivals`.

    Returns its value, which is infinite if the region is empty, and the first free row of the pool.
    """
    pool = work.pool
    region = work.region
    value = value_at(pool, stored(work.to_go, 0), 0.0) + value_at(pool, stored(work.level_costs, 0), 0.0)
    if value == np.inf:
        return value, first_free
    node = 0
    totals[0] = 0.0
    for order in range(len(arrivals)):
        total = totals[order]
        best = np.inf
        best_node = node
        totals[order + 1] = total
        waited = 0.0
        while node != NO_MOVE and region.low[node] <= total <= region.high[node]:
            cell = layout.cell[node]
            if layout.after_arrival[node] != NO_MOVE:
                after = _after_arrival(layout, work, first_free, node, total, total)
                if after.stop >= len(pool):
                    return value, FULL
                cost, reached = _best_order(layout, work, after, order, total)
                cost += waited + work.weights.deviation * layout.deviations[cell]
                if cost < best:
                    best = cost
                    best_node = node
                    totals[order + 1] = reached
            waited += work.weights.path * cost_at(layout.stock_cost, cell, total)
            node = layout.after_close[node]
        arrivals[order] = layout.period[layout.cell[best_node]]
        node = layout.after_arrival[best_node]
    return value, first_free


@bare_kernel
def _best_order(layout: Layout, work: Pass, after: Curve, order: int, total: float) -> tuple[float, float]:
    """The least cost-to-go from one `total` before the order, and the total that the order brings it to."""
    best = np.inf
    reached = total
    for choice in range(work.region.first_choice[order], work.region.last_choice[order] + 1):
        terms = weighted_terms(layout.terms, order, choice, work.weights.orders)
        high = total if choice == NO_ORDER else min(total + terms.most, layout.highest[order])
        cost, target = cheapest(work.pool, after, total + terms.least, high, total, terms.price)
        if cost + terms.setup < best:
            best = cost + terms.setup
            reached = target
    return best, reached
