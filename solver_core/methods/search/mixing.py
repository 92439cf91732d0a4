"""The compiled steps of the master problem: the cheapest mix of known plans, against known scenarios.

    min      sum of share[j] * own cost[j]  +  worst weight * worst  +  penalty * excess
    so that  the shares sum to 1,  worst - excess <= cap,  and  worst >= the mix's cost in each scenario

The best case's budget may be one more such row. A mix's cost is the mix of its plans' costs.
All costs are scaled to about 1.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel, kernel
from solver_core.methods.search.simplex import (
    TOLERANCE,
    Tableau,
    add_constraint,
    add_variable,
    clear,
    optimise,
)
from solver_core.scenarios.graph import Graph, longest_path
from solver_core.scenarios.lattice import Cells

# The variables and constraints that come before those of the plans and scenarios.
WORST, EXCESS = 0, 1
_SHARES, _CAP, SPEND = 0, 1, 2
FIXED = 3
SOLVED, BUSY, CROWDED, STUCK = range(4)
# A scaled cost beyond this would drown the others in the simplex. Such a plan is of no use either way.
_DEAREST = 1e6
# Graph nodes visited between two looks at the clock: some tens of milliseconds.
_SLICE = 10_000_000


class Costing(NamedTuple):
    """How a plan is costed, with quantities in steps of the grid."""

    cells: Cells
    step: float
    setup_cost: Floats
    unit_cost: Floats
    forced: Ints  # 1 where the setup is paid even with no order
    cell_weights: Floats
    best_weight: float
    worst_weight: float
    cap: float
    spend: Ints  # by cell, and the most in all: the best case's budget, where the DP only prices it
    budget: float
    penalty: float  # per unit of excess, both scaled
    value_scale: float
    worst_scale: float


class Book(NamedTuple):
    """The plans and scenarios in the master, and its solution."""

    steps: Floats  # by plan
    arrivals: Ints
    cell_costs: Floats
    order_cost: Floats
    closed: Ints  # by scenario: the cell in which each demand period closes
    used: Ints  # plans, scenarios
    # By variable and by constraint: its value if it is basic, else minus its reduced cost.
    variables: Floats
    surpluses: Floats
    scratch: Floats


@bare_kernel
def _closed_cells(costing: Costing, arrivals: Ints, closed: Ints) -> int:
    """Fills in `closed`, and returns the priced budget that these arrivals spend."""
    cells, cell, spent = costing.cells, 0, 0
    while cell < len(cells.period) - 1:
        order = cells.arrived[cell]
        if order < len(arrivals) and arrivals[order] == cells.period[cell]:
            cell, spent = cells.after_arrival[cell], spent + costing.spend[cell]
        else:
            if cells.demand_index[cell] >= 0:
                closed[cells.demand_index[cell]] = cell
            cell += 1
    return spent


@bare_kernel
def _cost_in(book: Book, plan: int, scenario: int) -> float:
    cost, cell_costs, closed = book.order_cost[plan], book.cell_costs[plan], book.closed[scenario]
    for period in range(len(closed)):
        cost += cell_costs[closed[period]]
    return float(cost)


@bare_kernel
def enter_plan(tableau: Tableau, book: Book, costing: Costing) -> float:
    """Enters the next plan of the book, and returns its reduced cost."""
    plan, cells = book.used[0], costing.cells
    steps, costs, ordering = book.steps[plan], book.cell_costs[plan], 0.0
    for order in range(len(steps) - 1):
        size = steps[order + 1] - steps[order]
        ordering += costing.unit_cost[order] * size * costing.step
        ordering += costing.setup_cost[order] * (size > 0 or costing.forced[order] == 1)
    own = (1 - costing.worst_weight) * ordering
    for cell in range(len(costs)):
        stock = steps[cells.arrived[cell]] * costing.step - cells.need[cell]
        costs[cell] = max(stock * cells.holding[cell], -stock * cells.backorder[cell])
        own += costing.cell_weights[cell] * costs[cell]
    book.order_cost[plan], book.scratch[SPEND] = ordering, 0.0
    if costing.best_weight:
        spare = len(book.closed) - 1
        spent = _closed_cells(costing, book.arrivals[plan], book.closed[spare])
        book.scratch[SPEND] = -spent / (costing.budget + 1)
        own += costing.best_weight * (_cost_in(book, plan, spare) - ordering)
    book.scratch[_SHARES], book.scratch[_CAP] = 1.0, 0.0
    for scenario in range(book.used[1]):
        book.scratch[FIXED + scenario] = -min(_cost_in(book, plan, scenario) / costing.worst_scale, _DEAREST)
    book.used[0] += 1
    return add_variable(tableau, FIXED + plan, book.scratch, min(own / costing.value_scale, _DEAREST))


@bare_kernel
def _enter_scenario(tableau: Tableau, book: Book, costing: Costing) -> float:
    scenario = book.used[1]
    book.scratch[WORST], book.scratch[EXCESS] = 1.0, 0.0
    for plan in range(book.used[0]):
        book.scratch[FIXED + plan] = -min(_cost_in(book, plan, scenario) / costing.worst_scale, _DEAREST)
    book.used[1] += 1
    return add_constraint(tableau, FIXED + scenario, book.scratch, 0.0)


@bare_kernel
def restart(tableau: Tableau, book: Book, costing: Costing, plans: int, scenarios: int) -> None:
    """Builds the master afresh from the first plans and scenarios of the book."""
    clear(tableau)
    scratch, ratio = book.scratch, costing.worst_scale / costing.value_scale
    add_variable(tableau, WORST, scratch, costing.worst_weight * ratio)
    add_variable(tableau, EXCESS, scratch, costing.penalty)
    scratch[WORST] = scratch[EXCESS] = 0.0
    add_constraint(tableau, _SHARES, scratch, 1.0)
    scratch[EXCESS] = 1.0
    if costing.budget < np.inf:
        add_constraint(tableau, SPEND, scratch, -costing.budget / (costing.budget + 1))
    if costing.cap < np.inf:
        scratch[WORST] = -1.0
        add_constraint(tableau, _CAP, scratch, -costing.cap / costing.worst_scale)
    book.used[0] = book.used[1] = 0
    for _ in range(scenarios):
        _enter_scenario(tableau, book, costing)
    for _ in range(plans):
        enter_plan(tableau, book, costing)


@bare_kernel
def _note(book: Book, label: int, value: float) -> None:
    if label >= 0:
        book.variables[label] = value
    else:
        book.surpluses[~label] = value


@bare_kernel
def _read(tableau: Tableau, book: Book) -> None:
    for row in range(1, tableau.size[0]):
        _note(book, tableau.basic[row], max(tableau.values[row, 0], 0.0))
    for column in range(1, tableau.size[1]):
        _note(book, tableau.nonbasic[column], -max(tableau.values[0, column], 0.0))


@kernel
def settle(
    tableau: Tableau, book: Book, costing: Costing, graph: Graph, tolerance: float, weights: Floats
) -> tuple[int, float]:
    """Solves the master, entering the mix's worst scenario until that costs at most `tolerance` more.

    Fills `weights` with the scenarios' prices summed by cell. Returns how it ended, and the prices' sum.
    """
    cells, arrivals = costing.cells, np.empty(len(costing.forced), np.int64)
    for _ in range(1 + _SLICE // (len(graph.cell) + 100_000)):
        if not optimise(tableau):
            return STUCK, 0.0
        _read(tableau, book)
        ordering, weights[:] = 0.0, 0.0
        for plan in range(book.used[0]):
            share, costs = book.variables[FIXED + plan], book.cell_costs[plan]
            if share > 0:
                ordering += share * book.order_cost[plan]
                for cell in range(len(weights)):
                    weights[cell] += share * costs[cell]
        worst = ordering + longest_path(graph, cells.period, cells.lateness, weights, 1.0, arrivals)
        allowed = max(
            book.variables[WORST], 0.0 if costing.worst_weight else costing.cap / costing.worst_scale
        )
        if worst / costing.worst_scale <= allowed + max(tolerance / costing.worst_scale, 2 * TOLERANCE):
            break
        if book.used[1] == len(book.closed) - 1:
            return CROWDED, 0.0
        _closed_cells(costing, arrivals, book.closed[book.used[1]])
        if _enter_scenario(tableau, book, costing) >= -TOLERANCE:
            _read(tableau, book)
            break
    else:
        return BUSY, 0.0
    total, weights[:] = 0.0, 0.0
    for scenario in range(book.used[1]):
        price = -book.surpluses[FIXED + scenario] * costing.value_scale / costing.worst_scale
        if price > 0:
            total += price
            for cell in book.closed[scenario]:
                weights[cell] += price
    return SOLVED, total
