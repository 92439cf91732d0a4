"""The solves of a request: the min-max cost for a ratio, whether the cost budget can be met, the plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats
from solver_core.costs.precision import allowance
from solver_core.methods.choice import choose_method
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent, progress
from solver_core.methods.shared.objective import Objective, objective_of, scenario_set
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import PlanWarning, SolveProgress, StopReason
from solver_core.problem.uncertainty import ALL
from solver_core.scenarios.lattice import Lattice

# The most of the time that is left that goes to the min-max cost behind a ratio, and to a shortcut.
_RATIO_SHARE = 0.5
_SHORTCUT_SHARE = 0.2


class Found(NamedTuple):
    """How a stage ended, and the name of the solver that ran it."""

    incumbent: Incumbent
    stop_reason: StopReason
    method: str


class Doubt(NamedTuple):
    """A question about the cost budget that the solve had to leave open."""

    stop_reason: StopReason
    warning: PlanWarning


class Stages:
    """Runs a request's solves in turn, and hands each one the plans of those before.

    Afterwards `cost_budget` is the request's as an amount, and `doubts` is what stayed open about it.
    """

    def __init__(
        self,
        lattice: Lattice,
        request: SolveRequest,
        clock: Clock,
        on_progress: Callable[[SolveProgress], None],
    ) -> None:
        self._request = request
        self._clock = clock
        self._on_progress = on_progress
        self._objective = objective_of(lattice, request)
        self._grid = Grid(lattice)
        self._plans = [_lot_for_lot(lattice, self._grid)]
        if request.start_quantities is not None:
            self._plans.append(np.cumsum([0, *request.start_quantities]) / self._grid.step)
        self.cost_budget = request.budget_amount(lattice.instance)
        self.doubts: list[Doubt] = []

    def run(self) -> Found:
        """The plan for the request; or the min-max plan, if none was found within the cost budget."""
        objective = self._objective
        clock = self._clock
        if not self._request.has_budget(objective.lattice.instance):
            incumbent = self._incumbent(objective)
            incumbent.watch(self._on_progress)
            return self._improve(incumbent, clock)
        if self.cost_budget is None:
            self.cost_budget = self._cost_budget_from_ratio()
        most = allowance(self.cost_budget)
        safest = self._improve(self._incumbent(objective.min_max(), most), clock)
        if safest.incumbent.value > most:
            self._doubt_if_within_reach(safest, self.cost_budget)
            return safest
        # A plan that meets the budget only by rounding must not be ruled out by the bounds, nor its equals.
        cap = min(max(self.cost_budget, safest.incumbent.value) + self._grid.rounding_cost, most)
        capped = self._incumbent(replace(objective, cap=cap, most_accepted=most))
        capped.watch(self._on_progress)
        if uncapped := self._uncapped:
            capped.offer(uncapped.plan.steps)
            capped.raise_bound(uncapped.bound)
        return self._improve(capped, clock)

    @cached_property
    def _uncapped(self) -> Incumbent | None:
        """The best plan with no cap, if quick to find: a bound, and the answer if it meets the budget."""
        if self._objective.needs_worst or self._request.method == "paper":
            return None
        return self._improve(self._incumbent(self._objective), self._clock.share(_SHORTCUT_SHARE)).incumbent

    def _incumbent(self, objective: Objective, target: float = -math.inf) -> Incumbent:
        return Incumbent(objective, self._grid, self._request.gap, self._plans, target)

    def _improve(self, incumbent: Incumbent, clock: Clock) -> Found:
        name, improve = choose_method(self._request.method, incumbent.objective)
        reason: StopReason = "gap"
        try:
            if not incumbent.is_proven:
                improve(incumbent, clock)
        except Stopped as stop:
            reason = stop.reason
        self._plans.append(incumbent.plan.steps)
        return Found(incumbent, "gap" if incumbent.is_proven else reason, name)

    def _cost_budget_from_ratio(self) -> float:
        request = self._request
        objective = self._objective
        assert request.cost_budget_ratio is not None
        basis = objective.min_max()
        if request.cost_budget_basis == "all":
            basis = replace(basis, worst_set=scenario_set(objective.lattice, ALL))
        incumbent = self._incumbent(basis)
        floor = 0.0

        @lru_cache(1)
        def report(_worst_cost: float, floor: float) -> None:
            # Until the budget is known, the plan in hand is the safest one so far.
            self._on_progress(
                progress(objective.score(incumbent.plan.quantities, incumbent.plan.totals).value, floor)
            )

        incumbent.watch(lambda step: report(step.objective, floor))
        floor = self._uncapped.bound if self._uncapped else 0.0
        found = self._improve(incumbent, self._clock.share(_RATIO_SHARE))
        if not incumbent.is_proven:
            message = (
                f"The min-max cost behind cost_budget_ratio is not proven: it lies between "
                f"{incumbent.bound:,.2f} and {incumbent.value:,.2f}. The cost budget uses the higher one."
            )
            self.doubts.append(Doubt(found.stop_reason, PlanWarning(code="budget_unproven", message=message)))
        return request.cost_budget_ratio * incumbent.value

    def _doubt_if_within_reach(self, safest: Found, cost_budget: float) -> None:
        if safest.incumbent.bound < cost_budget:
            message = "The solve stopped with no plan within the cost budget, and no proof that none exists."
            self.doubts.append(
                Doubt(safest.stop_reason, PlanWarning(code="budget_undecided", message=message))
            )


def _lot_for_lot(lattice: Lattice, grid: Grid) -> Floats:
    """Each order covers the demand up to the next arrival: a plan for when there is no time to find one."""
    covered = np.searchsorted(lattice.demand_periods, np.append(lattice.nominal[1:], np.inf))
    need = np.ceil(grid.steps_of(lattice.stock_cost.need + lattice.stock_cost.safety_stock))
    return np.append(0, np.maximum.accumulate(np.append(0, need))[covered])
