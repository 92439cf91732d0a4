"""Which deliveries make a scenario cost more than on-time delivery does."""

import numpy as np

from solver_core.problem.instance import Instance
from solver_core.problem.results import Outcome, Plan
from solver_core.scenarios.lattice import Lattice, running_totals


def timing_costs(instance: Instance, plan: Plan, scenario: Outcome) -> list[float]:
    """Splits the cost of `scenario`, less the nominal cost, among the order periods, exactly.

    From each period's nominal stock, late orders are taken out from the last one back, and early orders are
    put in from the first one on. No order overtakes, so each step is a stock that can really occur. A period
    with no order has a share only by the forecast's error, which builds up until its lead time has passed.
    """
    lattice = Lattice(instance)
    cell_costs = lattice.stock_cost.of_cells(running_totals(np.array(plan.quantities)))
    arrivals = np.arange(1, lattice.orders + 1) + scenario.lead_times
    # The cells that wait for an order, which is the one after those that have arrived.
    cells = np.arange(lattice.level_start[lattice.orders])
    order = lattice.cells.arrived[cells]
    period = lattice.cells.period[cells]
    cost_of_waiting = cell_costs[cells] - cell_costs[lattice.cells.after_arrival[cells]]
    # 1 where the order is due and missing, and -1 where it is in before it is due.
    sign = (period < arrivals[order]).astype(int) - (period < lattice.nominal[order])
    return [float(cost) for cost in np.bincount(order, sign * cost_of_waiting, lattice.orders)]
