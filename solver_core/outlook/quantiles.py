"""Quantiles of a closing stock, which is a mixture over cells, overdue amounts and a normal error."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel, kernel
from solver_core.costs.expectation import normal_tail
from solver_core.costs.overdue import Overdue

# With a forecast error, a quantile is found to this share of its standard deviation.
_PRECISION = 1e-3
_MOST_HALVINGS = 60
# The quantiles asked for lie within this many standard deviations of some cell's stock.
_REACH = 2.0
# Chances of 0.7 and 0.2 reach 0.9, although their floats do not.
_ROUNDING = 1e-9


class Closings(NamedTuple):
    """The ways in which periods can close. Period `i` has the entries `start[i]` to `start[i + 1]`."""

    start: Ints
    chance: Floats
    stock: Floats  # with demand as forecast and nothing overdue
    error_std: Floats


@bare_kernel
def _chance_up_to(closings: Closings, period: int, overdue: Overdue, x: float) -> tuple[float, float, float]:
    """The chance that stock is at most `x`, and the nearest stocks on either side if there is no error."""
    chance = 0.0
    below = -np.inf
    above = np.inf
    for cell in range(closings.start[period], closings.start[period + 1]):
        for index in range(len(overdue.amounts)):
            stock = closings.stock[cell] - overdue.amounts[index]
            tail = normal_tail(abs(x - stock), closings.error_std[cell])[0]
            chance += closings.chance[cell] * overdue.chances[index] * (1 - tail if stock <= x else tail)
            if stock <= x:
                below = max(below, stock)
            else:
                above = min(above, stock)
    return chance, below, above


@bare_kernel
def _quantile(closings: Closings, period: int, overdue: Overdue, share: float) -> float:
    """Bisection. With no error the answer is one of finitely many stocks, and both ends jump to those."""
    low = precision = np.inf
    high = -np.inf
    for cell in range(closings.start[period], closings.start[period + 1]):
        error_std = closings.error_std[cell]
        low = min(low, closings.stock[cell] - overdue.amounts[-1] - _REACH * error_std)
        high = max(high, closings.stock[cell] - overdue.amounts[0] + _REACH * error_std)
        if error_std:
            precision = min(precision, _PRECISION * error_std)
    is_discrete = precision == np.inf
    for _ in range(_MOST_HALVINGS):
        if high - low <= (0.0 if is_discrete else precision):
            break
        middle = (low + high) / 2
        chance, below, above = _chance_up_to(closings, period, overdue, middle)
        if chance >= share - _ROUNDING:
            high = below if is_discrete else middle
        else:
            low = above if is_discrete else middle
    return float(high)


@kernel
def stock_quantiles(closings: Closings, periods: Ints, overdue: Overdue, share: float) -> Floats:
    """For each of `periods`, the least stock that is not exceeded with the chance `share`, 0.03 to 0.97."""
    quantiles = np.empty(len(periods))
    for index in range(len(periods)):
        quantiles[index] = _quantile(closings, periods[index], overdue, share)
    return quantiles
