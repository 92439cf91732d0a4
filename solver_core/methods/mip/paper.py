"""The paper's MIPs, kept as the reference: Min-Max on G', Min-Min as a flow, and R* as the two together.

They differ from the print only where that fails on general input: demand may start in any period, and the
flow's stock and backorder arcs have no cap.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise, product

import numpy as np
from pyscipopt import quicksum

from solver_core.methods.mip.formulation import Formulation, Linear
from solver_core.scenarios.graph import deviations
from solver_core.scenarios.lattice import Lattice

# A node of G' within its layer: the orders that have arrived, and the uncertainty budget spent on them.
State = tuple[int, int]


def build_paper(form: Formulation) -> None:
    """Builds the paper's model for the objective's criterion on `form`."""
    objective = form.objective
    cells = form.lattice.cells
    totals = list(accumulate(form.quantities, initial=quicksum([])))
    fixed = np.flatnonzero(objective.cell_weights).tolist()
    form.finish(
        best=_cheapest_flow(form) if objective.best_weight else 0.0,
        worst=_longest_path(form, totals) if objective.needs_worst else 0.0,
        weighted_cells=quicksum(form.closing(cell, totals[cells.arrived[cell]]).cost for cell in fixed),
    )


def _longest_path(form: Formulation, totals: list[Linear]) -> Linear:
    """The dual of the longest path in G', with a variable z per node."""
    lattice = form.lattice
    # In the paper's model all cells of a period cost the same.
    period_cells = lattice.closed_cells(lattice.nominal).tolist()
    uncertainty = form.objective.worst_set.uncertainty
    budget = uncertainty.budget or 0
    layer: dict[State, Linear] = {(0, 0): 0.0}
    for period in range(int(lattice.cells.period[0]), lattice.demand_periods[-1] + 1):
        index = period - lattice.demand_periods[0]
        spend = deviations(period - lattice.nominal, uncertainty)
        # Orders that are overdue will spend at least this, so a state that cannot pay it is a dead end.
        owed = (
            deviations(np.maximum(period + 1 - lattice.nominal, 0), uncertainty)[::-1].cumsum()[::-1].tolist()
        )
        following: dict[State, Linear] = defaultdict(form.amount)
        for (before, spent_before), z in layer.items():
            for arrived in _arrived_by(lattice, period, before):
                spent = spent_before + int(spend[before:arrived].sum())
                if spent + (owed[arrived] if arrived < lattice.orders else 0) > budget:
                    continue
                rise = following[arrived, spent] - z
                for cost in form.cost_lines(period_cells[index], totals[arrived]) if index >= 0 else [0.0]:
                    form.require(rise >= cost)
        layer = following
    sink = form.amount()
    for z in layer.values():
        form.require(sink >= z)
    return sink


def _arrived_by(lattice: Lattice, period: int, before: int) -> Iterator[int]:
    """The numbers of orders that can have arrived by `period`, from `before` on: the paper's I_t to J_t."""
    yield from range(
        max(before, int((lattice.latest <= period).sum())), int((lattice.earliest <= period).sum()) + 1
    )


def _cheapest_flow(form: Formulation) -> Linear:
    """The min-cost flow, with a switch (the paper's rho) on each lead-time arc."""
    lattice = form.lattice
    uncertainty = form.objective.best_set.uncertainty
    windows = lattice.windows()
    arrives = [{period: form.switch() for period in window} for window in windows]
    inflow: dict[int, Linear] = defaultdict(float)
    spent = quicksum([])
    for order, switches in enumerate(arrives):
        form.require(quicksum(switches.values()) == 1)
        spent += form.weighted(
            deviations(np.array(windows[order]) - lattice.nominal[order], uncertainty), switches.values()
        )
        flows = {period: form.amount() for period in switches}
        form.require(quicksum(flows.values()) == form.quantities[order])
        for period, flow in flows.items():
            form.require_only_if(flow, form.most[order], switches[period])
            inflow[max(period - lattice.demand_periods[0], 0)] += flow
    for sooner, later in pairwise(arrives):
        for period, overtaking in product(sooner, later):
            if overtaking < period:
                form.require(sooner[period] + later[overtaking] <= 1)
    if uncertainty.budget is not None:
        form.require(spent <= uncertainty.budget)
    cost = quicksum([])
    delivered: Linear = 0.0
    for index, cell in enumerate(lattice.closed_cells(lattice.nominal).tolist()):
        closing = form.closing(cell, delivered + inflow[index])
        cost += closing.cost
        delivered = closing.over - closing.short + closing.cheapest
    return cost
