"""The restricted master LP, compiled: the cheapest mix of known plans, against known scenarios.

    minimise  sum of share[plan] * own cost[plan]  +  worst weight * worst  +  penalty * excess
    so that   the shares sum to 1
              worst >= the mix's cost in the scenario     for each known scenario
              worst - excess <= cap                       if there is a cap
              the mix's best cases deviate within budget  if the DP only prices that

A scenario may aim at orders, and then differs from plan to plan: see `aims`.

A plan's own cost is the part of the objective that is not the worst cost. A mix's cost is the mix of its
plans' costs. In the tableau all costs are scaled to about 1.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, bare_kernel, inlined_kernel, kernel
from solver_core.costs.convex import ConvexCosts, cost_at
from solver_core.methods.dp.passes import Column
from solver_core.methods.dp.recent import NOT_PLACED
from solver_core.methods.search.aimed_path import worst_with_aims
from solver_core.methods.search.aims import (
    EARLY,
    ON_TIME,
    Aims,
    Latenesses,
    extra_cost,
    may_be,
    slots_of,
)
from solver_core.methods.search.duals import DEVIATION_PRICE, WORST_PRICE, Duals, Relaxed
from solver_core.methods.search.simplex import (
    CONSTANT,
    COST_ROW,
    TOLERANCE,
    Tableau,
    add_constraint,
    add_variable,
    clear,
    optimise,
    read_solution,
)
from solver_core.methods.shared.choices import NO_ORDER, PRICE, SETUP, cheapest_choice
from solver_core.scenarios.graph import WORST, Graph, longest_path
from solver_core.scenarios.lattice import Cells

# The variables, and the constraints, that come before those of the plans and the scenarios.
_WORST_COST, _EXCESS = range(2)
_SHARES_ROW, _CAP_ROW, _DEVIATIONS_ROW = range(3)
FIRST_KNOWN = 3
# The entries of `Store.used`.
PLANS, SCENARIOS, ENTRIES = range(3)
_LAST_PENALTY = 1e10
# A plan that comes back more often than this improves the mix only by rounding, and would do so for ever.
_MOST_ENTRIES = 8
# A scaled cost beyond this would drown the others in the simplex. Such a plan is of no use either way.
_DEAREST = 1e6
# Graph nodes visited between two looks at the clock: some tens of milliseconds. A re-solve counts as more.
_SLICE = 10_000_000
_NODES_PER_SOLVE = 100_000


class Ending(Enum):
    """Why a kernel that works on a master has returned."""

    SOLVED = auto()
    BUSY = auto()  # it must be called again
    CUT_OFF = auto()
    OUT_OF_MEMORY = auto()
    # With the rest, the master must be rebuilt.
    CROWDED = auto()  # its store is full
    STUCK = auto()  # the simplex failed on rounding
    STALE = auto()  # its duals give no column
    HELD_BACK = auto()  # by too low a penalty


class Costing(NamedTuple):
    """How a plan is costed in one region, with quantities in steps of the grid."""

    cells: Cells
    aims: Aims
    stock_cost: ConvexCosts  # by cell
    terms: Floats  # by order, choice and column
    first_choice: Ints  # by order
    last_choice: Ints
    objective: Relaxed
    deviations: Ints  # by cell: of the best case if the next order arrives there, where the DP prices them
    penalty: float  # per unit of excess, both scaled
    value_scale: float  # what the objective's row is divided by
    worst_scale: float  # what the scenarios' rows and the cap's are divided by


class Store(NamedTuple):
    """The master's columns and rows in their own terms, and its solution."""

    # By plan.
    steps: Floats
    arrivals: Ints  # of its best case
    placed: Flags
    choices: Ints
    intervals: Ints
    cell_costs: Floats
    order_cost: Floats
    # By scenario, with a last row for scratch.
    closed: Ints  # the cell in which each demand period closes, if no aim hits
    aimed: Latenesses  # by order and interval: its lateness, if it is placed
    entered: Floats  # a checksum of each of the latest plans that were offered, as a ring
    used: Ints
    # As `read_solution` leaves them.
    variables: Floats
    surpluses: Floats
    coefficients: Floats  # of the row or column that is being entered


class MasterLP(NamedTuple):
    """All that a kernel needs of a master."""

    tableau: Tableau
    store: Store
    costing: Costing
    graph: Graph  # whose paths are the worst-case scenarios


@bare_kernel
def _closed_cells(costing: Costing, arrivals: Ints, closed: Ints) -> int:
    """Fills in `closed` for the scenario with these arrivals, and returns its priced deviations."""
    cells = costing.cells
    cell = deviations = 0
    while cell < len(cells.period) - 1:
        order = cells.arrived[cell]
        if order < len(arrivals) and arrivals[order] == cells.period[cell]:
            deviations += costing.deviations[cell]
            cell = cells.after_arrival[cell]
        else:
            if cells.demand_index[cell] >= 0:
                closed[cells.demand_index[cell]] = cell
            cell = cells.after_close[cell]
    return deviations


@inlined_kernel
def _stock_cost_in(store: Store, plan: int, scenario: int) -> float:
    cell_costs = store.cell_costs[plan]
    cost = 0.0
    for cell in store.closed[scenario]:
        cost += cell_costs[cell]
    return cost


@inlined_kernel
def _coefficient(store: Store, costing: Costing, plan: int, scenario: int) -> float:
    cost = store.order_cost[plan] + _stock_cost_in(store, plan, scenario)
    if len(costing.aims.table):
        for order, interval in enumerate(store.intervals[plan]):
            lateness = store.aimed[scenario, order, interval]
            if lateness != ON_TIME:
                cost += extra_cost(costing.aims, store.cell_costs[plan], order, lateness)
    return -min(float(cost) / costing.worst_scale, _DEAREST)


@inlined_kernel
def _cost_plan(store: Store, costing: Costing, plan: int) -> None:
    """Fills in the plan's choices and intervals, its order cost and the cost of closing each cell."""
    steps = store.steps[plan]
    order_cost = 0.0
    interval = costing.aims.longest_interval
    for order in range(len(steps) - 1):
        size = steps[order + 1] - steps[order]
        first = max(costing.first_choice[order], store.placed[plan, order])
        choice = cheapest_choice(costing.terms, order, size, first, costing.last_choice[order])
        store.choices[plan, order] = choice
        store.intervals[plan, order] = NOT_PLACED if choice == NO_ORDER else interval
        interval = min(interval + 1 if choice == NO_ORDER else 1, costing.aims.longest_interval)
        order_cost += costing.terms[order, choice, SETUP] + costing.terms[order, choice, PRICE] * size
    store.order_cost[plan] = order_cost
    for cell in range(len(costing.objective.cell_weights)):
        store.cell_costs[plan, cell] = cost_at(costing.stock_cost, cell, steps[costing.cells.arrived[cell]])


@bare_kernel
def _enter_plan(tableau: Tableau, store: Store, costing: Costing) -> float:
    """Adds the next plan of the store as a column, and returns its reduced cost."""
    plan = store.used[PLANS]
    store.used[PLANS] += 1
    _cost_plan(store, costing, plan)
    own_cost = (1 - costing.objective.worst_weight) * store.order_cost[plan]
    for cell in range(len(costing.objective.cell_weights)):
        own_cost += costing.objective.cell_weights[cell] * store.cell_costs[plan, cell]
    column = store.coefficients
    column[_SHARES_ROW] = 1.0
    column[_CAP_ROW] = column[_DEVIATIONS_ROW] = 0.0
    if costing.objective.best_weight:
        best_case = len(store.closed) - 1
        deviations = _closed_cells(costing, store.arrivals[plan], store.closed[best_case])
        column[_DEVIATIONS_ROW] = -deviations / (costing.objective.most_deviations + 1)
        own_cost += costing.objective.best_weight * _stock_cost_in(store, plan, best_case)
    for scenario in range(store.used[SCENARIOS]):
        column[FIRST_KNOWN + scenario] = _coefficient(store, costing, plan, scenario)
    return add_variable(tableau, FIRST_KNOWN + plan, column, min(own_cost / costing.value_scale, _DEAREST))


@kernel
def next_plan(store: Store) -> Column:
    """The store's room for one more plan."""
    plan = store.used[PLANS]
    return Column(store.steps[plan], store.arrivals[plan], store.placed[plan])


@bare_kernel
def enter_plan(tableau: Tableau, store: Store, costing: Costing) -> bool:
    """Adds the `next_plan` as a column, and tells whether it improves the mix."""
    plan = store.used[PLANS]
    checksum = 0.0
    for order in range(store.arrivals.shape[1]):
        checksum += store.steps[plan, order + 1] * np.sqrt(order + np.pi)
        checksum += store.arrivals[plan, order] * np.sqrt(order + np.e)
    store.entered[store.used[ENTRIES] % len(store.entered)] = checksum
    store.used[ENTRIES] += 1
    entries = 0
    for earlier in store.entered[: store.used[ENTRIES]]:
        entries += earlier == checksum
    return _enter_plan(tableau, store, costing) < -TOLERANCE and entries <= _MOST_ENTRIES


@bare_kernel
def _enter_scenario(tableau: Tableau, store: Store, costing: Costing) -> float:
    """Adds the store's next scenario as a row, and returns its surplus: negative if the mix breaks it."""
    scenario = store.used[SCENARIOS]
    store.used[SCENARIOS] += 1
    row = store.coefficients
    row[_WORST_COST] = 1.0
    row[_EXCESS] = 0.0
    for plan in range(store.used[PLANS]):
        row[FIRST_KNOWN + plan] = _coefficient(store, costing, plan, scenario)
    return add_constraint(tableau, FIRST_KNOWN + scenario, row, 0.0)


@bare_kernel
def restart(tableau: Tableau, store: Store, costing: Costing, plans: int, scenarios: int) -> None:
    """Builds the master afresh from the first plans and scenarios of the store."""
    clear(tableau)
    row = store.coefficients
    add_variable(
        tableau, _WORST_COST, row, costing.objective.worst_weight * costing.worst_scale / costing.value_scale
    )
    add_variable(tableau, _EXCESS, row, costing.penalty)
    row[_WORST_COST] = row[_EXCESS] = 0.0
    add_constraint(tableau, _SHARES_ROW, row, 1.0)
    # The excess pays for too many deviations as well, so that the master always has a solution.
    row[_EXCESS] = 1.0
    if costing.objective.most_deviations < np.inf:
        add_constraint(
            tableau,
            _DEVIATIONS_ROW,
            row,
            -costing.objective.most_deviations / (costing.objective.most_deviations + 1),
        )
    if costing.objective.cap < np.inf:
        row[_WORST_COST] = -1.0
        add_constraint(tableau, _CAP_ROW, row, -costing.objective.cap / costing.worst_scale)
    store.used[PLANS] = store.used[SCENARIOS] = 0
    for _ in range(scenarios):
        _enter_scenario(tableau, store, costing)
    for _ in range(plans):
        _enter_plan(tableau, store, costing)


@kernel
def solve_and_separate(lp: MasterLP, tolerance: float) -> Ending:
    """Solves the master, and adds the mix's worst scenario until that costs at most `tolerance` more."""
    tableau, store, costing, graph = lp
    arrivals = np.empty(len(costing.first_choice), np.int64)
    cell_costs = np.empty(len(costing.objective.cell_weights))
    for _ in range(1 + _SLICE // (len(graph.cell) + _NODES_PER_SOLVE)):
        if not optimise(tableau):
            return Ending.STUCK
        read_solution(tableau, store.variables, store.surpluses)
        if store.used[PLANS] == len(store.steps):
            return Ending.CROWDED
        worst = _cost_mix(store, cell_costs)
        if len(costing.aims.table):
            aimed = store.aimed[store.used[SCENARIOS]]
            extras = _mix_extras(store, costing.aims)
            worst += worst_with_aims(costing.aims, costing.cells, cell_costs, extras, arrivals, aimed)
        else:
            worst += longest_path(graph, costing.cells, cell_costs, WORST, arrivals)
        # With no weight on it, the worst cost is free to rise to the cap.
        believed = max(
            store.variables[_WORST_COST],
            0.0 if costing.objective.worst_weight else costing.objective.cap / costing.worst_scale,
        )
        if worst / costing.worst_scale <= believed + max(tolerance / costing.worst_scale, 2 * TOLERANCE):
            return Ending.SOLVED
        if store.used[SCENARIOS] == len(store.closed) - 1:
            return Ending.CROWDED
        _closed_cells(costing, arrivals, store.closed[store.used[SCENARIOS]])
        if _enter_scenario(tableau, store, costing) >= -TOLERANCE:
            read_solution(tableau, store.variables, store.surpluses)
            return Ending.SOLVED
    return Ending.BUSY


@bare_kernel
def _cost_mix(store: Store, cell_costs: Floats) -> float:
    """Fills in the mix's cost of closing each cell, and returns its order cost."""
    order_cost = 0.0
    for cell in range(len(cell_costs)):
        cell_costs[cell] = 0.0
    for plan in range(store.used[PLANS]):
        share = store.variables[FIRST_KNOWN + plan]
        if share > 0:
            order_cost += share * store.order_cost[plan]
            costs = store.cell_costs[plan]
            for cell in range(len(cell_costs)):
                cell_costs[cell] += share * costs[cell]
    return order_cost


@kernel
def _mix_extras(store: Store, aims: Aims) -> Floats:
    """By order, interval and lateness less EARLY: what an aim that hits that order adds to the mix's cost."""
    orders, slots = aims.moved_cell.shape
    extras = np.zeros((orders, aims.longest_interval + 1, slots - EARLY))
    for plan in range(store.used[PLANS]):
        share = store.variables[FIRST_KNOWN + plan]
        for order, interval in enumerate(store.intervals[plan]):
            if share > 0 and interval != NOT_PLACED:
                for lateness in range(EARLY, slots):
                    if may_be(aims, order, lateness):
                        extra = extra_cost(aims, store.cell_costs[plan], order, lateness)
                        extras[order, interval, lateness - EARLY] += share * extra
    return extras


@bare_kernel
def master_value(tableau: Tableau, costing: Costing) -> float:
    """The mix's objective. No bound from this region's duals can be above it, once every scenario is met."""
    return float(tableau.values[COST_ROW, CONSTANT] * costing.value_scale)


@bare_kernel
def breaks_cap(store: Store) -> bool:
    return bool(store.variables[_EXCESS] > 10 * TOLERANCE)


@bare_kernel
def may_raise_penalty(costing: Costing) -> bool:
    """Whether floats allow a dearer excess."""
    return costing.penalty < _LAST_PENALTY


@bare_kernel
def read_duals(store: Store, costing: Costing, duals: Duals) -> None:
    """Fills in the duals of the solved master, in the instance's own scale."""
    objective = costing.objective
    # A binding constraint's entry is minus its dual.
    scaled_price = 0.0
    for scenario in range(store.used[SCENARIOS]):
        scaled_price += max(-store.surpluses[FIRST_KNOWN + scenario], 0.0)
    price = scaled_price * costing.value_scale / costing.worst_scale
    if scaled_price:
        # A bound needs the duals to sum to the worst weight exactly; only a cap allows more.
        price = objective.worst_weight if objective.cap == np.inf else max(price, objective.worst_weight)
    duals.prices[WORST_PRICE] = price
    deviation_dual = max(-store.surpluses[_DEVIATIONS_ROW], 0.0)
    duals.prices[DEVIATION_PRICE] = deviation_dual / (objective.most_deviations + 1) * costing.value_scale

    duals.by_cell.fill(0.0)
    duals.moved.fill(0.0)
    for scenario in range(store.used[SCENARIOS]):
        if store.surpluses[FIRST_KNOWN + scenario] < 0:
            weight = -store.surpluses[FIRST_KNOWN + scenario] * (price / scaled_price)
            for cell in store.closed[scenario]:
                duals.by_cell[cell] += weight
            for order in range(duals.moved.shape[0]):
                for interval in range(1, duals.moved.shape[1]):
                    for slot in range(*slots_of(store.aimed[scenario, order, interval])):
                        duals.moved[order, interval, slot] += weight
