"""The paper's MIPs on SCIP and on HiGHS, with no help from Lotwise's own solver."""

import math
import multiprocessing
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
# They also let up to this share of the largest order through with no setup.
LEAK = 2e-6
# How long after its time limit HiGHS is stopped.
GRACE_SECONDS = 2


class Run(NamedTuple):
    """How long a solver took without building, what its plan costs (infinite with none), and its bound."""

    seconds: float
    cost: float
    bound: float


class Report(NamedTuple):
    """What HiGHS has so far, in the model's units."""

    quantities: list[float] | None
    bound: float
    is_final: bool = False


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
            placed = np.array(quantities) > LEAK * np.array(form.most)
            plan = grid.clean(np.cumsum([0, *(placed * quantities)]) / form.step)
            score = objective.score(plan.quantities, plan.totals)
            assert score.worst <= objective.cap * (1 + BUDGET_TOLERANCE)
            cost = score.value
        runs.append(Run(taken, cost, max(bound * form.money, 0.0)))
    return runs


def on_scip(form, gap, seconds):
    """The time taken, the quantities of the best plan if there is one, and the bound."""
    model = form.model
    model.setParams({"limits/gap": gap, "limits/time": seconds})
    started = time.perf_counter()
    model.optimize()
    taken = time.perf_counter() - started
    quantities = [model.getVal(quantity) for quantity in form.quantities] if model.getNSols() else None
    return taken, quantities, model.getDualbound()


def on_highs(form, gap, seconds):
    """As `on_scip`, on the same model read from a file.

    HiGHS can pass its time limit many times over, so it gets a process of its own. If that has to be
    stopped, the last plan and bound that HiGHS reported count.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    names = [quantity.name for quantity in form.quantities]
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/paper.mps"
        form.model.writeProblem(path, verbose=False)
        process = context.Process(target=report_highs, args=(path, names, gap, seconds, sender), daemon=True)
        process.start()
        sender.close()
        report = receiver.recv()
    started = time.perf_counter()
    deadline = started + seconds + GRACE_SECONDS
    while not report.is_final and receiver.poll(max(deadline - time.perf_counter(), 0)):
        report = receiver.recv()
    taken = time.perf_counter() - started
    process.kill()
    process.join()
    return taken, report.quantities, report.bound


def report_highs(path, names, gap, seconds, sender):
    """Solves the model in `path`. Sends a `Report` as it starts, at each better plan, and at the end."""
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) != highspy.HighsStatus.kError
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", float(seconds))
    columns = list(map(highs.getLp().col_names_.index, names))

    def quantities_in(solution):
        return np.array(solution)[columns].tolist()

    def on_plan(event):
        sender.send(Report(quantities_in(event.data_out.mip_solution), event.data_out.mip_dual_bound))

    highs.cbMipImprovingSolution.subscribe(on_plan)
    sender.send(Report(quantities=None, bound=0.0))
    highs.run()
    info = highs.getInfo()
    has_plan = info.primal_solution_status == highspy.kSolutionStatusFeasible
    quantities = quantities_in(highs.getSolution().col_value) if has_plan else None
    sender.send(Report(quantities, info.mip_dual_bound, is_final=True))
