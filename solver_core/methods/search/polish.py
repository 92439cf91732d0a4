"""Turns a guess at the choices and the best case into a plan. With those fixed, what is left is an LP."""

from dataclasses import replace

import numpy as np

from solver_core.compiled import Ints
from solver_core.costs.precision import PRECISION
from solver_core.methods.dp.passes import Column, Region, Weights
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.column_generation import Goal
from solver_core.methods.search.duals import plain_duals
from solver_core.methods.search.master import Master, Mix
from solver_core.methods.search.relaxation import Bounded, OnBound, Relaxation, ignore_bound
from solver_core.methods.shared.choices import BASE_TIER, NO_ORDER
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import CleanPlan
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import Objective, scenario_weights
from solver_core.scenarios.law import Law

# An order is kept if at least this share of a mix has it.
_ROUNDINGS = (0.5, 0.2)
_MEMORY_SHARE = 0.15
# It is enough to get all but this share of the possible gain, and to within this share of the cost.
_GAIN_LEFT = 0.05
_COST_LEFT = 0.01
# Rounding to whole packs may break the cap. It is then lowered by this multiple of the excess, so many times.
_CAP_MARGIN = 1.5
_CAP_TRIES = 3


class Polisher:
    """A primal heuristic: it solves restrictions of the problem, which find plans and never give a bound."""

    def __init__(self, incumbent: Incumbent, master: Master, clock: Clock) -> None:
        self._incumbent = incumbent
        self._master = master
        objective = incumbent.objective
        lattice = objective.lattice
        self._dp = PlanDP(
            objective.with_best_scenario(lattice.nominal), incumbent.grid, clock.memory_share(_MEMORY_SHARE)
        )
        self._everything = self._dp.everything()
        self._tried: set[int] = set()
        # Those of the LP that gave the best plan so far.
        self._duals = plain_duals(
            by_cell=objective.worst_weight * scenario_weights(lattice, lattice.nominal),
            moved=master.aims.nothing_moved(),
            worst_price=objective.worst_weight,
        )
        self._known = master.known()

    def start(self) -> Bounded:
        """What the best plan so far tells a search: itself, and the scenarios that held it back."""
        plan = self._incumbent.plan
        arrivals = self._incumbent.objective.best_arrivals(plan.totals)
        plans = Column(plan.steps[None], arrivals[None], plan.quantities[None] > 0)
        return Bounded(0.0, self._duals, self._known._replace(plans=plans))

    def first_plans(self, on_bound: OnBound = ignore_bound) -> Bounded:
        """Finds plans around the incumbent's best case, and returns a start for the search.

        If the objective has no best case, the first step restricts nothing, and so has a bound to give.
        """
        incumbent = self._incumbent
        has_path = incumbent.objective.best_weight > 0
        mean_cost = Weights(Law(incumbent.objective.lattice).close_probability, orders=1.0, path=0.0)
        incumbent.offer(self._dp.cheapest(self._everything, mean_cost).plan.steps)
        start = self.start()
        objective = incumbent.objective.with_best_scenario(start.known.plans.arrivals[0])
        bounded, mix = self._solve(objective, self._everything, start, ignore_bound if has_path else on_bound)
        self._remember(bounded)
        if mix:
            incumbent.offer(mix.mean_steps())
            self.round(bounded, mix)
        return self.start() if has_path else bounded

    def round(self, start: Bounded, mix: Mix) -> None:
        """Polishes the orders that much of a mix has, with the best case of its main plan."""
        grid = self._incumbent.grid
        arrivals = self._incumbent.objective.best_arrivals(mix.steps[mix.shares.argmax()] * grid.step)
        tier_shares = [mix.shares @ (mix.choices == tier) for tier in range(BASE_TIER, grid.last_choice + 1)]
        usual_tier = BASE_TIER + np.argmax(tier_shares, axis=0)
        start = start.under(self._master.aims)
        for share in _ROUNDINGS:
            self._polish(np.where(mix.placed() > share, usual_tier, NO_ORDER), arrivals, start)

    def polish(self, plan: CleanPlan) -> None:
        """Finds the best quantities for this plan's choices and its best case."""
        arrivals = self._incumbent.objective.best_arrivals(plan.totals)
        self._polish(self._incumbent.grid.choices(plan), arrivals, self.start())

    def _polish(self, choices: Ints, arrivals: Ints, start: Bounded) -> None:
        incumbent = self._incumbent
        if self._was_tried(choices, arrivals):
            return
        before = incumbent.value
        region = self._fixed(choices)
        objective = incumbent.objective.with_best_scenario(arrivals)
        for _ in range(_CAP_TRIES):
            start, mix = self._solve(objective, region, start)
            if mix is None or self._master.value >= before:
                return
            excess = incumbent.offer(mix.mean_steps()).worst - incumbent.objective.most_accepted
            if excess <= 0:
                break
            objective = replace(objective, cap=objective.cap - _CAP_MARGIN * excess)
        if incumbent.value < before:
            self._remember(start)
            self.polish(incumbent.plan)

    def _was_tried(self, choices: Ints, arrivals: Ints) -> bool:
        """It counts as tried from now on."""
        objective = self._incumbent.objective
        matter = (choices != NO_ORDER) | objective.lattice.stock_cost.depends_on_count
        key = hash((choices.tobytes(), (arrivals * matter).tobytes() if objective.best_weight else b""))
        was_tried = key in self._tried
        self._tried.add(key)
        return was_tried

    def _fixed(self, choices: Ints) -> Region:
        """The plans with these choices. Where an order has no setup, it may grow from or shrink to 0."""
        grid = self._incumbent.grid
        is_free = ~grid.setup_matters & (choices <= BASE_TIER)
        return self._everything._replace(
            first_choice=np.where(is_free, NO_ORDER, choices) * grid.is_open,
            last_choice=np.where(is_free, BASE_TIER, choices) * grid.is_open,
        )

    def _remember(self, bounded: Bounded) -> None:
        self._duals = bounded.duals
        self._known = bounded.known

    def _solve(
        self, objective: Objective, region: Region, start: Bounded, on_bound: OnBound = ignore_bound
    ) -> tuple[Bounded, Mix | None]:
        gap = max(self._incumbent.gap, PRECISION)
        goal = Goal(self._incumbent.value, share=_GAIN_LEFT, at_least=gap / 10, at_most=_COST_LEFT)
        relaxation = Relaxation(objective, self._dp, self._master)
        return relaxation.tighten(region, start._replace(bound=0.0), goal, on_bound)
