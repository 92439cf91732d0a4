"""The objectives that one pass of the plan DP solves: those with no worst case in them."""

import math

from solver_core.methods.dp.passes import Weights
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.incumbent import Incumbent

# Of the memory. The rest is for the DP's arrays by node.
_POOL_SHARE = 0.7


def solve_by_dp(incumbent: Incumbent, clock: Clock) -> None:
    """Finds the optimum, and proves it."""
    objective = incumbent.objective
    dp = PlanDP(objective, incumbent.grid, clock.memory_share(_POOL_SHARE))
    weights = Weights(cells=objective.cell_weights, orders=1.0, path=objective.best_weight)
    # With a forecast error, most pieces lie at totals so large that they cost more than the plan in hand.
    dearest = math.inf
    if objective.lattice.stock_cost.is_averaged:
        dearest = 1.01 * incumbent.value + incumbent.grid.rounding_cost
    found = dp.cheapest(dp.everything(), weights, dearest)
    if found.value < math.inf:
        incumbent.offer(found.plan.steps)
    incumbent.raise_bound(found.value)
