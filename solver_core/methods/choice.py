"""Which solver a request's `method` stands for."""

from functools import partial

from solver_core.methods.dp.one_pass import solve_by_dp
from solver_core.methods.incumbent import Solver
from solver_core.methods.mip.compact import build_compact
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.mip.scip import solve_by_mip
from solver_core.methods.objective import Objective
from solver_core.methods.search.run import solve_by_search
from solver_core.problem.requests import Method


def choose_method(method: Method, objective: Objective) -> tuple[str, Solver]:
    """The name that the result shows, and the solver."""
    name, exact = ("branch_and_price", solve_by_search) if objective.needs_worst else ("dp", solve_by_dp)
    if method in ("mip", "paper"):
        return method, partial(solve_by_mip, build_compact if method == "mip" else build_paper, exact)
    return name, exact
