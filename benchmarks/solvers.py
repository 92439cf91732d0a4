"""The solver's speed and memory: python -m benchmarks.solvers [PART ...] [--file INSTANCE]

Each part prints a Markdown table. Run it on an idle machine.
"""

import argparse
import math
import resource
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np

from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.formats.instances import read_instances
from solver_core.generate import generate_instance
from solver_core.methods.mip.formulation import Formulation
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import objective_of
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.scenarios.lattice import Lattice
from solver_core.solve import solve, warm_up

EXACT = 1e-6
RATIO = 1.1
PAPER_SECONDS = 120
# By order periods: the count budget, then the gap and the seconds for min_min, min_max and r_star.
TARGETS = {
    26: (6, (EXACT, 2), (1e-4, 10), (0.005, 10)),
    52: (10, (EXACT, 2), (0.0025, 30), (0.01, 30)),
    104: (20, (EXACT, 10), (0.01, 60), (0.02, 60)),
}
CRITERIA = ("min_min", "min_max", "r_star")


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def count(budget):
    return {"type": "count", "budget": budget}


def weeks(periods, seed=0):
    return generate_instance(periods, seed=seed, lead_time=3, max_early=1, max_late=3)


def trio(item, goals, **sets):
    """Yields each criterion's request and result. R* may cost `RATIO` times the min-max plan."""
    budget = {}
    for criterion, (gap, seconds) in zip(CRITERIA, goals, strict=True):
        request = SolveRequest(criterion=criterion, gap=gap, time_limit=seconds, **sets, **budget)
        result = solve(item, request)
        yield request, result
        if criterion == "min_max":
            budget = {"cost_budget": RATIO * result.objective}


def outcome(result):
    return f"{result.seconds:.2f} s" if result.status == "optimal" else f"**{result.gap:.1%}**"


def paper_model(item, request):
    lattice = Lattice(item)
    objective = replace(objective_of(lattice, request), cap=request.cost_budget or math.inf)
    form = Formulation(Incumbent(objective, Grid(lattice), EXACT, []), Clock(math.inf, lambda: False, 2**32))
    build_paper(form)
    return form


def paper_seconds(item, request, optimum):
    """Solving alone, at default settings, on SCIP and on HiGHS."""
    form, highs = paper_model(item, request), highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        form.model.writeProblem(f"{folder}/paper.mps", verbose=False)
        highs.readModel(f"{folder}/paper.mps")
    form.model.setParams({"limits/gap": EXACT, "limits/time": PAPER_SECONDS})
    highs.setOptionValue("mip_rel_gap", EXACT)
    highs.setOptionValue("time_limit", PAPER_SECONDS)
    for run, value in (
        (form.model.optimize, form.model.getPrimalbound),
        (highs.run, highs.getObjectiveValue),
    ):
        started = time.perf_counter()
        run()
        seconds = time.perf_counter() - started
        assert seconds >= PAPER_SECONDS or math.isclose(value() * form.money, optimum, rel_tol=1e-4)
        yield seconds


def paper(given):
    """15 periods and count 8, proven optimal: `auto` beside the paper's MIPs."""
    head("Instance", "Criterion", "`auto`", "Paper on SCIP", "Paper on HiGHS", "Speed-up")
    speed_ups = []
    for name, item in (
        given | {f"seed {seed}": generate_instance(15, seed=seed) for seed in (1, 2, 3)}
    ).items():
        for request, result in trio(item, [(EXACT, 60)] * 3, uncertainty=count(8)):
            assert result.status == "optimal"
            seconds = list(paper_seconds(item, request, result.objective))
            speed_ups.append(min(seconds) / result.seconds)
            times = f"{result.seconds:.3f} s", *(f"{taken:.1f} s" for taken in seconds)
            row(name, f"`{request.criterion}`", *times, f"{speed_ups[-1]:.0f}")
    row("Geometric mean", "", "", "", "", f"{statistics.geometric_mean(speed_ups):.0f}")


def year(_given):
    """Five seeds at each length, against the targets."""
    head("Periods", "Criterion", "Goal", *(f"Seed {seed}" for seed in range(5)))
    for periods, (budget, *goals) in TARGETS.items():
        runs = [list(trio(weeks(periods, seed), goals, uncertainty=count(budget))) for seed in range(5)]
        for criterion, (gap, seconds), results in zip(CRITERIA, goals, zip(*runs, strict=True), strict=True):
            goal = f"{100 * gap:g}% in {seconds} s"
            row(periods, f"`{criterion}`", goal, *(outcome(result) for _, result in results))


def in_unit(item, factor):
    data = item.model_dump()
    for fields, scale in (("demand capacity", factor), ("holding_cost backorder_cost unit_cost", 1 / factor)):
        data |= {field: (np.array(data[field]) * scale).tolist() for field in fields.split()}
    return Instance(**data)


def variants(_given):
    """52 periods with one thing changed, against the same targets."""
    item, (budget, *goals) = weeks(52), TARGETS[52]
    wide, usual = (
        generate_instance(52, lead_time=13, max_early=9, max_late=17),
        {"uncertainty": count(budget)},
    )
    level = {"demand": [400] * 53, "setup_cost": 3000, "unit_cost": 30, "holding_cost": 7, "capacity": None}
    cases = {
        "None": (item, usual),
        "In grams (times 1,000)": (in_unit(item, 1000), usual),
        "Fractional (divided by 2.20462)": (in_unit(item, 1 / 2.20462), usual),
        "`total` 15": (item, {"uncertainty": {"type": "total", "budget": 15}}),
        "Best case `count` 3": (item, usual | {"best_case_uncertainty": count(3)}),
        "Lead times 4 to 30": (wide, usual),
        "Lead times 4 to 30, `total` 40": (wide, {"uncertainty": {"type": "total", "budget": 40}}),
        "Minimum 300, packs of 50": (
            Instance(**dict(item) | {"min_order": 300, "order_multiple": 50}),
            usual,
        ),
        "No setup costs": (Instance(**dict(item) | {"setup_cost": 0}), usual),
        "Level demand and prices": (Instance(**dict(item) | level), usual),
    }
    head("Change", *(f"`{criterion}`" for criterion in CRITERIA))
    for name, (changed, sets) in cases.items():
        row(name, *(outcome(result) for _, result in trio(changed, goals, **sets)))


def grown(periods):
    warm_up()
    item = weeks(periods)
    expected = solve(item, SolveRequest(criterion="expected"))
    results = [result for _, result in trio(item, TARGETS[104][1:], uncertainty=count(periods // 5))]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return periods, *map(outcome, (expected, *results)), f"{peak:.0f} MiB"


def growth(_given):
    """The targets of 104 periods at other lengths, each in a new process."""
    head("Periods", "`expected`", *(f"`{criterion}`" for criterion in CRITERIA), "Peak memory")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for cells in pool.map(grown, (52, 104, 208, 520)):
            row(*cells)


def quick(given):
    """The median of 21 runs."""

    def median(task):
        return f"{1000 * statistics.median(task() for _ in range(21)):.1f} ms"

    def evaluating(item):
        started, quantities = time.perf_counter(), item.demand[: item.order_count]
        evaluate(item, EvaluateRequest(quantities=quantities, uncertainty=count(8)))
        return time.perf_counter() - started

    def first_plan(item):
        started, seen = time.perf_counter(), []
        request = SolveRequest(criterion="r_star", uncertainty=count(10), cost_budget_ratio=RATIO)
        solve(item, request, Control(lambda _: seen.append(time.perf_counter()), lambda: len(set(seen)) > 2))
        return seen[2] - started

    head("Task", "Time")
    for name, item in (given or {"15 periods": generate_instance(15)}).items():
        row(f"Evaluate a plan of {name}", median(lambda item=item: evaluating(item)))
    item = weeks(52)
    row("`expected` at 52 periods", median(lambda: solve(item, SolveRequest(criterion="expected")).seconds))
    row("A first plan and bound for `r_star` at 52 periods", median(lambda: first_plan(item)))


def main():
    parts = {part.__name__: part for part in (paper, quick, year, variants, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--file", type=Path, help="one more instance for `paper` and `quick`")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"no such part: {', '.join(unknown)}")
    path = arguments.file
    given = {f"`{path.name}`": read_instances(path.read_bytes(), path.name).instances[0]} if path else {}
    warm_up()
    for name in arguments.parts or parts:
        parts[name](given)


if __name__ == "__main__":
    main()
