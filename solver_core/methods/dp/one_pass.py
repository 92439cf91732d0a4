"""The objectives that one pass of the plan DP solves: those with no worst case in them."""

from solver_core.methods.clock import Clock
from solver_core.methods.dp.plan_dp import PlanDP, chain
from solver_core.methods.grid import Grid
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.objective import Objective


def plan_dp(objective: Objective, grid: Grid, clock: Clock) -> PlanDP:
    graph = objective.best_set.graph if objective.best_weight else chain(objective.lattice)
    return PlanDP(objective.lattice, grid, graph, clock)


def solve_by_dp(incumbent: Incumbent, clock: Clock) -> None:
    objective = incumbent.objective
    dp = plan_dp(objective, incumbent.grid, clock)
    value, steps, _ = dp.cheapest(dp.everything(), objective.cell_weights, 1.0, objective.best_weight)
    incumbent.offer(steps)
    incumbent.raise_bound(value)
