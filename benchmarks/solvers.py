"""The solver's speed and memory: python -m benchmarks.solvers [PART ...] [--file INSTANCE]

Each part prints a Markdown table, and how long it took. Run it on an idle machine.
"""

import argparse
import math
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.paper_mips import Run, run_paper_mips
from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.formats.instances import read_instances
from solver_core.generate import generate_instance
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, SolveRequest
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
LEVEL_KINDS = ("steady", "seasonal", "lumpy")
# The MIPs use their whole time limit, so on all six level items the table would take over six minutes.
LEVEL_ITEMS_FOR_MIPS = {(26, "seasonal"), (52, "steady"), (52, "lumpy")}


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


def median(task):
    """The median of the seconds that `task` returns in 21 runs."""
    return f"{1000 * statistics.median(task() for _ in range(21)):.1f} ms"


def given_items(options):
    """The instance of `--file`, if any, by its name."""
    path = options.file
    return {f"`{path.name}`": read_instances(path.read_bytes(), path.name).instances[0]} if path else {}


def outcome(result):
    return f"{result.seconds:.2f} s" if result.status == "optimal" else f"**{result.gap:.1%}**"


def paper(options):
    """15 periods and count 8, proven optimal: `auto` beside the paper's MIPs."""
    head("Instance", "Criterion", "`auto`", "Paper on SCIP", "Paper on HiGHS", "Speed-up")
    speed_ups = []
    items = given_items(options) | {f"seed {seed}": generate_instance(15, seed=seed) for seed in (1, 2, 3)}
    for name, item in items.items():
        for request, result in trio(item, [(EXACT, 60)] * 3, uncertainty=count(8)):
            assert result.status == "optimal"
            runs = run_paper_mips(item, request, PAPER_SECONDS)
            for run in runs:
                assert run.seconds >= PAPER_SECONDS or math.isclose(run.cost, result.objective, rel_tol=1e-4)
            seconds = [run.seconds for run in runs]
            speed_ups.append(min(seconds) / result.seconds)
            times = f"{result.seconds:.3f} s", *(f"{taken:.1f} s" for taken in seconds)
            row(name, f"`{request.criterion}`", *times, f"{speed_ups[-1]:.0f}")
    row("Geometric mean", "", "", "", "", f"{statistics.geometric_mean(speed_ups):.0f}")


def run_cells(run):
    """A run's time, its gap and its plan's cost."""
    if run.cost == math.inf:
        return f"{run.seconds:.1f} s", "", "no plan"
    return f"{run.seconds:.1f} s", f"{max(1 - run.bound / run.cost, 0):.2%}", f"{run.cost:,.0f}"


def level(options):
    """A buyer's items, with level costs: `auto` beside the paper's MIPs, all with the same time limit."""
    solvers = ("`auto`", "Paper on SCIP", "Paper on HiGHS")
    titles = [title for solver in solvers for title in (solver, "Gap", "Cost")]
    head("Periods", "Demand", "Criterion", *titles)
    for periods, kind in product((26, 52), LEVEL_KINDS):
        item = generate_instance(periods, kind=kind)
        asked = {"uncertainty": count(TARGETS[periods][0]), "time_limit": options.seconds}
        for criterion in ("min_max", "r_star"):
            request = SolveRequest(criterion=criterion, **asked)
            result = solve(item, request)
            runs = [Run(result.seconds, result.objective, result.bound)]
            if options.every_mip or (periods, kind) in LEVEL_ITEMS_FOR_MIPS:
                runs += run_paper_mips(item, request, options.seconds)
            # Each solver's bound checks the others' plans.
            assert max(run.bound for run in runs) <= min(run.cost for run in runs) * (1 + 1e-4)
            cells = [cell for run in runs for cell in run_cells(run)]
            row(periods, kind, f"`{criterion}`", *cells, *[""] * (len(titles) - len(cells)))
            asked["cost_budget"] = RATIO * result.objective


def real_item(_options):
    """`expected` at 52 periods as a real item's fields are added: the median of 21 runs."""
    plain = dict(generate_instance(52, kind="steady")) | {"unit_cost": 10, "open_ended": True}
    delays = {"0": 6, "1": 2, "2": 1, "4": 1}
    error = {"demand_std": 25}
    late = {
        "initial_stock": 150,
        "scheduled_receipts": [
            {"period": period, "quantity": quantity, "delays": delays}
            for period, quantity in enumerate((120, 85, 140, 60, 105), 1)
        ],
    }
    breaks = {
        "price_breaks": [{"min_quantity": 400, "unit_cost": 9.5}, {"min_quantity": 800, "unit_cost": 9}]
    }
    cases = {
        "Plain": {},
        "Forecast error": error,
        "Five late open orders": late,
        "Two price breaks": breaks,
        "All three": error | late | breaks,
    }
    head("Item", "`expected`")
    request = SolveRequest(criterion="expected")
    for name, fields in cases.items():
        item = Instance(**plain | fields)
        row(name, median(lambda item=item: solve(item, request).seconds))


def year(_options):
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


def variants(_options):
    """52 periods with one thing changed, against the same targets."""
    item = weeks(52)
    budget, *goals = TARGETS[52]
    wide = generate_instance(52, lead_time=13, max_early=9, max_late=17)
    usual = {"uncertainty": count(budget)}
    flat = {"demand": [400] * 53, "setup_cost": 3000, "unit_cost": 30, "holding_cost": 7, "capacity": None}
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
        "Level demand and prices": (Instance(**dict(item) | flat), usual),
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


def growth(_options):
    """The targets of 104 periods at other lengths, each in a new process."""
    head("Periods", "`expected`", *(f"`{criterion}`" for criterion in CRITERIA), "Peak memory")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for cells in pool.map(grown, (52, 104, 208, 520)):
            row(*cells)


def quick(options):
    """The median of 21 runs."""

    def evaluating(item):
        quantities = item.demand[: item.order_count]
        started = time.perf_counter()
        evaluate(item, EvaluateRequest(quantities=quantities, uncertainty=count(8)))
        return time.perf_counter() - started

    def first_plan(item):
        seen = []
        started = time.perf_counter()
        request = SolveRequest(criterion="r_star", uncertainty=count(10), cost_budget_ratio=RATIO)
        solve(item, request, Control(lambda _: seen.append(time.perf_counter()), lambda: len(set(seen)) > 2))
        return seen[2] - started

    head("Task", "Time")
    for name, item in (given_items(options) or {"15 periods": generate_instance(15)}).items():
        row(f"Evaluate a plan of {name}", median(lambda item=item: evaluating(item)))
    item = weeks(52)
    row("`expected` at 52 periods", median(lambda: solve(item, SolveRequest(criterion="expected")).seconds))
    row("A first plan and bound for `r_star` at 52 periods", median(lambda: first_plan(item)))


def main():
    parts = {part.__name__: part for part in (paper, level, quick, real_item, year, variants, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--file", type=Path, help="one more instance for `paper` and `quick`")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each solve in `level`")
    parser.add_argument("--every-mip", action="store_true", help="run the MIPs on every item of `level`")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"no such part: {', '.join(unknown)}")
    warm_up()
    for name in options.parts or parts:
        started = time.perf_counter()
        parts[name](options)
        print(f"\nPart `{name}` took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
