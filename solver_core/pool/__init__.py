"""Many solves on all of this machine's cores."""

from solver_core.pool.dispatch import SolverPool

__all__ = ["SolverPool"]
