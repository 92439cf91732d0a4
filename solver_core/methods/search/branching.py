"""Where to split a region whose best mix is not itself a plan."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats
from solver_core.methods.dp.plan_dp import PlanDP, Region
from solver_core.methods.dp.sweeps import FREE, OFF, ON
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.search.master import Mix

SETUP, ARRIVAL, PACKS = range(3)
_AGREED = 1e-9


class Split(NamedTuple):
    """Side 0 has no order, arrives by period `at`, or has a total of at most `at`. Side 1 has the rest."""

    kind: int
    order: int
    at: float
    share: float  # of the mix that lies on side 1

    def side(self, dp: PlanDP, region: Region, side: int) -> Region:
        low, high, setups = region
        if self.kind == SETUP:
            return Region(low, high, np.where(np.arange(len(setups)) == self.order, (OFF, ON)[side], setups))
        if self.kind == ARRIVAL:
            waiting, past = dp.level <= self.order, dp.period > self.at
            return Region(low, np.where(~waiting & ~past if side else waiting & past, -1.0, high), setups)
        level = dp.level == self.order + 1
        if side:
            return Region(np.where(level, np.maximum(low, self.at + 1), low), high, setups)
        return Region(low, np.where(level, np.minimum(high, self.at), high), setups)


class Brancher:
    """Picks the split that has raised the bound most so far on both sides (pseudocosts)."""

    def __init__(self, incumbent: Incumbent) -> None:
        objective, grid = incumbent.objective, incumbent.grid
        self._whole_steps, self._has_path = grid.whole_steps, objective.best_weight > 0
        self._setup_matters = grid.setup_matters
        self._gains, self._trials = np.zeros((2, 3, 2, objective.lattice.orders))

    def learn(self, split: Split, side: int, gain: float) -> None:
        moved = 1 - split.share if side else split.share
        self._gains[split.kind, side, split.order] += gain
        self._trials[split.kind, side, split.order] += moved

    def choose(self, region: Region, mix: Mix) -> Split | None:
        """None if the mean of the mix is a plan that costs no more than the mix."""
        shares, places = self._candidates(region, mix)
        open_ = np.minimum(shares, 1 - shares) > _AGREED
        if not open_.any():
            return None
        gains, trials = self._gains, self._trials
        usual = (gains.sum(2, keepdims=True) + 1e-9) / (trials.sum(2, keepdims=True) + 1e-9)
        rates = (gains + 0.1 * usual) / (trials + 0.1)
        floor = 1e-3 * usual.max()
        scores = (rates[:, 0] * shares + floor) * (rates[:, 1] * (1 - shares) + floor) * open_
        kind, order = np.unravel_index(scores.argmax(), scores.shape)
        return Split(int(kind), int(order), float(places[kind, order]), float(shares[kind, order]))

    def _candidates(self, region: Region, mix: Mix) -> tuple[Floats, Floats]:
        shares, places = np.zeros((2, 3, len(region.setups)))
        placed = mix.placed()
        shares[SETUP] = placed * (self._setup_matters & (region.setups == FREE))
        settled = np.minimum(shares[SETUP], 1 - shares[SETUP]) <= _AGREED
        if self._has_path:
            # The arrival of an empty order changes no cost.
            places[ARRIVAL] = np.floor(mix.shares @ mix.arrivals + _AGREED)
            places[ARRIVAL] -= places[ARRIVAL] >= mix.arrivals.max(0)
            shares[ARRIVAL] = mix.shares @ (mix.arrivals > places[ARRIVAL]) * (settled & (placed > 0))
        if self._whole_steps and np.minimum(shares, 1 - shares).max() <= _AGREED:
            places[PACKS], shares[PACKS] = np.divmod(mix.mean_steps()[1:], 1)
            shares[PACKS] *= placed > 0
        return shares, places
