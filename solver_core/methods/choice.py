"""Which solver a request's `method` stands for."""

from functools import partial

from solver_core.methods.dp.one_pass import solve_by_dp
from solver_core.methods.mip.compact import build_compact
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.mip.scip import solve_by_mip
from solver_core.methods.search.run import solve_by_search
from solver_core.methods.shared.incumbent import Solver
from solver_core.methods.shared.objective import Objective
from solver_core.problem.requests import Method

# Past this many graph nodes times order periods, a pass of the DP takes seconds and the search is quicker.
_LARGEST_PASS = 4_000_000


def choose_method(method: Method, objective: Objective) -> tuple[str, Solver]:
    """The name that the result shows, and the solver."""
    is_large = (
        objective.best_weight
        and len(objective.best_set.graph.cell) * objective.lattice.orders > _LARGEST_PASS
    )
    searches = objective.needs_worst or (is_large and method != "dp")
    name, exact = ("branch_and_price", solve_by_search) if searches else ("dp", solve_by_dp)
    if method in ("mip", "paper"):
        return method, partial(solve_by_mip, build_compact if method == "mip" else build_paper, exact)
    return name, exact
