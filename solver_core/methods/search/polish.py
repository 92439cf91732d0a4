"""Turns a guess at the setups and the best case into a plan. With those fixed, what is left is an LP."""

from dataclasses import replace

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.methods.clock import Clock
from solver_core.methods.dp.one_pass import plan_dp
from solver_core.methods.dp.plan_dp import Region
from solver_core.methods.dp.sweeps import OFF, ON
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.objective import Objective, scenario_weights
from solver_core.methods.search.master import Known, Master, Mix, Prices
from solver_core.methods.search.relaxation import STATS, Estimate, Relaxation
from solver_core.scenarios.budget import PRECISION, allowance

# A setup is kept if at least this share of a mix has it.
_ROUNDINGS = (0.5, 0.2)
_FIRST_TOLERANCE = 1e-3


class Polisher:
    """Its restrictions find plans. They never give a bound."""

    def __init__(self, incumbent: Incumbent, master: Master, clock: Clock) -> None:
        self._incumbent, self._master = incumbent, master
        objective, lattice = incumbent.objective, incumbent.objective.lattice
        self._dp = plan_dp(objective.with_best_scenario(lattice.nominal), incumbent.grid, clock)
        self._everything = self._dp.everything()
        self._tried: set[int] = set()
        self._prices = Prices(objective.worst_weight * scenario_weights(lattice, lattice.nominal), objective.worst_weight)
        self._scenarios = np.empty((0, len(lattice.need)), np.int64)

    def start(self) -> Estimate:
        """What the best plan so far tells a search: itself, and the scenarios that held it back."""
        incumbent = self._incumbent
        known = Known(incumbent.steps[None], incumbent.objective.best_arrivals(incumbent.totals)[None], self._scenarios)
        return Estimate(0.0, self._prices, known)

    def first_plans(self) -> Estimate:
        """Finds plans around the incumbent's best case, and returns a start for the search."""
        incumbent, start = self._incumbent, self.start()
        arrivals = start.known.arrivals[0]
        objective = incumbent.objective.with_best_scenario(arrivals)
        estimate, mix = self._solve(objective, self._everything, start, _FIRST_TOLERANCE)
        self._prices, self._scenarios = estimate.prices, estimate.known.closed
        if mix:
            incumbent.offer(mix.mean_steps())
            self.round(estimate, mix._replace(arrivals=np.tile(arrivals, (len(mix.shares), 1))))
        return self.start() if incumbent.objective.best_weight else estimate

    def round(self, estimate: Estimate, mix: Mix) -> None:
        for share in _ROUNDINGS:
            self._polish(mix.placed() > share, mix.arrivals[mix.shares.argmax()], estimate)

    def polish(self, quantities: Floats, totals: Floats) -> None:
        self._polish(quantities > 0, self._incumbent.objective.best_arrivals(totals), self.start())

    def _polish(self, placed: Flags, arrivals: Ints, start: Estimate) -> None:
        incumbent = self._incumbent
        has_path, before = incumbent.objective.best_weight > 0, incumbent.value
        key = hash((placed * (arrivals if has_path else 1)).tobytes())
        if key in self._tried:
            return
        self._tried.add(key)
        STATS["polish"] += 1
        fixed = incumbent.grid.setup_matters & incumbent.grid.is_open
        region = self._everything._replace(setups=np.where(fixed, np.where(placed, ON, OFF), self._everything.setups))
        objective = incumbent.objective.with_best_scenario(arrivals)
        for _ in range(3):
            start, mix = self._solve(objective, region, start, max(incumbent.gap / 10, PRECISION / 10))
            if mix is None or self._master.value >= before:
                return
            excess = incumbent.offer(mix.mean_steps()).worst - allowance(incumbent.objective.cap)
            if excess <= 0:
                break
            # Rounding to whole packs broke the cap, so leave room for it.
            objective = replace(objective, cap=objective.cap - 1.5 * excess)
        if incumbent.value < before:
            self._prices, self._scenarios = start.prices, start.known.closed
            self.polish(incumbent.quantities, incumbent.totals)

    def _solve(self, objective: Objective, region: Region, start: Estimate, tolerance: float) -> tuple[Estimate, Mix | None]:
        relaxation = Relaxation(objective, self._dp, self._master)
        return relaxation.tighten(region, start._replace(bound=0.0), self._incumbent.value, lambda bound: tolerance * bound)
