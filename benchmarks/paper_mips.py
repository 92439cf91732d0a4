"""The paper's MIPs on SCIP and on HiGHS, with no help from Lotwise's own solver."""

import math
import tempfile
import time
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np

from solver_core.methods.mip.formulation import Formulation
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import objective_of
from solver_core.scenarios.lattice import Lattice

# A solver's tolerances may put its plan this share above the cost budget.
BUDGET_TOLERANCE = 1e-4


class Run(NamedTuple):
    """How long a solver took without building, what its plan costs (infinite with none), and its bound."""

    seconds: float
    cost: float
    bound: float


def run_paper_mips(item, request, seconds):
    """The runs of SCIP and of HiGHS, each on one thread, to the request's gap or for at most `seconds`.

    Each plan is costed again, since a model that is stopped early may overstate its own plan's cost.
    """
    lattice = Lattice(item)
    grid = Grid(lattice)
    objective = replace(objective_of(lattice, request), cap=request.cost_budget or math.inf)
    form = Formulation(Incumbent(objective, grid, request.gap, []), Clock(math.inf, lambda: False, 2**32))
    build_paper(form)
    runs = []
    for solver in (on_scip, on_highs):
        taken, quantities, bound = solver(form, request.gap, seconds)
        cost = math.inf
        if quantities:
            plan = grid.clean(np.cumsum([0, *quantities]) / form.step)
            score = objective.score(plan.quantities, plan.totals)
            assert score.worst <= objective.cap * (1 + BUDGET_TOLERANCE)
            cost = score.value
        runs.append(Run(taken, cost, max(bound * form.money, 0.0)))
    return runs


def on_scip(form, gap, seconds):
    """The time taken, the quantities of the best plan if there is one, and the bound."""
    model = form.model
    model.setParams({"limits/gap": gap, "limits/time": seconds})
    taken = timed(model.optimize)
    quantities = [model.getVal(quantity) for quantity in form.quantities] if model.getNSols() else None
    return taken, quantities, model.getDualbound()


def on_highs(form, gap, seconds):
    """As `on_scip`, on the same model read from a file."""
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        form.model.writeProblem(f"{folder}/paper.mps", verbose=False)
        assert highs.readModel(f"{folder}/paper.mps") != highspy.HighsStatus.kError
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", float(seconds))
    taken = timed(highs.run)
    info = highs.getInfo()
    quantities = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
        quantities = [values[quantity.name] for quantity in form.quantities]
    return taken, quantities, info.mip_dual_bound


def timed(task):
    started = time.perf_counter()
    task()
    return time.perf_counter() - started
