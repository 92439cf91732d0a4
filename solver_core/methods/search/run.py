"""Shares a search's work out between the bound and the heuristics."""

from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.branching import Brancher
from solver_core.methods.search.master import Master
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Relaxation
from solver_core.methods.search.tree import Tree
from solver_core.methods.search.windows import Windows
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.incumbent import Incumbent

# The work that goes to finding plans, for each unit that goes to the bound.
_ROUNDING_SHARE, _WINDOWS_SHARE = 0.1, 1.0
# Of the memory. The rest is for polishing and for the windows.
_DP_SHARE, _TREE_SHARE = 0.4, 0.35


def solve_by_search(incumbent: Incumbent, clock: Clock) -> None:
    """Branch and price. Work is counted, not timed, so a solve that reaches its gap repeats exactly."""
    clock = clock.watching(incumbent.last_gain)
    master = Master(incumbent, clock)
    polisher = Polisher(incumbent, master, clock)
    start = polisher.first_plans(incumbent.raise_bound)
    dp = PlanDP(incumbent.objective, incumbent.grid, clock.memory_share(_DP_SHARE), prices_deviations=True)
    relaxation = Relaxation(incumbent.objective, dp, master)
    memory_bytes = clock.memory_share(_TREE_SHARE).memory_bytes
    tree = Tree(incumbent, relaxation, Brancher(incumbent), dp.everything(), start, memory_bytes)
    windows = Windows(incumbent, dp, master, polisher)
    rounding_credit = windows_credit = 0.0
    while not (tree.is_finished or incumbent.is_proven):
        before = master.effort
        found = tree.step(incumbent.raise_bound)
        incumbent.raise_bound(tree.bound)
        rounding_credit += _ROUNDING_SHARE * (master.effort - before)
        windows_credit += _WINDOWS_SHARE / 4**windows.idle_sweeps * (master.effort - before)
        if found and rounding_credit > 0 and not incumbent.is_proven:
            before = master.effort
            polisher.round(*found)
            rounding_credit -= master.effort - before
        while windows.is_useful and windows_credit > 0 and not incumbent.is_proven:
            before = master.effort
            windows.step()
            windows_credit -= master.effort - before
    incumbent.raise_bound(tree.bound)
    if not incumbent.is_proven:
        raise Stopped(tree.shortfall)
