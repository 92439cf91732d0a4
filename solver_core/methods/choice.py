"""Which solver a request's `method` stands for."""

from collections.abc import Callable

from solver_core.methods.clock import Clock
from solver_core.methods.dp.one_pass import solve_by_dp
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.run import solve_by_search

# It improves the incumbent until that is proven, and raises `Stopped` if it cannot.
Solver = Callable[[Incumbent, Clock], None]


def choose_method(method: str, incumbent: Incumbent) -> tuple[str, Solver]:
    """The name that the result shows, and the solver."""
    if not incumbent.objective.needs_worst:
        return "dp", solve_by_dp
    return "branch_and_price", solve_by_search
