"""A MIP on the lattice: far smaller than the paper's, and with every criterion and every field."""

from functools import cache
from itertools import pairwise

import numpy as np
from pyscipopt import quicksum
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SETTING

from solver_core.methods.mip.formulation import Closing, Formulation, Linear
from solver_core.scenarios.graph import deviations
from solver_core.scenarios.lattice import NO_MOVE

# The (l,S) rows look this many periods ahead, which keeps their number linear in the horizon.
_COVER = 3

# By order and period: 1 if the order arrives then, in the best case.
Arrivals = list[dict[int, Linear]]
# A part of an order that arrives in a period, and a switch that is on if that order is placed and does so.
Delivery = tuple[Linear, Linear]


def build_compact(form: Formulation) -> None:
    """Builds the compact model on `form`. With no setup cost, order rule or best case, it is a plain LP."""
    objective = form.objective
    cells = form.lattice.cells
    totals: list[Linear] = [0.0]
    for quantity in form.quantities:
        totals.append(form.amount())
        form.require(totals[-1] == totals[-2] + quantity)

    @cache
    def cell_cost(cell: int) -> Linear:
        return form.closing(cell, totals[cells.arrived[cell]]).cost if cells.demand_index[cell] >= 0 else 0.0

    best = _best_case(form) if objective.best_weight else 0.0
    worst: Linear = 0.0
    if objective.needs_worst:
        worst = _worst_case(form, [cell_cost(cell) for cell in range(len(cells.period))])
    weighted = np.flatnonzero(objective.cell_weights).tolist()
    form.finish(best, worst, form.weighted(objective.cell_weights[weighted], map(cell_cost, weighted)))
    form.model.setHeuristics(SETTING.FAST)
    form.model.setParams({"presolving/maxrestarts": 0, "branching/pscost/priority": 100_000})
    if objective.needs_worst:
        form.model.setSeparating(SETTING.OFF)


def _worst_case(form: Formulation, cell_costs: list[Linear]) -> Linear:
    """The longest path, by its dual: one potential for each node at which the supplier has a choice."""
    graph = form.objective.worst_set.graph
    ahead: list[Linear] = [0.0] * len(graph.cell)
    for node in range(len(ahead) - 2, -1, -1):
        moves = []
        if graph.after_close[node] != NO_MOVE:
            moves.append(ahead[graph.after_close[node]] + cell_costs[graph.cell[node]])
        if graph.after_arrival[node] != NO_MOVE:
            moves.append(ahead[graph.after_arrival[node]])
        ahead[node] = moves[0] if len(moves) == 1 else form.amount()
        if len(moves) == 2:
            for move in moves:
                form.require(ahead[node] >= move)
    return ahead[0]


def _best_case(form: Formulation) -> Linear:
    """The stock cost in a scenario that the model picks."""
    lattice = form.lattice
    arrivals = _arrivals(form)
    deliveries = _deliveries(form, arrivals)
    if lattice.stock_cost.depends_on_count:
        return _cost_by_count(form, arrivals, deliveries)
    closings = []
    delivered: Linear = 0.0
    # All cells of a period cost the same, so those of any scenario will do.
    for cell, due in zip(lattice.closed_cells(lattice.nominal).tolist(), deliveries, strict=True):
        closings.append(form.closing(cell, delivered + quicksum(part for part, _ in due)))
        delivered = closings[-1].over - closings[-1].short + closings[-1].cheapest
    _add_cover_rows(form, deliveries, closings)
    return quicksum(closing.cost for closing in closings)


def _arrivals(form: Formulation) -> Arrivals:
    """A scenario of the best case's set. Its switches say "arrived by then", which branches evenly."""
    lattice = form.lattice
    uncertainty = form.objective.best_set.uncertainty
    windows = lattice.windows()
    arrived_by = [{period: form.switch() for period in window[:-1]} for window in windows]
    for sooner, later in pairwise(arrived_by):
        for period in sooner.keys() & later.keys():
            form.require(sooner[period] >= later[period])
    arrivals = []
    spent = quicksum([])
    for window, arrived, due in zip(windows, arrived_by, lattice.nominal, strict=True):
        for period in window[1:-1]:
            form.require(arrived[period] >= arrived[period - 1])
        arrivals.append(
            {period: arrived.get(period, 1.0) - arrived.get(period - 1, 0.0) for period in window}
        )
        spent += form.weighted(deviations(np.array(window) - due, uncertainty), arrivals[-1].values())
    if uncertainty.budget is not None and any(arrived_by):
        form.require(spent <= uncertainty.budget)
    return arrivals


def _deliveries(form: Formulation, arrivals: Arrivals) -> list[list[Delivery]]:
    """By demand period: what comes in. Each order and its setup are split by arrival period."""
    periods = form.lattice.demand_periods
    deliveries: list[list[Delivery]] = [[] for _ in periods]
    for order, arrives in enumerate(arrivals):
        parts = {period: (form.amount(), form.switch()) for period in arrives}
        form.require(quicksum(part for part, _ in parts.values()) == form.quantities[order])
        form.require(quicksum(used for _, used in parts.values()) == form.setups[order])
        for period, (part, used) in parts.items():
            form.require_only_if(part, form.most[order], used)
            form.require(used <= arrives[period])
            if period <= periods[-1]:
                deliveries[max(period - periods[0], 0)].append((part, used))
    return deliveries


def _add_cover_rows(form: Formulation, deliveries: list[list[Delivery]], closings: list[Closing]) -> None:
    """(l,S) rows: a delivery goes to the next few periods' demand, to an earlier backlog, or into stock."""
    for period, due in enumerate(deliveries):
        before = closings[period - 1] if period else Closing(cost=0.0, cheapest=0.0, over=0.0, short=0.0)
        for until in closings[period : period + _COVER]:
            demand = max(until.cheapest - before.cheapest, 0)
            for part, used in due:
                form.require(part <= demand * used + until.over + before.short)


def _cost_by_count(form: Formulation, arrivals: Arrivals, deliveries: list[list[Delivery]]) -> Linear:
    """The best case's stock cost under a forecast error: a disjunction over where each period closes."""
    lattice = form.lattice
    cells = lattice.cells

    def has_arrived(count: int, period: int) -> Linear:
        if not 0 < count <= lattice.orders:
            return float(count == 0)
        return quicksum(arrives for when, arrives in arrivals[count - 1].items() if when <= period)

    cost = quicksum([])
    delivered: Linear = 0.0
    for index, period in enumerate(lattice.demand_periods.tolist()):
        shares = []
        for cell in np.flatnonzero(cells.demand_index == index).tolist():
            count = int(cells.arrived[cell])
            closes = form.switch()
            form.require(closes == has_arrived(count, period) - has_arrived(count + 1, period))
            shares.append(form.amount())
            form.require_only_if(shares[-1], form.largest_total, closes)
            cell_cost = form.amount()
            for line in form.cost_lines(cell, shares[-1], closes):
                form.require(cell_cost >= line)
            cost += cell_cost
        form.require(quicksum(shares) == delivered + quicksum(part for part, _ in deliveries[index]))
        delivered = quicksum(shares)
    return cost
