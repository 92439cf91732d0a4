"""The master's simplex against HiGHS, with rows and columns added in turn."""

import highspy
import numpy as np
import pytest

from solver_core.methods.search import simplex
from solver_core.methods.search.simplex import CONSTANT, COST_ROW

SIZE = 25


def draw_problem(seed):
    """min cost @ v with matrix @ v >= least. Variable 0 can meet every row, as the master's excess does."""
    random = np.random.default_rng(seed)
    matrix = random.uniform(-2, 3, (SIZE, SIZE))
    least = random.uniform(-1, 3, SIZE)
    cost = random.uniform(0, 3, SIZE)
    if seed % 2:
        # Small whole numbers make it degenerate, and so do rows and columns that come twice.
        matrix, least, cost = map(np.rint, (matrix, least, cost))
        matrix[7] = matrix[3]
        matrix[:, 9] = matrix[:, 4]
    matrix[:, 0] = 1.0
    cost[0] = 50.0
    return matrix, least, cost


def optimum_by_highs(matrix, least, cost):
    highs = highspy.Highs()
    highs.silent()
    columns = np.arange(len(cost))
    highs.addVars(len(cost), np.zeros(len(cost)), np.full(len(cost), np.inf))
    highs.changeColsCost(len(cost), columns, cost)
    for row, bound in zip(matrix, least, strict=True):
        highs.addRow(bound, np.inf, len(cost), columns, row)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def solution(tableau):
    """The variables' values and the constraints' duals."""
    variables = np.zeros(SIZE)
    surpluses = np.zeros(SIZE)
    simplex.read_solution(tableau, variables, surpluses)
    return np.maximum(variables, 0), np.maximum(-surpluses, 0)


@pytest.mark.parametrize("seed", range(12))
def test_each_new_row_or_column_leads_to_the_optimum_and_its_duals(seed):
    matrix, least, cost = draw_problem(seed)
    tableau = simplex.empty_tableau(SIZE, SIZE)
    simplex.add_variable(tableau, 0, matrix[:, 0].copy(), cost[0])
    rows = 0
    columns = 1
    values = np.zeros(SIZE)
    duals = np.zeros(SIZE)
    for is_row in np.random.default_rng(seed).permutation([True] * SIZE + [False] * (SIZE - 1)):
        if is_row:
            surplus = simplex.add_constraint(tableau, rows, matrix[rows], least[rows])
            assert surplus == pytest.approx(matrix[rows] @ values - least[rows], abs=1e-8)
            rows += 1
        else:
            reduced_cost = simplex.add_variable(tableau, columns, matrix[:, columns].copy(), cost[columns])
            assert reduced_cost == pytest.approx(cost[columns] - duals @ matrix[:, columns], abs=1e-8)
            columns += 1
        assert simplex.optimise(tableau)
        values, duals = solution(tableau)
        optimum = optimum_by_highs(matrix[:rows, :columns], least[:rows], cost[:columns])
        found = [tableau.values[COST_ROW, CONSTANT], cost @ values, least @ duals]
        assert found == pytest.approx([optimum] * 3, abs=1e-7)
        assert all((matrix @ values - least)[:rows] >= -1e-8)
        assert all((cost - duals @ matrix)[:columns] >= -1e-8)


def test_a_cleared_tableau_solves_a_whole_problem_at_once():
    tableau = simplex.empty_tableau(SIZE, SIZE)
    for seed in range(12):
        matrix, least, cost = draw_problem(seed)
        simplex.clear(tableau)
        for row in range(SIZE):
            simplex.add_constraint(tableau, row, matrix[row], least[row])
        for column in range(SIZE):
            simplex.add_variable(tableau, column, matrix[:, column].copy(), cost[column])
        assert simplex.optimise(tableau)
        optimum = optimum_by_highs(matrix, least, cost)
        assert tableau.values[COST_ROW, CONSTANT] == pytest.approx(optimum, abs=1e-7)


def test_a_problem_with_no_solution_is_not_called_solved():
    tableau = simplex.empty_tableau(2, 1)
    simplex.add_variable(tableau, 0, np.zeros(2), 1.0)
    simplex.add_constraint(tableau, 0, np.array([1.0]), 2.0)
    simplex.add_constraint(tableau, 1, np.array([-1.0]), -1.0)
    assert not simplex.optimise(tableau)
