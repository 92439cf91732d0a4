"""A dense simplex for the search's small master problem: min c'v with Av >= b, v >= 0 and c >= 0.

The search solves it again after each new row or column, tens of thousands of times a second, from
inside compiled code that cannot call an LP library's Python interface. Its answers only steer: no bound
rests on them.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel

TOLERANCE = 1e-11
_SMALLEST_PIVOT = 1e-9


class Tableau(NamedTuple):
    """Row r says: basic[r] = values[r, 0] + the sum over k of values[r, k] * nonbasic[k]. Row 0 is the cost.

    Variable j has the label j, and the surplus of constraint i has the label ~i.
    """

    values: Floats
    basic: Ints
    nonbasic: Ints
    size: Ints  # rows and columns in use


def empty_tableau(constraints: int, variables: int) -> Tableau:
    labels = np.empty(constraints + 1, np.int64), np.empty(variables + 1, np.int64)
    return Tableau(np.empty((constraints + 1, variables + 1)), *labels, np.ones(2, np.int64))


@bare_kernel
def clear(tableau: Tableau) -> None:
    tableau.size[0] = tableau.size[1] = 1
    tableau.values[0, 0] = 0.0


@bare_kernel
def add_constraint(tableau: Tableau, index: int, coefficients: Floats, least: float) -> float:
    """Adds coefficients @ v >= least, and returns its surplus at the present solution."""
    values, basic, nonbasic, size = tableau
    new, columns = size[0], size[1]
    values[new, 0] = -least
    for column in range(1, columns):
        values[new, column] = coefficients[nonbasic[column]] if nonbasic[column] >= 0 else 0.0
    for row in range(1, new):
        if basic[row] >= 0:
            _add_multiple(values[new], values[row], coefficients[basic[row]], columns)
    basic[new], size[0] = ~index, new + 1
    return float(values[new, 0])


@bare_kernel
def add_variable(tableau: Tableau, index: int, coefficients: Floats, cost: float) -> float:
    """Adds a variable with these coefficients in the constraints, and returns its reduced cost."""
    values, basic, nonbasic, size = tableau
    rows, new = size[0], size[1]
    values[0, new] = cost
    for row in range(1, rows):
        values[row, new] = coefficients[~basic[row]] if basic[row] < 0 else 0.0
    for column in range(1, new):
        if nonbasic[column] < 0:
            coefficient = coefficients[~nonbasic[column]]
            for row in range(rows):
                values[row, new] -= coefficient * values[row, column]
    nonbasic[new], size[1] = index, new + 1
    return float(values[0, new])


@bare_kernel
def optimise(tableau: Tableau) -> bool:
    """Dual steps until feasible, then primal steps until optimal. False if rounding got in the way."""
    for _ in range(20 * (tableau.size[0] + tableau.size[1])):
        row = _infeasible_row(tableau)
        if row:
            column = _ratio_test(tableau.values[0], tableau.values[row], tableau.size[1], 1.0)
        else:
            column = _improving_column(tableau)
            if not column:
                return True
            row = _ratio_test(tableau.values[:, 0], tableau.values[:, column], tableau.size[0], -1.0)
        if not (row and column):
            return False
        _pivot(tableau, row, column)
    return False


@bare_kernel
def _add_multiple(target: Floats, source: Floats, factor: float, count: int) -> None:
    for index in range(count):
        target[index] += factor * source[index]


@bare_kernel
def _infeasible_row(tableau: Tableau) -> int:
    """The steepest one, or 0 for none."""
    values, chosen, steepest = tableau.values, 0, 0.0
    for row in range(1, tableau.size[0]):
        if values[row, 0] < -TOLERANCE:
            norm = 1e-12
            for column in range(1, tableau.size[1]):
                norm += max(values[row, column], 0.0) ** 2 if tableau.nonbasic[column] < 0 else 0.0
            slope = values[row, 0] ** 2 / (norm + (tableau.basic[row] < 0))
            if slope > steepest:
                chosen, steepest = row, slope
    return chosen


@bare_kernel
def _improving_column(tableau: Tableau) -> int:
    """The steepest one, or 0 for none."""
    values, chosen, steepest = tableau.values, 0, 0.0
    for column in range(1, tableau.size[1]):
        if values[0, column] < -TOLERANCE:
            norm = 1e-12
            for row in range(1, tableau.size[0]):
                norm += values[row, column] ** 2 if tableau.basic[row] >= 0 else 0.0
            slope = values[0, column] ** 2 / (norm + (tableau.nonbasic[column] >= 0))
            if slope > steepest:
                chosen, steepest = column, slope
    return chosen


@bare_kernel
def _ratio_test(room: Floats, rates: Floats, count: int, sign: float) -> int:
    """Harris's test: the largest pivot among those that keep `room` above the tolerance. 0 for none."""
    longest = np.inf
    for index in range(1, count):
        if sign * rates[index] > _SMALLEST_PIVOT:
            longest = min(longest, (max(room[index], 0.0) + TOLERANCE / 2) / (sign * rates[index]))
    chosen, largest = 0, _SMALLEST_PIVOT
    for index in range(1, count):
        rate = sign * rates[index]
        if rate > largest and room[index] <= longest * rate:
            chosen, largest = index, rate
    room[chosen] = max(room[chosen], 0.0)
    return chosen


@bare_kernel
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    values, basic, nonbasic, size = tableau
    inverse = 1 / values[row, column]
    values[row, column] = -1.0
    for index in range(size[1]):
        values[row, index] *= -inverse
    for other in range(size[0]):
        factor = values[other, column]
        if other != row and factor != 0:
            values[other, column] = 0.0
            _add_multiple(values[other], values[row], factor, size[1])
    basic[row], nonbasic[column] = nonbasic[column], basic[row]
