"""How long orders take, when some have not come yet."""

import numpy as np
from numpy.typing import NDArray

from solver_core.estimates.periods import Days, Law


def kaplan_meier(days: Days, is_open: NDArray[np.bool_], weights: NDArray[np.float64]) -> Law:
    """The Kaplan-Meier estimate of the law of `days`. An open order takes at least its days.

    Each open order hands its weight on to the orders that took that long or longer. One that has outlasted
    every delivery has nobody to hand it to, and counts at its age: the least that it can still take.
    """
    has_ended = ~is_open | (days > days[~is_open].max(initial=-1))
    ended = np.bincount(days, weights * has_ended)
    waiting = np.bincount(days, weights * ~has_ended)
    at_risk = (ended + waiting)[::-1].cumsum()[::-1] - waiting
    hazard = np.divide(ended, at_risk, out=np.zeros(len(ended)), where=ended > 0).clip(max=1)
    survival = np.concatenate(([1], (1 - hazard[:-1]).cumprod()))
    return np.asarray(survival * hazard)
