"""The search's own simplex against HiGHS: python -m benchmarks.master_lp [--seconds 3] [--solves 3000]

It records the master LPs of real searches, and replays them on both: the same rows and columns in the same
order, with each solve starting from the basis of the one before. Times are CPU times.
"""

import argparse
import random
import statistics
import time
from dataclasses import dataclass, field
from itertools import product
from unittest.mock import patch

import highspy
import numpy as np

from benchmarks.solvers import RATIO, TARGETS, count, head, row, weeks
from solver_core.generate import generate_instance
from solver_core.methods.search import column_generation, master_lp, relaxation, simplex
from solver_core.methods.search.simplex import CONSTANT, COST_ROW
from solver_core.problem.requests import SolveRequest
from solver_core.solve import solve, warm_up

# The master's costs are scaled to about 1, and HiGHS's tolerances are 1e-7.
SAME_OPTIMUM = 1e-5
# HiGHS then picks the primal or the dual simplex to suit the basis.
CHOOSE_STRATEGY = 0


@dataclass
class Recording:
    """One master from its start to the next: min cost @ v with matrix @ v >= least and v >= 0.

    `sizes` has the numbers of rows and of columns that were in it at each solve.
    """

    sizes: list = field(default_factory=list)
    matrix: np.ndarray | None = None
    least: np.ndarray | None = None
    cost: np.ndarray | None = None


def record(item, request):
    """The result of a solve, and its masters."""
    latest = {}  # by tableau
    masters = []
    restart = master_lp.restart
    solve_and_separate = master_lp.solve_and_separate

    def restarting(tableau, *arguments):
        latest[id(tableau)] = Recording()
        masters.append(latest[id(tableau)])
        restart(tableau, *arguments)

    def solving(lp, tolerance):
        tableau, store, costing, _ = lp
        rows_before = tableau.size[simplex.ROWS] - 1
        ending = solve_and_separate(lp, tolerance)
        rows, columns = (tableau.size - 1).tolist()
        recording = latest[id(tableau)]
        recording.sizes += [(solved_rows, columns) for solved_rows in range(rows_before, rows + 1)]
        # Before its first pivot, a tableau is the problem itself.
        fresh = simplex.empty_tableau(rows, columns)
        restart(fresh, store, costing, int(store.used[master_lp.PLANS]), int(store.used[master_lp.SCENARIOS]))
        recording.matrix = fresh.values[1:, 1:].copy()
        recording.least = -fresh.values[1:, CONSTANT]
        recording.cost = fresh.values[COST_ROW, 1:]
        return ending

    # The rounds run uncompiled here, so that each of their solves can be seen.
    with (
        patch.object(master_lp, "restart", restarting),
        patch.object(column_generation, "solve_and_separate", solving),
        patch.object(relaxation, "generate_columns", column_generation.generate_columns.py_func),
    ):
        result = solve(item, request)
    return result, [recording for recording in masters if recording.sizes]


def sample(recordings, solves):
    """Whole masters, drawn at random until they have this many solves."""
    chosen = []
    for recording in random.Random(0).sample(recordings, len(recordings)):
        if solves > 0:
            chosen.append(recording)
            solves -= len(recording.sizes)
    return chosen


class OwnSimplex:
    """The search's simplex. Here it pays for a call from Python at each step, which the search does not."""

    def __init__(self):
        self.tableau = None

    def start(self, rows, columns):
        self.tableau = simplex.empty_tableau(rows, columns)

    def add_row(self, index, coefficients, least):
        simplex.add_constraint(self.tableau, index, coefficients, least)

    def add_column(self, index, coefficients, cost):
        simplex.add_variable(self.tableau, index, coefficients, cost)

    def optimum(self):
        return self.tableau.values[COST_ROW, CONSTANT] if simplex.optimise(self.tableau) else np.nan


class Highs:
    """HiGHS's simplex with no presolve, so that it keeps its basis. `solving` counts `run` alone."""

    def __init__(self):
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", CHOOSE_STRATEGY)
        self.indexes = None
        self.solving = 0.0

    def start(self, rows, columns):
        self.highs.clearModel()
        self.indexes = np.arange(max(rows, columns), dtype=np.int32)

    def add_row(self, _index, coefficients, least):
        self.highs.addRow(least, np.inf, len(coefficients), self.indexes, coefficients)

    def add_column(self, _index, coefficients, cost):
        self.highs.addCol(cost, 0.0, np.inf, len(coefficients), self.indexes, coefficients)

    def optimum(self):
        started = time.process_time()
        self.highs.run()
        self.solving += time.process_time() - started
        is_solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue() if is_solved else np.nan


def replay(recordings, solver):
    """The CPU seconds that `solver` takes over these masters, and the optimum of each solve."""
    optima = []
    started = time.process_time()
    for recording in recordings:
        by_column = np.ascontiguousarray(recording.matrix.T)
        solver.start(*recording.matrix.shape)
        rows = 0
        columns = 0
        for new_rows, new_columns in recording.sizes:
            for index in range(rows, new_rows):
                solver.add_row(index, recording.matrix[index, :columns], recording.least[index])
            rows = new_rows
            for index in range(columns, new_columns):
                solver.add_column(index, by_column[index, :rows], recording.cost[index])
            columns = new_columns
            optima.append(solver.optimum())
    return time.process_time() - started, np.array(optima)


def compare(recordings):
    """The cells of one row of the table."""
    # The first replay compiles.
    replay(recordings[:1], OwnSimplex())
    own_seconds, own_optima = replay(recordings, OwnSimplex())
    highs = Highs()
    highs_seconds, highs_optima = replay(recordings, highs)
    rows, columns = zip(*(size for recording in recordings for size in recording.sizes), strict=True)
    agree = np.isclose(own_optima, highs_optima, rtol=SAME_OPTIMUM, atol=SAME_OPTIMUM)
    return (
        len(rows),
        f"{statistics.median(rows):.0f} by {statistics.median(columns):.0f}",
        f"{max(rows)} by {max(columns)}",
        *(f"{1e6 * seconds / len(rows):.0f} µs" for seconds in (own_seconds, highs_seconds, highs.solving)),
        f"{highs_seconds / own_seconds:.1f}",
        np.count_nonzero(~agree),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="the time limit of each recorded search")
    parser.add_argument("--solves", type=int, default=3000, help="about how many to replay of each search")
    arguments = parser.parse_args()
    warm_up()
    sizes = ("Solves", "Median size", "Largest")
    times = ("Simplex", "HiGHS", "HiGHS's `run` alone")
    head("Item", "Criterion", *sizes, *times, "Speed-up", "Optima that differ")
    for kind, periods in product(("paper", "steady"), (26, 52)):
        item = weeks(periods) if kind == "paper" else generate_instance(periods, kind=kind)
        asked = {"uncertainty": count(TARGETS[periods][0]), "time_limit": arguments.seconds}
        for criterion in ("min_max", "r_star"):
            result, recordings = record(item, SolveRequest(criterion=criterion, **asked))
            row(f"{kind}, {periods}", f"`{criterion}`", *compare(sample(recordings, arguments.solves)))
            asked["cost_budget"] = RATIO * result.objective


if __name__ == "__main__":
    main()
