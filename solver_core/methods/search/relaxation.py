"""The Lagrangian bound of a region of plans, raised by column generation.

A pass of the DP over a wide region is slow, and most of its states are far too dear to matter. There the
columns come from a core: the states near the cheapest plan. Its values are no bounds, so the whole region is
priced now and then, which gives the bound and adds what the core has missed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver_core.costs.precision import PRECISION
from solver_core.methods.dp.passes import Region
from solver_core.methods.dp.plan_dp import Cheapest, PlanDP
from solver_core.methods.search.aims import Aims
from solver_core.methods.search.column_generation import Goal, generate_columns, slack_at, start_generation
from solver_core.methods.search.duals import Duals, Relaxed, refund_at, weights_at
from solver_core.methods.search.master import Known, Master, Mix
from solver_core.methods.search.master_lp import Ending
from solver_core.methods.shared.clock import Stopped
from solver_core.methods.shared.objective import Objective

# How often in a row a master may be rebuilt because it is full, or stuck on rounding.
_ATTEMPTS = 4
# A region is wide if a pass over it leaves more rows than this.
_WIDE = 8_000
# The core has the states whose reduced cost is within this share of the bound's distance to the cutoff.
_CORE_SHARE = 0.1
# The core gets the work of so many passes over the whole region before the next, and then twice as many.
_CORE_PASSES = 20

OnBound = Callable[[float], None]


def ignore_bound(_bound: float) -> None:
    """For a restriction, whose bounds say nothing of other plans."""


class Bounded(NamedTuple):
    """What is known of a region: none of its plans that meets the cap is below `bound`.

    The rest is a warm start for it, or for a part of it.
    """

    bound: float
    duals: Duals
    known: Known

    def under(self, aims: Aims) -> "Bounded":
        """As a start for a master with other aims. Its scenarios lose theirs, and are scenarios still."""
        moved = aims.nothing_moved()
        aimed = np.zeros((len(self.known.closed), *moved.shape[:2]), np.int8)
        return Bounded(self.bound, self.duals._replace(moved=moved), self.known._replace(aimed=aimed))


class _Raised(NamedTuple):
    """How column generation ended, with its best Lagrangian value and the duals that gave it."""

    ending: Ending
    bound: float
    duals: Duals
    rows: int = 0  # of its last pass


class Relaxation:
    """The problem in which plans may be mixed: a `master`, and a `dp` that prices its columns."""

    def __init__(self, objective: Objective, dp: PlanDP, master: Master) -> None:
        self.dp = dp
        self.master = master
        self._is_wide = True  # the latest region was, and so the next is taken to be
        self._objective = Relaxed(
            cell_weights=objective.cell_weights,
            best_weight=objective.best_weight,
            worst_weight=objective.worst_weight,
            cap=objective.cap,
            most_deviations=dp.most_deviations,
        )

    def tighten(
        self, region: Region, start: Bounded, goal: Goal, on_bound: OnBound = ignore_bound
    ) -> tuple[Bounded, Mix | None]:
        """Generates columns until the bound meets the `goal`.

        Returns the master's mix too, unless the bound reached the cutoff or rounding left it unsolved.
        """
        master = self.master
        inside = self.dp.holds(region, start.known.plans)
        master.start(self._objective, self.dp, region, start.known.only(inside))
        raised = _Raised(Ending.BUSY, start.bound, start.duals)
        if self._is_wide:
            raised = self._generate_in_core(region, raised, goal, on_bound)
        if raised.ending == Ending.BUSY:
            raised = self._generate(region, raised, goal, on_bound)
            self._is_wide = raised.rows > _WIDE
        if raised.ending == Ending.SOLVED:
            return Bounded(raised.bound, raised.duals, master.known()), master.mix()
        return Bounded(raised.bound, raised.duals, start.known), None

    def narrow(self, region: Region, duals: Duals, cutoff: float) -> Region | None:
        """Reduced-cost fixing: the part of the region that these duals cannot put above `cutoff`."""
        return self.dp.within(self._price(region, duals), cutoff + refund_at(self._objective, duals))

    def _generate_in_core(self, region: Region, start: _Raised, goal: Goal, on_bound: OnBound) -> _Raised:
        """Ends BUSY if a core is of no use, or of no more use."""
        bound = start.bound
        # The best Lagrangian value in the whole region, and the latest in the core.
        best = start._replace(bound=-math.inf)
        latest = start._replace(bound=math.inf)
        core = None
        passes = _CORE_PASSES
        while True:
            found = self._price(region, latest.duals)
            value = found.value - refund_at(self._objective, latest.duals)
            if value > best.bound:
                best = _Raised(Ending.BUSY, value, latest.duals)
                bound = max(bound, value)
            if bound >= goal.cutoff:
                return _Raised(Ending.CUT_OFF, bound, best.duals)
            on_bound(bound)
            ceiling = self.master.value if latest.ending == Ending.SOLVED else math.inf
            if ceiling - bound <= slack_at(goal, bound):
                return _Raised(Ending.SOLVED, bound, best.duals)
            has_missed_plans = value + PRECISION * abs(value) < latest.bound
            if found.rows <= _WIDE or not (has_missed_plans or latest.ending == Ending.BUSY):
                break
            near = self.dp.within(found, found.value + _CORE_SHARE * (goal.cutoff - bound))
            if near is None:
                break
            core = near if core is None else core.spanning(near)
            # Half the slack is left for what the core may miss.
            closer = goal._replace(share=goal.share / 2, at_least=goal.at_least / 2)
            latest = self._generate(core, best, closer, ignore_bound, most_effort=passes * found.rows)
            passes *= 2
        return _Raised(Ending.BUSY, bound, best.duals)

    def _generate(
        self, region: Region, start: _Raised, goal: Goal, on_bound: OnBound, most_effort: float = math.inf
    ) -> _Raised:
        """Runs the compiled rounds, and rebuilds the master when they ask. Ends BUSY after `most_effort`."""
        master = self.master
        master.make_room()
        work = self.dp.pass_over(region)
        generation = start_generation(self.dp, goal, start.bound, start.duals)
        state = generation.state
        failures = 0
        while failures < _ATTEMPTS:
            master.clock.check()
            effort_before = state.effort
            ending = generate_columns(master.lp, self.dp.layout, work, generation)
            master.effort += state.effort - effort_before
            if ending == Ending.OUT_OF_MEMORY:
                raise Stopped("memory_limit")
            if ending == Ending.CUT_OFF:
                break
            on_bound(state.bound)
            if ending == Ending.SOLVED or (ending == Ending.BUSY and state.effort > most_effort):
                break
            if ending != Ending.BUSY:
                master.rebuild(ending)
            if state.effort > effort_before:
                failures = 0
            failures += ending in (Ending.CROWDED, Ending.STUCK)
        return _Raised(ending, state.bound, generation.centre, state.first_free)

    def _price(self, region: Region, duals: Duals) -> Cheapest:
        found = self.dp.cheapest(region, weights_at(self._objective, duals))
        self.master.effort += found.rows
        return found
