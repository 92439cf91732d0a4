"""An uncertainty set as a graph, whose shortest and longest paths are the best and worst scenario."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, kernel
from solver_core.problem.uncertainty import Uncertainty
from solver_core.scenarios.lattice import Lattice


class Graph(NamedTuple):
    """A node is a cell with some budget left. Paths run from the first node to the last."""

    cell: Ints
    after_close: Ints  # -1 where the move is not allowed
    after_arrival: Ints


class Scenario(NamedTuple):
    stock_cost: float
    arrivals: Ints


def spending(lateness: Ints, uncertainty: Uncertainty) -> Ints:
    """The budget that arriving this late, or early, uses up."""
    most = {"all": 0, "count": 1, "total": np.iinfo(np.int64).max}[uncertainty.type]
    return np.minimum(np.abs(lateness), most)


def scenario_graph(lattice: Lattice, uncertainty: Uncertainty) -> Graph:
    """The paper's G', with nodes merged where more budget is left than can still be spent."""
    cells = lattice.cells
    spend = spending(cells.lateness, uncertainty)
    return Graph(*_expand(cells.after_close, cells.after_arrival, spend, uncertainty.budget or 0))


def best_scenario(lattice: Lattice, graph: Graph, cell_costs: Floats) -> Scenario:
    return _extreme(lattice, graph, cell_costs, -1.0)


def worst_scenario(lattice: Lattice, graph: Graph, cell_costs: Floats) -> Scenario:
    return _extreme(lattice, graph, cell_costs, 1.0)


def _extreme(lattice: Lattice, graph: Graph, cell_costs: Floats, sign: float) -> Scenario:
    arrivals = np.empty(lattice.orders, np.int64)
    cost = longest_path(graph, lattice.cells.period, lattice.cells.lateness, cell_costs, sign, arrivals)
    return Scenario(cost, arrivals)


@kernel
def longest_path(
    graph: Graph, period: Ints, lateness: Ints, cell_costs: Floats, sign: float, arrivals: Ints
) -> float:
    """The cost of the path that maximises `sign` times the cost. Fills in its `arrivals`."""
    cell, after_close, after_arrival = graph
    nodes = len(cell)
    ahead = np.empty(nodes + 1)
    ahead[nodes - 1], ahead[nodes] = 0.0, -np.inf  # a missing move, -1, reads the second
    for node in range(nodes - 2, -1, -1):
        ahead[node] = max(
            ahead[after_close[node]] + sign * cell_costs[cell[node]], ahead[after_arrival[node]]
        )
    node = order = 0
    while order < len(arrivals):
        closing = ahead[after_close[node]] + sign * cell_costs[cell[node]]
        arriving = ahead[after_arrival[node]]
        # Ties go to the nominal lead time, so a scenario shows only deviations that matter.
        if arriving > closing or (arriving == closing and lateness[cell[node]] >= 0):
            arrivals[order] = period[cell[node]]
            node, order = after_arrival[node], order + 1
        else:
            node = after_close[node]
    return abs(float(ahead[0]))


@kernel
def _spend_ahead(after_close: Ints, after_arrival: Ints, spend: Ints) -> tuple[Ints, Ints]:
    """The least and the most budget that the rest of a path from each cell uses."""
    least, most = np.empty(len(spend), np.int64), np.empty(len(spend), np.int64)
    least[-1] = most[-1] = 0
    for cell in range(len(spend) - 2, -1, -1):
        least[cell], most[cell] = 2**62, 0
        for after, used in ((after_close[cell], 0), (after_arrival[cell], spend[cell])):
            if after >= 0:
                least[cell] = min(least[cell], least[after] + used)
                most[cell] = max(most[cell], most[after] + used)
    return least, most


@kernel
def _expand(after_close: Ints, after_arrival: Ints, spend: Ints, budget: int) -> tuple[Ints, Ints, Ints]:
    least, most = _spend_ahead(after_close, after_arrival, spend)
    cells = len(spend)
    # The range of budget left with which a path can reach each cell and still finish.
    low, high, start = np.empty(cells, np.int64), np.empty(cells, np.int64), np.empty(cells, np.int64)
    low[:], high[:] = 2**62, -1
    low[0] = high[0] = min(budget, most[0])
    nodes = 0
    for cell in range(cells):
        start[cell] = nodes - low[cell]
        nodes += max(high[cell] - low[cell] + 1, 0)
        for after, used in ((after_close[cell], 0), (after_arrival[cell], spend[cell])):
            if after >= 0 and high[cell] - used >= least[after]:
                low[after] = min(low[after], max(low[cell] - used, least[after]), most[after])
                high[after] = max(high[after], min(high[cell] - used, most[after]))
    node_cell, closed, received = (
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
    )
    for cell in range(cells):
        for left in range(low[cell], high[cell] + 1):
            node_cell[start[cell] + left] = cell
            for moves, after, used in (
                (closed, after_close[cell], 0),
                (received, after_arrival[cell], spend[cell]),
            ):
                allowed = after >= 0 and left - used >= least[after]
                moves[start[cell] + left] = start[after] + min(left - used, most[after]) if allowed else -1
    return node_cell, closed, received
