"""Turns a guess at the setups and the best case into a plan. With those fixed, what is left is an LP."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.methods.clock import Clock
from solver_core.methods.dp.plan_dp import PlanDP, Region, Weights
from solver_core.methods.dp.sweeps import OFF, ON
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.objective import Objective, scenario_weights
from solver_core.methods.search.master import Known, Master, Mix, Prices
from solver_core.methods.search.relaxation import Estimate, Relaxation
from solver_core.scenarios.budget import PRECISION
from solver_core.scenarios.law import Law

# A setup is kept if at least this share of a mix has it.
_ROUNDINGS = (0.5, 0.2)
_MEMORY_SHARE = 0.15
# It is enough to get all but this share of the possible gain, and to within this share of the cost.
_GAIN_LEFT, _COST_LEFT = 0.05, 0.01


def _ignore(_bound: float) -> None:
    pass


class Polisher:
    """A restriction finds plans. It never gives a bound."""

    def __init__(self, incumbent: Incumbent, master: Master, clock: Clock) -> None:
        self._incumbent, self._master = incumbent, master
        objective, lattice = incumbent.objective, incumbent.objective.lattice
        self._dp = PlanDP(
            objective.with_best_scenario(lattice.nominal), incumbent.grid, clock.memory_share(_MEMORY_SHARE)
        )
        self._everything = self._dp.everything()
        self._tried: set[int] = set()
        self._prices = Prices(
            objective.worst_weight * scenario_weights(lattice, lattice.nominal), objective.worst_weight
        )
        self._scenarios = np.empty((0, len(lattice.need)), np.int64)

    def start(self) -> Estimate:
        """What the best plan so far tells a search: itself, and the scenarios that held it back."""
        incumbent = self._incumbent
        known = Known(
            incumbent.steps[None], incumbent.objective.best_arrivals(incumbent.totals)[None], self._scenarios
        )
        return Estimate(0.0, self._prices, known)

    def first_plans(self, on_bound: Callable[[float], None] = _ignore) -> Estimate:
        """Finds plans around the incumbent's best case, and returns a start for the search.

        If the objective has no best case, the first step restricts nothing, and so has a bound to give.
        """
        incumbent = self._incumbent
        mean_cost = Weights(Law(incumbent.objective.lattice).close_probability, 1.0, 0.0, 0.0)
        incumbent.offer(self._dp.cheapest(self._everything, mean_cost).steps)
        start = self.start()
        arrivals = start.known.arrivals[0]
        objective = incumbent.objective.with_best_scenario(arrivals)
        watch = _ignore if incumbent.objective.best_weight else on_bound
        estimate, mix = self._solve(objective, self._everything, start, watch)
        self._prices, self._scenarios = estimate.prices, estimate.known.closed
        if mix:
            incumbent.offer(mix.mean_steps())
            self.round(estimate, mix)
        return self.start() if incumbent.objective.best_weight else estimate

    def round(self, estimate: Estimate, mix: Mix) -> None:
        arrivals = self._incumbent.objective.best_arrivals(
            mix.steps[mix.shares.argmax()] * self._incumbent.grid.step
        )
        for share in _ROUNDINGS:
            self._polish(mix.placed() > share, arrivals, estimate)

    def polish(self, quantities: Floats, totals: Floats) -> None:
        self._polish(quantities > 0, self._incumbent.objective.best_arrivals(totals), self.start())

    def _polish(self, placed: Flags, arrivals: Ints, start: Estimate) -> None:
        incumbent = self._incumbent
        has_path, before = incumbent.objective.best_weight > 0, incumbent.value
        key = hash((placed * (arrivals if has_path else 1)).tobytes())
        if key in self._tried:
            return
        self._tried.add(key)
        fixed = incumbent.grid.setup_matters & incumbent.grid.is_open
        region = self._everything._replace(
            setups=np.where(fixed, np.where(placed, ON, OFF), self._everything.setups)
        )
        objective = incumbent.objective.with_best_scenario(arrivals)
        for _ in range(3):
            start, mix = self._solve(objective, region, start)
            if mix is None or self._master.value >= before:
                return
            excess = incumbent.offer(mix.mean_steps()).worst - incumbent.objective.most_accepted
            if excess <= 0:
                break
            # Rounding to whole packs broke the cap, so leave room for it.
            objective = replace(objective, cap=objective.cap - 1.5 * excess)
        if incumbent.value < before:
            self._prices, self._scenarios = start.prices, start.known.closed
            self.polish(incumbent.quantities, incumbent.totals)

    def _solve(
        self,
        objective: Objective,
        region: Region,
        start: Estimate,
        on_bound: Callable[[float], None] = _ignore,
    ) -> tuple[Estimate, Mix | None]:
        value, gap = self._incumbent.value, max(self._incumbent.gap, PRECISION)

        def slack(bound: float) -> float:
            return min(max(gap / 10 * bound, _GAIN_LEFT * (value - bound)), _COST_LEFT * bound)

        return Relaxation(objective, self._dp, self._master).tighten(
            region, start._replace(bound=0.0), value, slack, on_bound
        )
