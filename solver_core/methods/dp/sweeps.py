"""The passes of the plan DP over a scenario graph, with one curve of the running total per node.

A pass does a slice of its work and returns where to go on, so its caller can watch the clock.
It returns `FULL` as the new top if the pool ran out.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel
from solver_core.methods.dp.curves import (
    Curve,
    add,
    cheapest,
    clip,
    line,
    lower,
    mirror,
    raise_by,
    span_below,
    stock_cost,
)
from solver_core.methods.dp.ordering import Terms, place_order

FULL = -1
# Rows written between two looks at the clock: some tens of milliseconds.
_SLICE = 2_000_000
OFF, ON, FREE = 0, 1, 2


class Layout(NamedTuple):
    """What stays the same between passes. Quantities are in steps of the grid, and costs per step."""

    cell: Ints  # by node
    after_close: Ints
    after_arrival: Ints
    arrived: Ints  # by cell
    period: Ints
    spend: Ints  # of the best case's budget, if the next order arrives here and the graph does not count it
    stock: Floats  # by cell: need, holding cost, backorder cost
    level_start: Ints
    terms: Floats  # by order: see `Terms`
    ceiling: float  # no total passes this
    margin: float  # 1 if a plan may lie between two steps, else 0


class Pass(NamedTuple):
    """One problem on a layout, and the room to solve it."""

    weights: Floats  # by cell: of its cost, whatever the path
    order_weight: float
    path_weight: float  # of the stock cost along the graph's path
    spend_price: float
    low: Floats  # by node: the range of the total
    high: Floats
    setups: Ints  # by order: OFF, ON or FREE
    pool: Floats
    curves: Ints  # the cost to go of each node, then the weighted cell costs of each level


@bare_kernel
def _curve(curves: Ints, index: int) -> Curve:
    return curves[index, 0], curves[index, 1]


@bare_kernel
def _terms(layout: Layout, work: Pass, order: int) -> Terms:
    terms, weight = layout.terms, work.order_weight
    return weight * terms[order, 0], weight * terms[order, 1], terms[order, 2], terms[order, 3]


@bare_kernel
def _plus_cell(
    pool: Floats, top: int, curve: Curve, stock: Floats, cell: int, weight: float, low: float, high: float
) -> Curve:
    cost = stock_cost(pool, top, stock[cell, 0], weight * stock[cell, 1], weight * stock[cell, 2], low, high)
    return add(pool, cost[1], curve, cost)


@bare_kernel
def _level_cost(layout: Layout, work: Pass, top: int, level: int) -> tuple[Curve, int]:
    """The weighted cost of the cells in which `level` orders have arrived, and the rows that took."""
    pool, written = work.pool, 0
    curve = line(pool, top, 0.0, layout.ceiling)
    for cell in range(layout.level_start[level], layout.level_start[level + 1]):
        if work.weights[cell] > 0:
            curve = _plus_cell(
                pool, curve[1], curve, layout.stock, cell, work.weights[cell], 0.0, layout.ceiling
            )
            if curve[1] >= len(pool):
                break
            written += curve[1] - top
            curve = clip(pool, top, curve, 0.0, layout.ceiling)
    return curve, written


@bare_kernel
def _with_level(layout: Layout, work: Pass, top: int, curve: Curve, level: int) -> Curve:
    return add(work.pool, top, curve, _curve(work.curves, len(layout.cell) + level))


@bare_kernel
def _cost_to_go(layout: Layout, work: Pass, top: int, node: int) -> Curve:
    pool, low, high, cell = work.pool, work.low[node], work.high[node], layout.cell[node]
    closed, received, order = layout.after_close[node], layout.after_arrival[node], layout.arrived[cell]
    if low > high or node == len(layout.cell) - 1:
        return line(pool, top, low, high)
    result = (top, top)
    if received >= 0:
        terms, setup = _terms(layout, work, order), work.setups[order]
        result = clip(
            pool, top, _curve(work.curves, received), low, high + (0.0 if setup == OFF else terms[3])
        )
        result = _with_level(layout, work, result[1], result, order + 1)
        raise_by(pool, result, work.spend_price * layout.spend[cell])
        if setup != OFF:
            result = place_order(pool, result[1], result, terms, setup == FREE)
    if closed >= 0:
        after = _curve(work.curves, closed)
        closing = _plus_cell(pool, result[1], after, layout.stock, cell, work.path_weight, low, high)
        result = lower(pool, closing[1], closing, result)
    return result


@bare_kernel
def backward(layout: Layout, work: Pass, index: int, top: int) -> tuple[int, int]:
    """Fills `curves` from `index` down to 0. Returns the next index and the new top."""
    pool, nodes, written = work.pool, len(layout.cell), 0
    while index >= 0 and written < _SLICE:
        if index >= nodes:
            curve, rows = _level_cost(layout, work, top, index - nodes)
            low, high = 0.0, layout.ceiling
        else:
            curve = _cost_to_go(layout, work, top, index)
            low, high, rows = work.low[index], work.high[index], curve[1] - top
        if curve[1] >= len(pool):
            return index, FULL
        work.curves[index, 0], work.curves[index, 1] = clip(pool, top, curve, low, high)
        index, top, written = index - 1, work.curves[index, 1], written + rows
    return index, top


@bare_kernel
def trace(layout: Layout, work: Pass, top: int, totals: Floats, arrivals: Ints) -> tuple[float, int]:
    """Reads the cheapest plan and its path off a finished backward pass, and returns its value."""
    pool, node, total = work.pool, 0, 0.0
    value = cheapest(pool, _curve(work.curves, 0), total, total, total, 0.0)[0]
    if value == np.inf:
        return value, top
    value += cheapest(pool, _curve(work.curves, len(layout.cell)), total, total, total, 0.0)[0]
    totals[0] = total
    for order in range(len(arrivals)):
        setup, price, least, most = _terms(layout, work, order)
        best, best_node, best_total, waited = np.inf, node, total, 0.0
        while node >= 0 and work.low[node] <= total <= work.high[node]:
            cell, received = layout.cell[node], layout.after_arrival[node]
            if received >= 0:
                after = clip(pool, top, _curve(work.curves, received), total, total + most)
                after = _with_level(layout, work, after[1], after, order + 1)
                if after[1] >= len(pool):
                    return value, FULL
                cost, reached = np.inf, total
                if work.setups[order] != ON:
                    cost = cheapest(pool, after, total, total, total, 0.0)[0]
                if work.setups[order] != OFF:
                    ordering, target = cheapest(pool, after, total + least, total + most, total, price)
                    if ordering + setup < cost:
                        cost, reached = ordering + setup, target
                cost += work.spend_price * layout.spend[cell]
                if waited + cost < best:
                    best, best_node, best_total = waited + cost, node, reached
            stock = total - layout.stock[cell, 0]
            waited += work.path_weight * max(stock * layout.stock[cell, 1], -stock * layout.stock[cell, 2])
            node = layout.after_close[node]
        arrivals[order] = layout.period[layout.cell[best_node]]
        node, total = layout.after_arrival[best_node], best_total
        totals[order + 1] = total
    return value, top


@bare_kernel
def _least_through(work: Pass, top: int, curve: Curve, node: int) -> tuple[float, int]:
    through = add(work.pool, top, curve, _curve(work.curves, node))
    return cheapest(work.pool, through, 0.0, np.inf, 0.0, 0.0)[0], through[1]


@bare_kernel
def forward(
    layout: Layout, work: Pass, cutoff: float, reached: Ints, possible: Ints, node: int, top: int
) -> tuple[int, int]:
    """After a backward pass, cuts `low` and `high` to where a plan's value can be within `cutoff`.

    `reached` holds each node's cost so far. `possible[order, choice]` is set where such a plan can have that
    setup OFF or ON.
    """
    pool, first_top = work.pool, top
    while node < len(layout.cell) and top - first_top < _SLICE // 20:
        cell, closed, received = layout.cell[node], layout.after_close[node], layout.after_arrival[node]
        through = add(pool, top, _curve(reached, node), _curve(work.curves, node))
        low, high = span_below(pool, through, cutoff)
        low, high = max(low - layout.margin, work.low[node]), min(high + layout.margin, work.high[node])
        here = clip(pool, through[1], _curve(reached, node), low, high)
        closing = arriving = (here[1], here[1])
        if low <= high and closed >= 0:
            closing = _plus_cell(pool, here[1], here, layout.stock, cell, work.path_weight, low, high)
            arriving = closing = lower(pool, closing[1], closing, _curve(reached, closed))
        if low <= high and received >= 0:
            arriving = _receive(layout, work, closing[1], here, node, cutoff, reached, possible)
        if arriving[1] >= len(pool):
            return node, FULL
        for after, curve in ((closed, closing), (received, arriving)):
            if low <= high and after >= 0:
                reached[after, 0], reached[after, 1] = clip(
                    pool, top, curve, work.low[after], work.high[after]
                )
                top = reached[after, 1]
        work.low[node], work.high[node] = low, high
        node += 1
    return node, top


@bare_kernel
def _receive(
    layout: Layout, work: Pass, top: int, here: Curve, node: int, cutoff: float, reached: Ints, possible: Ints
) -> Curve:
    pool, received, order = work.pool, layout.after_arrival[node], layout.arrived[layout.cell[node]]
    result = clip(pool, top, _curve(reached, received), 0.0, np.inf)
    for choice in (OFF, ON):
        if work.setups[order] != choice and work.setups[order] != FREE:
            continue
        curve, top = here, result[1]
        if choice == ON:
            curve = mirror(pool, top, here)
            curve = place_order(pool, curve[1], curve, _terms(layout, work, order), False)
            curve = mirror(pool, curve[1], curve)
            top = curve[1]
        curve = _with_level(layout, work, top, curve, order + 1)
        raise_by(pool, curve, work.spend_price * layout.spend[layout.cell[node]])
        least, top = _least_through(work, curve[1], curve, received)
        if top >= len(pool):
            return top, top
        if least <= cutoff:
            possible[order, choice] = 1
            result = lower(pool, curve[1], result, curve)
    return result
