"""The expected surplus and shortfall of an uncertain stock, and straight pieces close to their cost.

Quantities here are counted in a unit so small that every knot can be a whole number of it.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, bare_kernel, kernel

# The pieces lie above the exact cost by at most this share of it, at every quantity.
TOLERANCE = 9e-4
# Beyond this many standard deviations the normal's tail is below a float's last digit.
REACH = 8.0
# The columns of a point of the exact cost.
SUPPLY, SURPLUS, SHORTFALL, _COST, _SLOPE_BELOW, _SLOPE_ABOVE = range(6)


class UncertainStock(NamedTuple):
    """A closing stock: supply - need - overdue - a normal error, and what it costs."""

    need: float
    overdue: Floats
    chances: Floats
    error_std: float
    safety_stock: float
    holding: float
    backorder: float


@bare_kernel
def normal_tail(distance: float, std: float) -> tuple[float, float]:
    """For a normal error e and a `distance` of 0 or more: P(e > distance) and E(e - distance)+."""
    if distance >= REACH * std:
        return 0.0, 0.0
    z = distance / std
    chance = 0.5 * math.erfc(z / math.sqrt(2))
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return chance, std * max(density - z * chance, 0.0)


@bare_kernel
def _measure(stock: UncertainStock, supply: float, point: Floats) -> None:
    """Fills in `point`: the expected stock above 0 and below the safety stock, their cost, and its slopes."""
    surplus = shortfall = slope = kink = 0.0
    for index in range(len(stock.overdue)):
        chance = stock.chances[index]
        mean = supply - stock.need - stock.overdue[index]
        tail, loss = normal_tail(abs(mean), stock.error_std)
        surplus += chance * (max(mean, 0.0) + loss)
        slope += chance * stock.holding * (1 - tail if mean > 0 else tail)
        lack = stock.safety_stock - mean
        if stock.safety_stock:
            tail, loss = normal_tail(abs(lack), stock.error_std)
        shortfall += chance * (max(lack, 0.0) + loss)
        slope -= chance * stock.backorder * (1 - tail if lack >= 0 else tail)
        if not stock.error_std:
            kink += chance * (stock.holding * (mean == 0) + stock.backorder * (lack == 0))
    point[SUPPLY] = supply
    point[SURPLUS] = surplus
    point[SHORTFALL] = shortfall
    point[_COST] = stock.holding * surplus + stock.backorder * shortfall
    point[_SLOPE_BELOW] = slope
    point[_SLOPE_ABOVE] = slope + kink


@bare_kernel
def _tangents_meet(left: Floats, right: Floats) -> tuple[float, float]:
    """The lowest corner that a convex cost can have between two of its points: its supply and cost."""
    width = right[SUPPLY] - left[SUPPLY]
    bend = right[_SLOPE_BELOW] - left[_SLOPE_ABOVE]
    if bend <= 0:
        return left[SUPPLY], left[_COST]
    offset = min(max((left[_COST] - right[_COST] + right[_SLOPE_BELOW] * width) / bend, 0.0), width)
    return left[SUPPLY] + offset, left[_COST] + left[_SLOPE_ABOVE] * offset


@bare_kernel
def _chord_is_close(left: Floats, middle: Floats, right: Floats) -> bool:
    """The cost lies between the chord and the three tangents, which are furthest apart where two meet."""
    slope = (right[_COST] - left[_COST]) / (right[SUPPLY] - left[SUPPLY])
    for supply, least in (_tangents_meet(left, middle), _tangents_meet(middle, right)):
        if left[_COST] + slope * (supply - left[SUPPLY]) > (1 + TOLERANCE) * least:
            return False
    return bool(left[_COST] + slope * (middle[SUPPLY] - left[SUPPLY]) <= (1 + TOLERANCE) * middle[_COST])


@bare_kernel
def _split_at(stock: UncertainStock, left: Floats, right: Floats, one: float) -> float:
    """Where to try a knot: at a kink, or else at a round number near the middle. `one` is a user's unit.

    Cells then share most knots, which keeps the DP's sums of them short and its quantities round.
    """
    if not stock.error_std:
        supply = np.rint(_tangents_meet(left, right)[0])
    else:
        half = (right[SUPPLY] - left[SUPPLY]) / 2
        spacing = one
        while 2 * spacing <= half:
            spacing *= 2
        by_five = False
        while spacing > half:
            spacing /= 5 if by_five else 2
            by_five = not by_five
        supply = spacing * np.rint((left[SUPPLY] + half) / spacing)
    return float(min(max(supply, left[SUPPLY] + 1), right[SUPPLY] - 1))


@kernel
def knots_of(stock: UncertainStock, one: float) -> Floats:
    """Points of the exact cost, from left to right, whose chords are within `TOLERANCE` of it.

    This is the sandwich algorithm. Outside the points the cost is linear, or the supply is negative.
    """
    reach = REACH * stock.error_std
    first = max(np.floor(stock.need + stock.overdue[0] - reach), 0.0)
    last = np.ceil(stock.need + stock.overdue[-1] + stock.safety_stock + reach)
    # Finished knots grow from the top of the array, and a stack of those still to be reached from the bottom.
    points = np.empty((128, 6))
    done = 0
    waiting = len(points) - (last > first)
    _measure(stock, first, points[0])
    _measure(stock, last, points[-1])
    while waiting < len(points):
        if waiting - done < 2:
            room = len(points)
            points = np.concatenate((points, points))
            waiting += room
        left = points[done]
        right = points[waiting]
        if right[SUPPLY] - left[SUPPLY] > 1:
            middle = points[waiting - 1]
            _measure(stock, _split_at(stock, left, right, one), middle)
            if not _chord_is_close(left, middle, right):
                waiting -= 1
                continue
        done += 1
        for column in range(len(right)):
            points[done, column] = right[column]
        waiting += 1
    return points[: done + 1]


@kernel
def shortage_of(means: Floats, error_stds: Floats, overdue: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """For each stock, given as if all went as forecast: the chance that it is below 0, and the mean lack."""
    risks = np.empty(len(means))
    lacks = np.empty(len(means))
    for stock in range(len(means)):
        risks[stock] = lacks[stock] = 0.0
        for index in range(len(overdue)):
            mean = means[stock] - overdue[index]
            # 0.1 + 0.2 overdue does not use up a stock of 0.3.
            is_short = mean < -1e-13 * overdue[index]
            tail, loss = normal_tail(abs(mean), error_stds[stock])
            risks[stock] += chances[index] * (1 - tail if is_short else tail)
            lacks[stock] += chances[index] * (loss - mean * is_short)
    return risks, lacks
