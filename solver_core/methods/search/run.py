import numpy as np, os, time
from solver_core.methods.clock import Clock, Stopped
from solver_core.methods.dp.one_pass import plan_dp
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.master import Master, Known
from solver_core.methods.search.relaxation import Relaxation, Estimate
from solver_core.methods.search.branching import Brancher
from solver_core.methods.search.tree import Tree
from solver_core.methods.search.polish import Polisher
from solver_core.scenarios.graph import best_scenario


def solve_by_search(incumbent: Incumbent, clock: Clock) -> None:
    objective = incumbent.objective
    master = Master(incumbent)
    polisher = Polisher(incumbent, master, clock)
    polisher.first_plans()
    relaxation = Relaxation(objective, plan_dp(objective, incumbent, clock), master)
    tree = Tree(incumbent, relaxation, Brancher(incumbent), relaxation.dp.everything(), polisher.estimate)
    incumbent.raise_bound(min(tree.bound, incumbent.value))
    spent = 0
    t0 = time.monotonic()
    while not tree.is_finished:
        tree.step()
        incumbent.raise_bound(min(tree.bound, incumbent.value))
        if tree.latest and spent < 0.2 * (time.monotonic() - t0):
            t = time.monotonic()
            polisher.round(*tree.latest)
            spent += time.monotonic() - t
    if not incumbent.is_proven:
        raise Stopped(tree.shortfall)
