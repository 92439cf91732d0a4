"""The Lagrangian bound of a region of plans, raised by column generation.

The worst cost of a plan is at least its cost in any weighted mix of scenarios, and that splits by level of
the lattice. So for any duals the plan DP, as the pricing problem, gives a bound. The restricted master only
chooses the duals.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver_core.methods.dp.passes import Region, Weights
from solver_core.methods.dp.plan_dp import Cheapest, PlanDP
from solver_core.methods.search.aims import Aims
from solver_core.methods.search.master import Duals, Known, Master, Mix
from solver_core.methods.shared.objective import Objective

# Dual smoothing: how far the priced duals stay towards those of the best bound, after each mispricing in a
# row, which is a round that finds no column. The last try is on a master that is built afresh.
_SMOOTHING = (0.6, 0.3, 0.0, 0.0)
# The master separates scenarios only while they cost this share of its distance to the bound.
_ROUGHNESS = 0.5
# The master is near enough to optimal for its penalty to be what holds the bound back, at this share of the
# bound's distance to the cutoff.
_PENALTY_BINDS = 0.1
# The DP's rounding error, relative to the cap. A steep price on the cap magnifies it.
_CAP_ERROR = 2e-13
# The work of a round beside its DP pass, in rows of the DP, for each order period.
_ROWS_PER_ORDER = 40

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


class Relaxation:
    """The problem in which plans may be mixed: a `master`, and a `dp` that prices its columns."""

    def __init__(self, objective: Objective, dp: PlanDP, master: Master) -> None:
        self.objective = objective
        self.dp = dp
        self.master = master
        self._last_priced: tuple[Region, Duals] | None = None

    def tighten(
        self,
        region: Region,
        start: Bounded,
        cutoff: float,
        slack: Callable[[float], float],
        on_bound: OnBound = ignore_bound,
    ) -> tuple[Bounded, Mix | None]:
        """Generates columns until the bound reaches `cutoff`, or is within `slack(bound)` of the master.

        Returns the master's mix too, unless the bound reached `cutoff` or rounding left the master unsolved.
        """
        master = self.master
        # The stability centre: the duals with the best Lagrangian value in this region so far.
        centre = start.duals
        column = self._price(region, centre)
        at_centre = column.value
        if at_centre >= cutoff:
            return start._replace(bound=at_centre), None
        inside = self.dp.holds(region, start.known.plans)
        master.start(self.objective, self.dp, region, start.known.only(inside))
        master.add(column.plan)

        bound = max(start.bound, at_centre)
        mispricings = 0
        tolerance = _ROUGHNESS * min(cutoff - at_centre, abs(at_centre))
        while bound < cutoff and (duals := master.solve(tolerance / max(centre.total, 1))):
            on_bound(bound)
            has_converged = not master.breaks_cap and master.value - bound <= slack(bound)
            if has_converged or mispricings == len(_SMOOTHING):
                if not tolerance:
                    return Bounded(bound, centre, master.known()), master.mix()
                # Make sure of it against every scenario.
                tolerance = 0.0
                continue
            is_held_back = master.breaks_cap and master.value - at_centre <= _PENALTY_BINDS * (
                cutoff - at_centre
            )
            if is_held_back and master.raise_penalty():
                mispricings = 0
                continue

            tolerance = 0.0 if mispricings else _ROUGHNESS * max(min(master.value, cutoff) - at_centre, 0.0)
            smoothed = duals.towards(centre, _SMOOTHING[mispricings])
            column = self._price(region, smoothed)
            if column.value > at_centre:
                centre = smoothed
                at_centre = column.value
                bound = max(bound, at_centre)
            mispricings = 0 if master.add(column.plan) else mispricings + 1
            if mispricings == len(_SMOOTHING) - 1:
                master.refresh()
        return Bounded(bound, centre, start.known), None

    def narrow(self, region: Region, duals: Duals, cutoff: float) -> Region | None:
        """Reduced-cost fixing: the part of the region that these duals cannot put above `cutoff`."""
        priced = self._last_priced
        if priced is None or priced[0] is not region or priced[1] is not duals:
            self._price(region, duals)
        return self.dp.within(cutoff + self._refund(duals))

    def _price(self, region: Region, duals: Duals) -> Cheapest:
        """The pricing problem: the cheapest plan at these duals, with the Lagrangian bound as its value."""
        objective = self.objective
        weights = Weights(
            cells=objective.cell_weights + duals.by_cell,
            orders=1 - objective.worst_weight + duals.total,
            path=objective.best_weight,
            deviation=duals.deviation,
            moved=duals.moved,
        )
        column = self.dp.cheapest(region, weights)
        self._last_priced = (region, duals)
        self.master.effort += self.dp.rows + _ROWS_PER_ORDER * (10 + objective.lattice.orders)
        return column._replace(value=column.value - self._refund(duals))

    def _refund(self, duals: Duals) -> float:
        """The Lagrangian's constant: the cap and the best case's uncertainty budget, each at its price."""
        limits = (
            (duals.total - self.objective.worst_weight, self.objective.cap),
            (duals.deviation, self.dp.most_deviations),
        )
        refund = sum(price * limit for price, limit in limits if price > 0 and limit < math.inf)
        return refund * (1 + _CAP_ERROR)
