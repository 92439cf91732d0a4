"""A bound for a region of plans, by column generation.

The worst cost of a plan is at least its cost in any weighted mix of scenarios, and that splits by level of
the lattice, so the plan DP minimises it exactly. The master only chooses the weights.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from solver_core.methods.dp.plan_dp import Cheapest, PlanDP, Region
from solver_core.methods.objective import Objective
from solver_core.methods.search.master import Known, Master, Mix, Prices
import collections, os
STATS = collections.Counter()

# How far new prices stay towards those of the best bound.
_SMOOTHING = float(os.environ.get("SMOOTH", 0.7))
# The DP's rounding error, relative to the cap. A steep price on the cap magnifies it.
_CAP_ERROR = 2e-13
# A DP pass of this many rows is worth sparing, by pricing near the latest plan first.
_HEAVY = int(os.environ.get("HEAVY", 20_000))
_FOCUS = float(os.environ.get("FOCUS", 0.1))
# The work of a round beside its DP pass, in rows of the DP, for each order period.
_ROWS_PER_ORDER = 40


class Estimate(NamedTuple):
    """No plan of the region that meets the cap is below `bound`."""

    bound: float
    prices: Prices
    known: Known


class _Peak(NamedTuple):
    """Some prices and the bound that they give."""

    height: float
    prices: Prices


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
        master, (bound, prices, known) = self.master, start
        height, steps, arrivals = self._price(region, prices)
        if height >= cutoff:
            return Estimate(height, prices, known), None
        master.start(self.objective, region.setups, known.only(self.dp.holds(region, known.steps, known.arrivals)))
        master.add(steps, arrivals)

        def is_enough(height: float, strictness: float = 1) -> bool:
            height = max(height, bound)
            return height >= cutoff or (not master.breaks_cap and master.value - height <= slack(height) / strictness)

        peak = _Peak(height, prices)
        focus, value = None, height
        while self.dp.rows > _HEAVY and master.solve() and not is_enough(peak.height):
            on_bound(peak.height)
            near = self.narrow(region, prices, value + _FOCUS * (cutoff - peak.height))
            if near is None:
                break
            focus = near.joined(focus or near)
            guess = self._climb(focus, peak, cutoff, lambda height: is_enough(height, 2))
            if guess is peak:
                break
            prices = guess.prices
            value, steps, arrivals = self._price(region, prices)
            STATS["heavy"] += 1
            if value > peak.height:
                peak = _Peak(value, prices)
            if not master.add(steps, arrivals) and peak.prices is not prices:
                break
        peak = self._climb(region, peak, cutoff, is_enough)
        solved = peak.height < cutoff and master.solve()
        return Estimate(max(bound, peak.height), peak.prices, master.known()), master.mix() if solved else None

    def narrow(self, region: Region, prices: Prices, cutoff: float) -> Region | None:
        """The part of the region that these prices cannot put above `cutoff`."""
        if self._priced is None or self._priced[0] is not region or self._priced[1] is not prices:
            self._price(region, prices)
        return self.dp.within(cutoff + self._offset(prices))

    def _climb(self, region: Region, peak: _Peak, cutoff: float, is_enough: Callable[[float], bool]) -> _Peak:
        master, misses, refreshed = self.master, 0, False
        while (wanted := master.solve()) and not is_enough(peak.height):
            if master.breaks_cap and master.value - peak.height <= 0.1 * (cutoff - peak.height):
                if not master.raise_penalty():
                    break
                misses = 0
                continue
            smoothing = max(_SMOOTHING - misses * (1 - _SMOOTHING), 0.0)
            prices = wanted.towards(peak.prices, smoothing)
            value, steps, arrivals = self._price(region, prices)
            if value > peak.height:
                peak = _Peak(value, prices)
            misses = 0 if value < math.inf and master.add(steps, arrivals) else misses + 1
            if misses and not smoothing:
                if refreshed:
                    break
                master.refresh()
                refreshed = True
        return peak

    def _offset(self, prices: Prices) -> float:
        price = prices.total - self.objective.worst_weight
        return price * self.objective.cap * (1 + _CAP_ERROR) if price > 0 and self.objective.cap < math.inf else 0.0

    def _price(self, region: Region, prices: Prices) -> Cheapest:
        """The cheapest plan at these prices. Its value is a bound."""
        objective = self.objective
        weights, order_weight = objective.cell_weights + prices.by_cell, 1 - objective.worst_weight + prices.total
        found = self.dp.cheapest(region, weights, order_weight, objective.best_weight)
        self._priced = region, prices
        STATS["rounds"] += 1
        self.master.effort += self.dp.rows + _ROWS_PER_ORDER * (10 + len(region.setups))
        return found._replace(value=found.value - self._offset(prices))
