"""The objectives that one pass of the plan DP solves: those with no worst case in them."""

from solver_core.methods.clock import Clock
from solver_core.methods.dp.plan_dp import PlanDP, Weights
from solver_core.methods.incumbent import Incumbent

# The rest is for the DP's arrays by node.
_POOL_SHARE = 0.7


def solve_by_dp(incumbent: Incumbent, clock: Clock) -> None:
    objective = incumbent.objective
    dp = PlanDP(objective, incumbent.grid, clock.memory_share(_POOL_SHARE))
    value, steps, _ = dp.cheapest(
        dp.everything(), Weights(objective.cell_weights, 1.0, objective.best_weight, 0.0)
    )
    incumbent.offer(steps)
    incumbent.raise_bound(value)
