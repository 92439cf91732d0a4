"""Better plans by levelling risk: under a limit on what an order has at stake, the best mix rounds well."""

import math

import numpy as np

from solver_core.methods.search.column_generation import Goal
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Relaxation
from solver_core.methods.search.stakes import Stakes
from solver_core.methods.shared.incumbent import Incumbent

# Each limit is this share of the one before.
_LOWERING = 0.95
_MOST_LIMITS = 60
# The relaxation is solved until it can rise by no more than this share of its distance to the best plan.
_SLACK = 0.1
# So many of a mix's main plans are polished as they are.
_MAIN_PLANS = 3


class Levelling:
    """A primal heuristic: lowers the limit step by step, until no plan under it can beat the best one."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, polisher: Polisher) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._polisher = polisher
        self._stakes = Stakes(incumbent)
        self._start = polisher.start()
        self._limit = math.inf
        self._limits_left = _MOST_LIMITS

    @property
    def is_useful(self) -> bool:
        return self._limits_left > 0

    def step(self) -> None:
        """Rounds the best mix under the limit, and lowers it."""
        incumbent = self._incumbent
        dp = self._relaxation.dp
        region = self._stakes.within(dp, dp.everything(), self._limit)
        self._start, mix = self._relaxation.tighten(region, self._start, Goal(incumbent.cutoff, share=_SLACK))
        if mix is None:
            self._limits_left = 0
            return
        self._polisher.round(self._start, mix)
        for plan in np.argsort(-mix.shares)[:_MAIN_PLANS]:
            self._polisher.polish(incumbent.grid.clean(mix.steps[plan]))
        largest = self._stakes.of(mix.steps).max()
        self._limit = _LOWERING * min(self._limit, largest)
        self._limits_left = self._limits_left - 1 if self._limit else 0
