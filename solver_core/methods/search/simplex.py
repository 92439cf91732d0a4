"""A dense simplex for the search's small master problem: min c'v with Av >= b, v >= 0 and c >= 0.

The search solves it again after each new row or column, tens of thousands of times a second, from
inside compiled code that cannot call an LP library's Python interface. Its answers only steer: no bound
rests on them.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, bare_kernel, inlined_kernel

TOLERANCE = 1e-11
_SMALLEST_PIVOT = 1e-9
# Row 0 of a tableau is the cost, and column 0 the constant. Neither is ever a pivot, so 0 can mean none.
COST_ROW = CONSTANT = _NONE = 0
# The entries of `Tableau.size`.
ROWS, COLUMNS = range(2)
_PIVOTS_PER_LINE = 20


class Tableau(NamedTuple):
    """A simplex dictionary. Row r says: basic[r] = values[r, 0] + the sum of values[r, k] * nonbasic[k].

    Variable j has the label j, and the surplus of constraint i has the label ~i, which is negative.
    """

    values: Floats
    basic: Ints  # by row: a label
    nonbasic: Ints  # by column: a label
    size: Ints  # rows and columns in use


def empty_tableau(constraints: int, variables: int) -> Tableau:
    """A problem with nothing in it, and room for this much."""
    tableau = Tableau(
        values=np.empty((constraints + 1, variables + 1)),
        basic=np.empty(constraints + 1, np.int64),
        nonbasic=np.empty(variables + 1, np.int64),
        size=np.ones(2, np.int64),
    )
    tableau.values[COST_ROW, CONSTANT] = 0.0
    return tableau


@bare_kernel
def clear(tableau: Tableau) -> None:
    tableau.size[ROWS] = tableau.size[COLUMNS] = 1
    tableau.values[COST_ROW, CONSTANT] = 0.0


@bare_kernel
def add_constraint(tableau: Tableau, index: int, coefficients: Floats, least: float) -> float:
    """Adds coefficients @ v >= least as constraint `index`, and returns its surplus at this solution."""
    values, basic, nonbasic, size = tableau
    new = size[ROWS]
    values[new, CONSTANT] = -least
    for column in range(1, size[COLUMNS]):
        values[new, column] = coefficients[nonbasic[column]] if nonbasic[column] >= 0 else 0.0
    for row in range(1, new):
        if basic[row] >= 0:
            _add_multiple(values[new], values[row], coefficients[basic[row]], size[COLUMNS])
    basic[new] = ~index
    size[ROWS] += 1
    return float(values[new, CONSTANT])


@bare_kernel
def add_variable(tableau: Tableau, index: int, coefficients: Floats, cost: float) -> float:
    """Adds variable `index` with these coefficients in the constraints, and returns its reduced cost."""
    values, basic, nonbasic, size = tableau
    rows = size[ROWS]
    new = size[COLUMNS]
    values[COST_ROW, new] = cost
    for row in range(1, rows):
        values[row, new] = coefficients[~basic[row]] if basic[row] < 0 else 0.0
    for column in range(1, new):
        if nonbasic[column] < 0:
            coefficient = coefficients[~nonbasic[column]]
            for row in range(rows):
                values[row, new] -= coefficient * values[row, column]
    nonbasic[new] = index
    size[COLUMNS] += 1
    return float(values[COST_ROW, new])


@bare_kernel
def optimise(tableau: Tableau) -> bool:
    """Dual steps until feasible, then primal steps until optimal. False if rounding got in the way."""
    values = tableau.values
    rows = tableau.size[ROWS]
    columns = tableau.size[COLUMNS]
    for _ in range(_PIVOTS_PER_LINE * (rows + columns)):
        row = _infeasible_row(tableau)
        if row != _NONE:
            column = _ratio_test(values[COST_ROW], values[row], columns, sign=1.0)
        else:
            column = _improving_column(tableau)
            if column == _NONE:
                return True
            row = _ratio_test(values[:, CONSTANT], values[:, column], rows, sign=-1.0)
        if row == _NONE or column == _NONE:
            return False
        _pivot(tableau, row, column)
    return False


@bare_kernel
def read_solution(tableau: Tableau, variables: Floats, surpluses: Floats) -> None:
    """By variable and by constraint: its value if it is basic, else minus its reduced cost or its dual."""
    for row in range(1, tableau.size[ROWS]):
        _note(variables, surpluses, tableau.basic[row], max(tableau.values[row, CONSTANT], 0.0))
    for column in range(1, tableau.size[COLUMNS]):
        _note(variables, surpluses, tableau.nonbasic[column], -max(tableau.values[COST_ROW, column], 0.0))


@inlined_kernel
def _note(variables: Floats, surpluses: Floats, label: int, value: float) -> None:
    if label >= 0:
        variables[label] = value
    else:
        surpluses[~label] = value


@inlined_kernel
def _add_multiple(target: Floats, source: Floats, factor: float, count: int) -> None:
    for index in range(count):
        target[index] += factor * source[index]


@bare_kernel
def _infeasible_row(tableau: Tableau) -> int:
    """The row to leave the basis in a dual step: the steepest edge, measured in the duals."""
    values = tableau.values
    chosen = _NONE
    steepest = 0.0
    for row in range(1, tableau.size[ROWS]):
        if values[row, CONSTANT] < -TOLERANCE:
            norm = 1e-12
            for column in range(1, tableau.size[COLUMNS]):
                norm += max(values[row, column], 0.0) ** 2 if tableau.nonbasic[column] < 0 else 0.0
            slope = values[row, CONSTANT] ** 2 / (norm + (tableau.basic[row] < 0))
            if slope > steepest:
                chosen = row
                steepest = slope
    return chosen


@bare_kernel
def _improving_column(tableau: Tableau) -> int:
    """The column to enter the basis in a primal step: the steepest edge, measured in the variables."""
    values = tableau.values
    chosen = _NONE
    steepest = 0.0
    for column in range(1, tableau.size[COLUMNS]):
        if values[COST_ROW, column] < -TOLERANCE:
            norm = 1e-12
            for row in range(1, tableau.size[ROWS]):
                norm += values[row, column] ** 2 if tableau.basic[row] >= 0 else 0.0
            slope = values[COST_ROW, column] ** 2 / (norm + (tableau.nonbasic[column] >= 0))
            if slope > steepest:
                chosen = column
                steepest = slope
    return chosen


@bare_kernel
def _ratio_test(room: Floats, rates: Floats, count: int, sign: float) -> int:
    """Harris's test: the largest pivot among those that keep `room` above the tolerance."""
    longest = np.inf
    for index in range(1, count):
        if sign * rates[index] > _SMALLEST_PIVOT:
            longest = min(longest, (max(room[index], 0.0) + TOLERANCE / 2) / (sign * rates[index]))
    chosen = _NONE
    largest = _SMALLEST_PIVOT
    for index in range(1, count):
        rate = sign * rates[index]
        if rate > largest and room[index] <= longest * rate:
            chosen = index
            largest = rate
    room[chosen] = max(room[chosen], 0.0)
    return chosen


@bare_kernel
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    values, basic, nonbasic, size = tableau
    inverse = 1 / values[row, column]
    values[row, column] = -1.0
    for index in range(size[COLUMNS]):
        values[row, index] *= -inverse
    for other in range(size[ROWS]):
        factor = values[other, column]
        if other != row and factor != 0:
            values[other, column] = 0.0
            _add_multiple(values[other], values[row], factor, size[COLUMNS])
    leaving = basic[row]
    basic[row] = nonbasic[column]
    nonbasic[column] = leaving
