"""The best plan and the best bound that a solve has so far."""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from solver_core.compiled import Floats
from solver_core.costs.precision import PRECISION
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import CleanPlan, Grid
from solver_core.methods.shared.objective import Objective, Score
from solver_core.problem.results import SolveProgress

# Patience starts afresh once the best plan has become this much cheaper, and not for each last digit.
_GAIN = 1e-4


class Incumbent:
    """The best plan so far, and a lower bound on all plans.

    Solvers only propose. A plan counts once it is cleaned and costed here, by the scenario DP. `plans` are
    the first proposals, as running totals in steps, and `gap` is how close the bound must come.

    With a `target`, the question is whether any plan reaches it: the solve ends as soon as one does, and
    goes on past its gap until that is settled.
    """

    def __init__(
        self,
        objective: Objective,
        grid: Grid,
        gap: float,
        plans: Iterable[Floats],
        target: float = -math.inf,
    ) -> None:
        self.objective = objective
        self.grid = grid
        self.gap = gap
        self.target = target
        no_orders = np.zeros(objective.lattice.orders + 1)
        self.plan = CleanPlan(quantities=no_orders[1:], totals=no_orders, steps=no_orders)
        self.score = Score(math.inf, math.inf)
        self.bound = 0.0
        self._on_progress: Callable[[SolveProgress], None] = lambda _: None
        self._gain_time = time.monotonic()
        self._gain_value = math.inf
        distinct = {steps.tobytes(): steps for steps in (no_orders, *plans)}
        for steps in distinct.values():
            self.offer(steps)

    def watch(self, on_progress: Callable[[SolveProgress], None]) -> None:
        """Reports to `on_progress` now, and at each better plan or bound."""
        self._on_progress = on_progress
        self._report()

    @property
    def value(self) -> float:
        return self.score.value

    @property
    def cutoff(self) -> float:
        """Plans whose objective is at least this need not be looked at."""
        if self.value <= self.target:
            return 0.0
        # A little inside the gap, so that rounding cannot put the reported gap above the one asked for.
        return max(self.value * (1 - max(0.99 * self.gap, PRECISION / 2)), self.target)

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cutoff

    def last_gain(self) -> float:
        """When the plan last became noticeably better."""
        return self._gain_time

    def offer(self, steps: Floats) -> Score:
        """Considers the plan with these running totals, in steps of the grid, and returns its score."""
        plan = self.grid.clean(steps)
        score = self.objective.score(plan.quantities, plan.totals)
        if score < self.score and score.worst <= self.objective.most_accepted:
            self.plan = plan
            self.score = score
            if score.value < self._gain_value * (1 - _GAIN):
                self._gain_time = time.monotonic()
                self._gain_value = score.value
            self._report()
        return score

    def raise_bound(self, bound: float) -> None:
        bound = min(bound, self.value)
        if bound > self.bound:
            self.bound = bound
            self._report()

    def _report(self) -> None:
        if self.value < math.inf:
            self._on_progress(progress(self.value, self.bound))


# It improves the incumbent until that is proven, and raises `Stopped` if it cannot.
Solver = Callable[[Incumbent, Clock], None]


def progress(objective: float, bound: float) -> SolveProgress:
    """A plan's objective beside a bound, with the gap between them."""
    bound = min(bound, objective)
    gap = (objective - bound) / objective if objective else 0.0
    return SolveProgress(objective=objective, bound=bound, gap=gap)
