"""A MIP on the lattice: far smaller than the paper's, and with every criterion and order rule."""

from functools import cache
from itertools import pairwise

import numpy as np
from pyscipopt import quicksum
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SETTING

from solver_core.methods.mip.formulation import Formulation, Linear
from solver_core.scenarios.graph import spending

# The (l,S) rows look this many periods ahead, which keeps their number linear in the horizon.
_COVER = 3


def build_compact(form: Formulation) -> None:
    """With no setup cost, order rule or best case, this is a plain LP."""
    objective, cells = form.objective, form.lattice.cells
    totals: list[Linear] = [0.0]
    for quantity in form.quantities:
        totals.append(form.amount())
        form.require(totals[-1] == totals[-2] + quantity)

    @cache
    def cell_cost(cell: int) -> Linear:
        period = cells.demand_index[cell]
        return form.closing_cost(period, totals[cells.arrived[cell]]) if period >= 0 else 0.0

    weighted = np.flatnonzero(objective.cell_weights).tolist()
    form.finish(
        best=_best_case(form) if objective.best_weight else 0.0,
        worst=_worst_case(form, [cell_cost(cell) for cell in range(len(cells.period))])
        if objective.needs_worst
        else 0.0,
        weighted_cells=form.weighted(objective.cell_weights[weighted], map(cell_cost, weighted)),
    )
    form.model.setHeuristics(SETTING.FAST)
    form.model.setParams({"presolving/maxrestarts": 0, "branching/pscost/priority": 100_000})
    if objective.needs_worst:
        form.model.setSeparating(SETTING.OFF)


def _worst_case(form: Formulation, cell_costs: list[Linear]) -> Linear:
    """The longest path, by its dual: one potential for each node at which the supplier has a choice."""
    graph = form.objective.worst_set.graph
    ahead: list[Linear] = [0.0] * len(graph.cell)
    for node in range(len(ahead) - 2, -1, -1):
        closed, received = graph.after_close[node], graph.after_arrival[node]
        moves = [ahead[closed] + cell_costs[graph.cell[node]]] if closed >= 0 else []
        moves += [ahead[received]] if received >= 0 else []
        ahead[node] = moves[0] if len(moves) == 1 else form.amount()
        if len(moves) == 2:
            for move in moves:
                form.require(ahead[node] >= move)
    return ahead[0]


def _arrivals(form: Formulation) -> list[dict[int, Linear]]:
    """For each order and period, 1 if it arrives then. The switches say "by then", which branches evenly."""
    lattice, uncertainty = form.lattice, form.objective.best_set.uncertainty
    windows = lattice.windows()
    by = [{period: form.switch() for period in window[:-1]} for window in windows]
    for sooner, later in pairwise(by):
        for period in sooner.keys() & later.keys():
            form.require(sooner[period] >= later[period])
    arrives, spent = [], quicksum([])
    for window, arrived, due in zip(windows, by, lattice.nominal, strict=True):
        for period in window[1:-1]:
            form.require(arrived[period] >= arrived[period - 1])
        arrives.append({period: arrived.get(period, 1.0) - arrived.get(period - 1, 0.0) for period in window})
        spent += form.weighted(spending(np.array(window) - due, uncertainty), arrives[-1].values())
    if uncertainty.budget is not None and any(by):
        form.require(spent <= uncertainty.budget)
    return arrives


def _best_case(form: Formulation) -> Linear:
    """The stock cost in a scenario that the model picks. Each order and its setup split by arrival period."""
    first, (holding, backorder, need) = int(form.lattice.demand_periods[0]), form.stock
    deliveries: list[list[tuple[Linear, Linear]]] = [[] for _ in need]
    for order, arrives in enumerate(_arrivals(form)):
        parts = {period: (form.amount(), form.switch()) for period in arrives}
        form.require(quicksum(part for part, _ in parts.values()) == form.quantities[order])
        form.require(quicksum(used for _, used in parts.values()) == form.setups[order])
        for period, (part, used) in parts.items():
            form.require_only_if(part, order, used)
            form.require(used <= arrives[period])
            if period - first < len(need):
                deliveries[max(period - first, 0)].append((part, used))
    stock: list[tuple[Linear, Linear]] = []
    delivered: Linear = 0.0
    for period, due in enumerate(deliveries):
        over, short = form.over_and_short(period, delivered + quicksum(part for part, _ in due))
        stock.append((over, short))
        delivered = over - short + need[period]
    for period, due in enumerate(deliveries):
        short_before, need_before = (stock[period - 1][1], need[period - 1]) if period else (0.0, 0.0)
        for until in range(period, min(period + _COVER, len(need))):
            demand = max(need[until] - need_before, 0)
            for part, used in due:
                form.require(part <= demand * used + stock[until][0] + short_before)
    overs, shorts = zip(*stock, strict=True)
    return form.weighted(holding, overs) + form.weighted(backorder, shorts)
