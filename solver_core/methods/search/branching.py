"""Where to split a region whose best mix is not itself a plan."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats
from solver_core.methods.dp.passes import Region
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.master import Mix
from solver_core.methods.shared.choices import NO_ORDER
from solver_core.methods.shared.incumbent import Incumbent

# What a split is on: an order's choice, its arrival in the best case, or the total after it, in whole packs
# or at a limit on what the next order has at stake.
CHOICE, ARRIVAL, PACKS, STAKE = _KINDS = range(4)
LOWER, UPPER = SIDES = range(2)
_AGREED = 1e-9
# In place of a `high`: the node is on no path of the region.
NOWHERE = -1.0
# A pseudocost starts as this many trials at the mean of its kind.
_PRIOR_TRIALS = 0.1
# So that a side with no gain does not hide the other's, each counts at least this share of the largest mean.
_LEAST_GAIN = 1e-3


class Split(NamedTuple):
    """On the lower side the order's choice, arrival or total is at most `at`. The upper side has the rest."""

    kind: int
    order: int
    at: int
    share: float  # of the mix that lies on the upper side

    def side(self, dp: PlanDP, region: Region, side: int) -> Region:
        """One of the two parts of `region`."""
        if self.kind == CHOICE:
            is_split = np.arange(len(region.first_choice)) == self.order
            if side == UPPER:
                return region._replace(first_choice=np.where(is_split, self.at + 1, region.first_choice))
            return region._replace(last_choice=np.where(is_split, self.at, region.last_choice))
        if self.kind == ARRIVAL:
            is_waiting = dp.level <= self.order
            is_past = dp.period > self.at
            is_ruled_out = ~is_waiting & ~is_past if side == UPPER else is_waiting & is_past
            return region._replace(high=np.where(is_ruled_out, NOWHERE, region.high))
        is_after = dp.level == self.order + 1
        if side == UPPER:
            # Without packs a plan may lie between two steps, so both sides keep `at`.
            least = self.at + (self.kind == PACKS)
            return region._replace(low=np.where(is_after, np.maximum(region.low, least), region.low))
        return region._replace(high=np.where(is_after, np.minimum(region.high, self.at), region.high))


class Brancher:
    """Pseudocost branching: picks the split that has so far raised the bound most on both sides."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._grid = incumbent.grid
        objective = incumbent.objective
        self._has_path = objective.best_weight > 0
        self._empty_arrivals_matter = objective.lattice.stock_cost.depends_on_count
        # By kind, side and order: the bound gained, and the share of the mix that had to move for it.
        self._gains = np.zeros((len(_KINDS), len(SIDES), objective.lattice.orders))
        self._trials = np.zeros_like(self._gains)

    def learn(self, split: Split, side: int, gain: float) -> None:
        """Notes that taking this side raised the relaxation's value by `gain`."""
        self._gains[split.kind, side, split.order] += gain
        self._trials[split.kind, side, split.order] += 1 - split.share if side == UPPER else split.share

    def choose(self, mix: Mix) -> Split | None:
        """None if the mean of the mix is a plan that costs no more than the mix."""
        shares, places = self._candidates(mix)
        is_fractional = _disagreement(shares) > _AGREED
        if not is_fractional.any():
            return None
        usual = (self._gains.sum(2, keepdims=True) + 1e-9) / (self._trials.sum(2, keepdims=True) + 1e-9)
        pseudocosts = (self._gains + _PRIOR_TRIALS * usual) / (self._trials + _PRIOR_TRIALS)
        least_gain = _LEAST_GAIN * usual.max()
        lower_gain = pseudocosts[:, LOWER] * shares + least_gain
        upper_gain = pseudocosts[:, UPPER] * (1 - shares) + least_gain
        scores = lower_gain * upper_gain * is_fractional
        kind, order = np.unravel_index(scores.argmax(), scores.shape)
        return Split(int(kind), int(order), int(places[kind, order]), float(shares[kind, order]))

    def _candidates(self, mix: Mix) -> tuple[Floats, Floats]:
        """By kind and order: the share of the mix above the best place to split, and that place."""
        shares, places = np.zeros((2, len(_KINDS), mix.choices.shape[1]))
        shares[CHOICE] = mix.shares @ (mix.choices > NO_ORDER) * self._grid.setup_matters
        for choice in range(NO_ORDER + 1, self._grid.last_choice):
            above = mix.shares @ (mix.choices > choice)
            is_better = _disagreement(above) > _disagreement(shares[CHOICE])
            shares[CHOICE, is_better] = above[is_better]
            places[CHOICE, is_better] = choice
        is_placed = mix.placed() > 0
        if self._has_path:
            places[ARRIVAL] = np.floor(mix.shares @ mix.arrivals + _AGREED)
            places[ARRIVAL] -= places[ARRIVAL] >= mix.arrivals.max(0)
            is_due = (_disagreement(shares[CHOICE]) <= _AGREED) & (is_placed | self._empty_arrivals_matter)
            shares[ARRIVAL] = mix.shares @ (mix.arrivals > places[ARRIVAL]) * is_due
        if self._grid.whole_steps and _disagreement(shares).max() <= _AGREED:
            places[PACKS], shares[PACKS] = np.divmod(mix.mean_steps()[1:], 1)
            shares[PACKS] *= is_placed
        return shares, places


def _disagreement(shares: Floats) -> Floats:
    return np.minimum(shares, 1 - shares)
