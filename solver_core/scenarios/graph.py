"""An uncertainty set as a graph, whose shortest and longest paths are the best and worst scenario.

In this file a budget is always the uncertainty budget, the paper's Γ: a number of deviations.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, kernel
from solver_core.problem.uncertainty import Uncertainty
from solver_core.scenarios.lattice import NO_MOVE, Cells, Lattice

# The sign by which `longest_path` multiplies the costs.
BEST = -1.0
WORST = 1.0
# More budget than any path spends, with room to add to it.
_ENDLESS = 2**62


class Graph(NamedTuple):
    """An acyclic graph whose paths, from the first node to the last, are the scenarios of one set.

    Each array has one entry per node: a cell with some budget left.
    """

    cell: Ints
    after_close: Ints  # the next node, or NO_MOVE
    after_arrival: Ints


class Scenario(NamedTuple):
    """A path: its stock cost, and the period in which each order arrives."""

    stock_cost: float
    arrivals: Ints


def deviations(lateness: Ints, uncertainty: Uncertainty) -> Ints:
    """The budget that arriving this late, or early, uses up."""
    most = {"all": 0, "count": 1, "total": _ENDLESS}[uncertainty.type]
    return np.minimum(np.abs(lateness), most)


def scenario_graph(lattice: Lattice, uncertainty: Uncertainty) -> Graph:
    """The paper's G', with nodes merged where more budget is left than can still be spent."""
    cells = lattice.cells
    return Graph(*_expand(cells, deviations(cells.lateness, uncertainty), uncertainty.budget or 0))


def best_scenario(lattice: Lattice, graph: Graph, cell_costs: Floats) -> Scenario:
    """The scenario of `graph` in which these costs of closing each cell sum to the least."""
    return _extreme(lattice, graph, cell_costs, BEST)


def worst_scenario(lattice: Lattice, graph: Graph, cell_costs: Floats) -> Scenario:
    """The scenario of `graph` in which these costs of closing each cell sum to the most."""
    return _extreme(lattice, graph, cell_costs, WORST)


def _extreme(lattice: Lattice, graph: Graph, cell_costs: Floats, sign: float) -> Scenario:
    arrivals = np.empty(lattice.orders, np.int64)
    cost = longest_path(graph, lattice.cells, cell_costs, sign, arrivals)
    return Scenario(cost, arrivals)


@kernel
def longest_path(graph: Graph, cells: Cells, cell_costs: Floats, sign: float, arrivals: Ints) -> float:
    """The cost of the path that maximises `sign` times the cost, by one backward pass over the nodes.

    `cell_costs` is the cost of closing each cell, and `sign` is BEST or WORST. `arrivals` is filled in with
    the period in which each order arrives on that path.
    """
    cell, after_close, after_arrival = graph
    nodes = len(cell)
    # The longest way on from each node. One more entry, at the end, is what NO_MOVE reads.
    ahead = np.empty(nodes + 1)
    ahead[nodes - 1] = 0.0
    ahead[NO_MOVE] = -np.inf
    for node in range(nodes - 2, -1, -1):
        closing = ahead[after_close[node]] + sign * cell_costs[cell[node]]
        ahead[node] = max(closing, ahead[after_arrival[node]])
    node = 0
    order = 0
    while order < len(arrivals):
        closing = ahead[after_close[node]] + sign * cell_costs[cell[node]]
        arriving = ahead[after_arrival[node]]
        # Ties go to the nominal lead time, so a scenario shows only deviations that matter.
        if arriving > closing or (arriving == closing and cells.lateness[cell[node]] >= 0):
            arrivals[order] = cells.period[cell[node]]
            node = after_arrival[node]
            order += 1
        else:
            node = after_close[node]
    return abs(float(ahead[0]))


@kernel
def _budget_ahead(cells: Cells, spent_on_arrival: Ints) -> tuple[Ints, Ints]:
    """The least and the most budget that the rest of a path from each cell uses."""
    least = np.empty(len(cells.period), np.int64)
    most = np.empty(len(cells.period), np.int64)
    least[-1] = 0
    most[-1] = 0
    for cell in range(len(least) - 2, -1, -1):
        least[cell] = _ENDLESS
        most[cell] = 0
        for after, spent in (
            (cells.after_close[cell], 0),
            (cells.after_arrival[cell], spent_on_arrival[cell]),
        ):
            if after != NO_MOVE:
                least[cell] = min(least[cell], least[after] + spent)
                most[cell] = max(most[cell], most[after] + spent)
    return least, most


@kernel
def _budget_left(
    cells: Cells, spent_on_arrival: Ints, budget: int, least: Ints, most: Ints
) -> tuple[Ints, Ints]:
    """The range of budget left with which a path can reach each cell and still finish."""
    low = np.empty(len(least), np.int64)
    high = np.empty(len(least), np.int64)
    low[:] = _ENDLESS
    high[:] = -1
    low[0] = min(budget, most[0])
    high[0] = low[0]
    for cell in range(len(least)):
        for after, spent in (
            (cells.after_close[cell], 0),
            (cells.after_arrival[cell], spent_on_arrival[cell]),
        ):
            if after != NO_MOVE and high[cell] - spent >= least[after]:
                low[after] = min(low[after], max(low[cell] - spent, least[after]), most[after])
                high[after] = max(high[after], min(high[cell] - spent, most[after]))
    return low, high


@kernel
def _expand(cells: Cells, spent_on_arrival: Ints, budget: int) -> tuple[Ints, Ints, Ints]:
    """The fields of a `Graph` with one node for each cell and each budget that can be left there."""
    least, most = _budget_ahead(cells, spent_on_arrival)
    low, high = _budget_left(cells, spent_on_arrival, budget, least, most)
    # The node of a cell with `left` of the budget is `base[cell] + left`.
    base = np.empty(len(low), np.int64)
    nodes = 0
    for cell in range(len(low)):
        base[cell] = nodes - low[cell]
        nodes += max(high[cell] - low[cell] + 1, 0)
    node_cell = np.empty(nodes, np.int64)
    after_close = np.empty(nodes, np.int64)
    after_arrival = np.empty(nodes, np.int64)
    for cell in range(len(low)):
        # Each move: where its next node goes, the cell that it leads to, and the budget that it spends.
        closing = (after_close, cells.after_close[cell], 0)
        arriving = (after_arrival, cells.after_arrival[cell], spent_on_arrival[cell])
        for left in range(low[cell], high[cell] + 1):
            node = base[cell] + left
            node_cell[node] = cell
            for moves, after, spent in (closing, arriving):
                is_allowed = after != NO_MOVE and left - spent >= least[after]
                moves[node] = base[after] + min(left - spent, most[after]) if is_allowed else NO_MOVE
    return node_cell, after_close, after_arrival
