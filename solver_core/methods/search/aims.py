"""Scenarios that aim at orders, where plain ones aim at periods.

A mix of one plan and its shifted copies leaves no period with a whole order, so a scenario that delays fixed
periods mostly hits nothing. An aim follows the order: "the first order placed in periods 10 to 12 is two
periods late". Whatever the plan, that hits at most one order, and spends no more than a known part of the
uncertainty budget. So each plan still meets a true scenario, and its cost there is at most its worst cost.

An aimed order comes one period early, or a few late, and then holds up those behind it. Its slots are the
periods that this can move off their on-time cells: slot 0 is the one before it is due, slot 1 the next.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core.compiled import Floats, Ints, inlined_kernel
from solver_core.methods.dp.recent import NO_MEMORY, RecentOrders, recent_orders
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.problem.uncertainty import Uncertainty
from solver_core.scenarios.graph import deviations
from solver_core.scenarios.lattice import NO_MOVE, Lattice

# Latenesses, in periods.
EARLY = -1
ON_TIME = 0
Latenesses = NDArray[np.int8]
# The columns of an aim: its stretch of order periods, the most lateness that it may use, the deviations set
# aside for it, and the cells between which the rest of its scenario is on time.
FIRST, LAST, MOST_LATE, SPENT, FROM_CELL, TO_CELL = range(6)
# The DP's work doubles with each period of lateness, and grows in step with the longest interval.
_MOST_LATE_AIMED = 4
_LONGEST_INTERVAL = 12
_MOST_NODES = 30_000
# A stretch should hold an order of every good plan, so it may be this much longer than a usual interval.
_SPARE_INTERVAL = 2


class Aims(NamedTuple):
    """Every aim that a scenario may take, and what the DP must remember to price them."""

    table: Ints  # by aim and column, sorted by `FROM_CELL`
    on_time_cell: Ints  # by order and slot
    moved_cell: Ints  # by order and slot; NO_MOVE where the order cannot move that period
    deviations: Ints  # by cell: of an arrival there
    most_deviations: int
    longest_interval: int
    recent: RecentOrders

    def nothing_moved(self) -> Floats:
        """Zeros by order, interval and slot."""
        orders, slots = self.moved_cell.shape
        return np.zeros((orders, self.longest_interval + 1, slots))


def no_aims(lattice: Lattice) -> Aims:
    """For plain scenarios alone."""
    no_slots = np.zeros((lattice.orders, 0), np.int64)
    return Aims(np.zeros((0, 6), np.int64), no_slots, no_slots, np.zeros(0, np.int64), 0, 0, NO_MEMORY)


def useful_aims(incumbent: Incumbent, graph_nodes: int) -> Aims | None:
    """Aims that suit the best plan so far, unless they cannot help or would be too slow to price.

    `graph_nodes` is the size of the DP without a memory.
    """
    lattice = incumbent.objective.lattice
    uncertainty, graph = incumbent.objective.worst_set
    intervals = np.diff(np.flatnonzero(incumbent.plan.quantities))
    # With deviations to spare a scenario need not aim. With no setups, empty orders draw its aims for free.
    is_short_of_deviations = len(graph.cell) > len(lattice.cells.period)
    if not (uncertainty.budget and is_short_of_deviations and incumbent.grid.setup_matters.any()):
        return None
    if not len(intervals):
        return None
    window = max(int((lattice.latest - lattice.nominal).max()), 1)
    most_late = min(window, uncertainty.budget, _MOST_LATE_AIMED)
    longest_interval = min(round(intervals.mean()) + _SPARE_INTERVAL, _LONGEST_INTERVAL)
    if graph_nodes * len(recent_orders(most_late, longest_interval).following) > _MOST_NODES:
        return None
    return aims_of(lattice, uncertainty, most_late, longest_interval)


def aims_of(lattice: Lattice, uncertainty: Uncertainty, most_late: int, longest_interval: int) -> Aims:
    """The aims that make an order up to `most_late` late, in stretches of up to `longest_interval`."""
    nominal = lattice.nominal
    orders = np.arange(lattice.orders)
    periods = nominal[:, None] + np.arange(EARLY, most_late)
    # An order that is late may hold up only as many others as the DP remembers.
    latest = np.minimum(lattice.latest, np.append(nominal, [lattice.latest[-1]] * most_late)[most_late:])
    may_move = periods < latest[:, None]
    may_move[:, 0] = (periods[:, 0] >= np.append(nominal[0], nominal[:-1])) & (lattice.earliest < nominal)
    arrived = orders[:, None] + (periods < nominal[:, None])
    on_time_cell = lattice.cell_at(nominal.searchsorted(periods, "right"), periods)

    # By order and most lateness: the first period that stays on time, and the deviations that it may take.
    until = nominal[:, None] + np.cumsum(may_move[:, 1:], axis=1)
    spent = np.empty_like(until)
    for order in orders:
        lateness = np.maximum(until[order, :, None] - nominal[order:], 0)
        spent[order] = deviations(lateness, uncertainty).sum(axis=1)
    spent = np.maximum(spent, may_move[:, :1])

    table = []
    for first in range(lattice.orders):
        from_cell = lattice.cell_at(first, nominal[first] - may_move[first, 0])
        for last in range(first, min(first + longest_interval, lattice.orders)):
            for late in range(most_late):
                period = until[first : last + 1, late].max()
                to_cell = lattice.cell_at(max(int(nominal.searchsorted(period)), last + 1), period)
                table.append((first, last, late + 1, spent[first : last + 1, late].max(), from_cell, to_cell))
    return Aims(
        table=np.array(table),
        on_time_cell=np.where(may_move, on_time_cell, NO_MOVE),
        moved_cell=np.where(may_move, lattice.cell_at(arrived, periods), NO_MOVE),
        deviations=deviations(lattice.cells.lateness, uncertainty),
        most_deviations=uncertainty.budget or 0,
        longest_interval=longest_interval,
        recent=recent_orders(most_late, longest_interval),
    )


@inlined_kernel
def slots_of(lateness: int) -> tuple[int, int]:
    """The range of slots that an order moves by being this late."""
    return (0, 1) if lateness == EARLY else (1, lateness + 1)


@inlined_kernel
def extra_cost(aims: Aims, cell_costs: Floats, order: int, lateness: int) -> float:
    """What it adds to a plan with these costs of closing each cell, if one order is this late."""
    extra = 0.0
    for slot in range(*slots_of(lateness)):
        extra += cell_costs[aims.moved_cell[order, slot]] - cell_costs[aims.on_time_cell[order, slot]]
    return extra


@inlined_kernel
def may_be(aims: Aims, order: int, lateness: int) -> bool:
    """Whether an aim can make the order this late."""
    return lateness == ON_TIME or bool(aims.moved_cell[order, max(lateness, 0)] != NO_MOVE)
