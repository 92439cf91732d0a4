"""A bound for a region of plans, by column generation.

The worst cost of a plan is at least its cost in any weighted mix of scenarios, and that splits by level of
the lattice, so the plan DP minimises it exactly. The master only chooses the weights.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver_core.methods.dp.plan_dp import Cheapest, PlanDP, Region
from solver_core.methods.objective import Objective
from solver_core.methods.search.master import Known, Master, Prices

# How far new prices stay towards those of the best bound.
_SMOOTHING = 0.7
# The DP's rounding error, relative to the cap. A steep price on the cap magnifies it.
_CAP_ERROR = 2e-13


class Estimate(NamedTuple):
    """No plan of the region that meets the cap is below `bound`."""

    bound: float
    prices: Prices | None
    known: Known


@dataclass
class Relaxation:
    objective: Objective
    dp: PlanDP
    master: Master

    def _offset(self, prices: Prices) -> float:
        price = prices.total - self.objective.worst_weight
        return price * self.objective.cap * (1 + _CAP_ERROR) if price > 0 else 0.0

    def _weights(self, prices: Prices) -> tuple[np.ndarray, float]:
        return self.objective.cell_weights + prices.by_cell, 1 - self.objective.worst_weight + prices.total

    def price(self, region: Region, prices: Prices) -> Cheapest:
        """The cheapest plan at these prices. Its value is a bound."""
        value, steps, arrivals = self.dp.cheapest(region, *self._weights(prices))
        return Cheapest(value - self._offset(prices), steps, arrivals)

    def narrow(self, region: Region, prices: Prices, cutoff: float) -> Region | None:
        return self.dp.narrow(region, *self._weights(prices), cutoff + self._offset(prices))

    def tighten(
        self, region: Region, start: Estimate, cutoff: float, is_enough: Callable[[float], bool]
    ) -> tuple[Estimate, bool]:
        """Raises the bound until it reaches `cutoff` or `is_enough`, or else can rise no further.

        Also tells whether the master holds a solved mix.
        """
        master, (bound, centre, known) = self.master, start
        known = known.only(self.dp.holds(region, known.steps, known.arrivals))
        master.start(self.objective, region.setups, known)
        height, misses, refreshed = -math.inf, 0, False
        if centre is not None:
            height, steps, arrivals = self.price(region, centre)
            if height >= cutoff:
                return Estimate(height, centre, known), False
            master.add(steps, arrivals)
        while (prices := master.solve()) is not None:
            if max(bound, height) >= cutoff or is_enough(max(bound, height)):
                break
            smoothing = max(_SMOOTHING - misses * (1 - _SMOOTHING), 0.0)
            trial = prices if centre is None else prices.towards(centre, smoothing)
            value, steps, arrivals = self.price(region, trial)
            if value > height:
                height, centre = value, trial
            if value == math.inf:
                break
            STATS["rounds"] += 1
            misses = 0 if master.add(steps, arrivals) else misses + 1
            if (
                master.breaks_cap
                and height >= master.value - 0.1 * (cutoff - height)
                and master.raise_penalty()
            ):
                misses = 0
            elif misses and not smoothing:
                if refreshed:
                    break
                master.refresh()
                refreshed = True
        return Estimate(
            max(bound, height), centre, master.known()
        ), prices is not None and master.solve() is not None


import collections

STATS = collections.Counter()
