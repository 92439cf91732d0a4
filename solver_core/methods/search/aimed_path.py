"""Separation with aims: the scenario that costs a mix of plans most, as a longest path through the cells."""

import numpy as np

from solver_core.compiled import Floats, Ints, inlined_kernel, kernel
from solver_core.methods.search.aims import (
    EARLY,
    FIRST,
    FROM_CELL,
    LAST,
    MOST_LATE,
    ON_TIME,
    SPENT,
    TO_CELL,
    Aims,
    Latenesses,
    may_be,
)
from solver_core.scenarios.lattice import NO_MOVE, Cells

# A path's moves beside the aims, which count from 0.
_CLOSE = -2
_ARRIVE = -1


@kernel
def worst_with_aims(
    aims: Aims, cells: Cells, cell_costs: Floats, extras: Floats, arrivals: Ints, aimed: Latenesses
) -> float:
    """The most that a mix's stock can cost in a scenario with aims: a longest path on which aims are jumps.

    `extras` is the mix's `extra_cost`, by order, interval and lateness less EARLY. Fills in the scenario:
    the `arrivals` if no aim hits, and by order and interval how late an order is `aimed` to be.
    """
    gains = _gains(aims, extras)
    on_time_cost = _on_time_cost(cells, cell_costs)
    # By cell and deviations left: the longest way on, and its first move. The last row is what NO_MOVE reads.
    ahead = np.empty((len(cell_costs) + 1, aims.most_deviations + 1))
    moves = np.empty(ahead.shape, np.int64)
    ahead[NO_MOVE].fill(-np.inf)
    ahead[len(cell_costs) - 1].fill(0.0)
    aim = len(aims.table) - 1
    for cell in range(len(cell_costs) - 2, -1, -1):
        for left in range(ahead.shape[1]):
            ahead[cell, left] = cell_costs[cell] + ahead[cells.after_close[cell], left]
            moves[cell, left] = _CLOSE
        _consider(ahead, moves, cell, _ARRIVE, cells.after_arrival[cell], aims.deviations[cell], 0.0)
        while aim >= 0 and aims.table[aim, FROM_CELL] == cell:
            to_cell = aims.table[aim, TO_CELL]
            cost = gains[aim] + on_time_cost[cell] - on_time_cost[to_cell]
            _consider(ahead, moves, cell, aim, to_cell, aims.table[aim, SPENT], cost)
            aim -= 1

    aimed.fill(ON_TIME)
    cell = 0
    left = aims.most_deviations
    while cells.arrived[cell] < len(arrivals):
        move = moves[cell, left]
        if move == _CLOSE:
            cell = cells.after_close[cell]
        elif move == _ARRIVE:
            arrivals[cells.arrived[cell]] = cells.period[cell]
            left -= aims.deviations[cell]
            cell = cells.after_arrival[cell]
        else:
            _take_aim(aims, extras, move, aimed)
            left -= aims.table[move, SPENT]
            while cell != aims.table[move, TO_CELL]:
                if _is_due(cells, cell):
                    arrivals[cells.arrived[cell]] = cells.period[cell]
                cell = _next_on_time(cells, cell)
    return float(ahead[0, aims.most_deviations])


@inlined_kernel
def _consider(
    ahead: Floats, moves: Ints, cell: int, move: int, to_cell: int, spent: int, cost: float
) -> None:
    for left in range(spent, ahead.shape[1]):
        if cost + ahead[to_cell, left - spent] > ahead[cell, left]:
            ahead[cell, left] = cost + ahead[to_cell, left - spent]
            moves[cell, left] = move


@inlined_kernel
def _is_due(cells: Cells, cell: int) -> bool:
    return bool(cells.after_arrival[cell] != NO_MOVE and cells.lateness[cell] >= 0)


@inlined_kernel
def _next_on_time(cells: Cells, cell: int) -> int:
    return int(cells.after_arrival[cell] if _is_due(cells, cell) else cells.after_close[cell])


@kernel
def _on_time_cost(cells: Cells, cell_costs: Floats) -> Floats:
    """By cell: the cost from there on, if every order that still can comes on time."""
    ahead = np.zeros(len(cell_costs))
    for cell in range(len(cell_costs) - 2, -1, -1):
        ahead[cell] = ahead[_next_on_time(cells, cell)] + (0.0 if _is_due(cells, cell) else cell_costs[cell])
    return ahead


@kernel
def _gains(aims: Aims, extras: Floats) -> Floats:
    """By aim: what it adds to the mix's cost, with the worst lateness for each order that it may hit."""
    orders, intervals, _ = extras.shape
    most_late = aims.moved_cell.shape[1] - 1
    # By order, least interval and most lateness.
    from_interval = np.zeros((orders, intervals + 1, most_late + 1))
    for order in range(orders):
        for interval in range(intervals - 1, 0, -1):
            gain = max(extras[order, interval, 0], 0.0)
            for late in range(1, most_late + 1):
                gain = max(gain, extras[order, interval, late - EARLY])
                from_interval[order, interval, late] = from_interval[order, interval + 1, late] + gain
    gains = np.zeros(len(aims.table))
    for aim in range(len(gains)):
        first = aims.table[aim, FIRST]
        for order in range(first, aims.table[aim, LAST] + 1):
            # An order is the first of the stretch if the one before it lies outside.
            gains[aim] += from_interval[order, order - first + 1, aims.table[aim, MOST_LATE]]
    return gains


@kernel
def _take_aim(aims: Aims, extras: Floats, aim: int, aimed: Latenesses) -> None:
    """Sets the lateness behind `_gains`. An order that the mix lacks gets the one that hurts most overall."""
    first = aims.table[aim, FIRST]
    stretch = range(first, aims.table[aim, LAST] + 1)
    choices = aims.table[aim, MOST_LATE] - EARLY + 1
    overall = np.zeros(choices)
    for order in stretch:
        for interval in range(order - first + 1, aimed.shape[1]):
            for choice in range(choices):
                overall[choice] += extras[order, interval, choice]
    usual = _first_largest(overall)
    for order in stretch:
        for interval in range(order - first + 1, aimed.shape[1]):
            extra = extras[order, interval, :choices]
            worst = _first_largest(extra)
            if may_be(aims, order, usual + EARLY) and extra[usual] == extra[worst]:
                aimed[order, interval] = usual + EARLY
            elif extra[worst] > 0:
                aimed[order, interval] = worst + EARLY


@inlined_kernel
def _first_largest(values: Floats) -> int:
    """`argmax`, which numba takes a second to compile."""
    largest = 0
    for index in range(1, len(values)):
        if values[index] > values[largest]:
            largest = index
    return largest
