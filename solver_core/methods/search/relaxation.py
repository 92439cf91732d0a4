"""A bound for a region of plans, by column generation.

The worst cost of a plan is at least its cost in any weighted mix of scenarios, and that splits by level of
the lattice, so the plan DP minimises it exactly. The master only chooses the weights.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from solver_core.methods.dp.plan_dp import Cheapest, PlanDP, Region, Weights
from solver_core.methods.objective import Objective
from solver_core.methods.search.master import Known, Master, Mix, Prices

# How far new prices stay towards those of the best bound, after each round in a row that finds no new plan.
# The last try is on a master that is built afresh.
_SMOOTHING = (0.6, 0.3, 0.0, 0.0)
# The master looks for worse scenarios only while they cost this share of its distance to the bound.
_ROUGHNESS = 0.5
# The DP's rounding error, relative to the cap. A steep price on the cap magnifies it.
_CAP_ERROR = 2e-13
# The work of a round beside its DP pass, in rows of the DP, for each order period.
_ROWS_PER_ORDER = 40


class Estimate(NamedTuple):
    """No plan of the region that meets the cap is below `bound`."""

    bound: float
    prices: Prices
    known: Known


class Relaxation:
    def __init__(self, objective: Objective, dp: PlanDP, master: Master) -> None:
        self.objective, self.dp, self.master = objective, dp, master
        self._priced: tuple[Region, Prices] | None = None

    def tighten(
        self,
        region: Region,
        start: Estimate,
        cutoff: float,
        slack: Callable[[float], float],
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> tuple[Estimate, Mix | None]:
        """Raises the bound until it reaches `cutoff`, or is within `slack(bound)` of the best mix.

        The mix is None if the bound reached `cutoff`, or if rounding left the master unsolved.
        """
        master, (bound, centre, known) = self.master, start
        height, steps, arrivals = self._price(region, centre)
        if height >= cutoff:
            return Estimate(height, centre, known), None
        held = self.dp.holds(region, known.steps, known.arrivals)
        master.start(self.objective, self.dp, region.setups, known.only(held))
        master.add(steps, arrivals)
        misses, tolerance = 0, _ROUGHNESS * min(cutoff - height, abs(height))
        while (wanted := master.solve(tolerance / max(centre.total, 1))) and max(bound, height) < cutoff:
            on_bound(bound := max(bound, height))
            is_close = not master.breaks_cap and master.value - bound <= slack(bound)
            if is_close or misses == len(_SMOOTHING):
                if not tolerance:
                    return Estimate(bound, centre, master.known()), master.mix()
                tolerance = 0.0
                continue
            if (
                master.breaks_cap
                and master.value - height <= (cutoff - height) / 10
                and master.raise_penalty()
            ):
                misses = 0
                continue
            tolerance = 0.0 if misses else _ROUGHNESS * max(min(master.value, cutoff) - height, 0.0)
            prices = wanted.towards(centre, _SMOOTHING[misses])
            value, steps, arrivals = self._price(region, prices)
            if value > height:
                height, centre = value, prices
            misses = 0 if master.add(steps, arrivals) else misses + 1
            if misses == len(_SMOOTHING) - 1:
                master.refresh()
        return Estimate(max(bound, height), centre, known), None

    def narrow(self, region: Region, prices: Prices, cutoff: float) -> Region | None:
        """The part of the region that these prices cannot put above `cutoff`."""
        if self._priced is None or self._priced[0] is not region or self._priced[1] is not prices:
            self._price(region, prices)
        return self.dp.within(cutoff + self._offset(prices))

    def _offset(self, prices: Prices) -> float:
        """What the prices refund for the cap and the budget, which a plan is free to use."""
        limits = (
            (prices.total - self.objective.worst_weight, self.objective.cap),
            (prices.spend, self.dp.budget),
        )
        return sum(price * limit for price, limit in limits if price > 0 and limit < math.inf) * (
            1 + _CAP_ERROR
        )

    def _price(self, region: Region, prices: Prices) -> Cheapest:
        """The cheapest plan at these prices. Its value is a bound."""
        objective = self.objective
        cells, orders = objective.cell_weights + prices.by_cell, 1 - objective.worst_weight + prices.total
        found = self.dp.cheapest(region, Weights(cells, orders, objective.best_weight, prices.spend))
        self._priced = region, prices
        self.master.effort += self.dp.rows + _ROWS_PER_ORDER * (10 + len(region.setups))
        return found._replace(value=found.value - self._offset(prices))
