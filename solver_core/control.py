"""How a caller watches and stops a solve."""

from collections.abc import Callable
from dataclasses import dataclass, field

from solver_core.problem.limits import Limits
from solver_core.problem.results import SolveProgress


@dataclass(frozen=True)
class Control:
    """Both callbacks must be quick: they run up to thousands of times a second, and not always on the
    caller's thread. Once `cancelled` returns true, the solve returns its best plan."""

    on_progress: Callable[[SolveProgress], None] = lambda _: None
    cancelled: Callable[[], bool] = lambda: False
    limits: Limits = field(default_factory=Limits)
