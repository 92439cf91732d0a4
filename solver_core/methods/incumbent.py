"""The best plan and the best bound that a solve has so far."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from solver_core.compiled import Floats
from solver_core.methods.clock import Clock
from solver_core.methods.grid import Grid
from solver_core.methods.objective import Objective, Score
from solver_core.problem.results import SolveProgress
from solver_core.scenarios.budget import PRECISION


class Incumbent:
    """Solvers only propose. A plan counts once it is cleaned and costed here, by the scenario DP.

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
        self.objective, self.grid, self.gap, self.target = objective, grid, gap, target
        self._on_progress: Callable[[SolveProgress], None] = lambda _: None
        self.quantities = np.zeros(objective.lattice.orders)
        self.totals = self.steps = np.zeros(objective.lattice.orders + 1)
        self.score = Score(math.inf, math.inf)
        self.bound = 0.0
        for steps in {steps.tobytes(): steps for steps in (self.steps, *plans)}.values():
            self.offer(steps)

    def watch(self, on_progress: Callable[[SolveProgress], None]) -> None:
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

    def offer(self, steps: Floats) -> Score:
        """Considers the plan with these running totals, in steps of the grid, and returns its score."""
        plan = self.grid.clean(steps)
        score = self.objective.score(plan.quantities, plan.totals)
        if score < self.score and score.worst <= self.objective.most_accepted:
            (self.quantities, self.totals, self.steps), self.score = plan, score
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
    bound = min(bound, objective)
    return SolveProgress(
        objective=objective, bound=bound, gap=(objective - bound) / objective if objective else 0.0
    )
