"""The paper's Table 1 as one study, timed from submission to result on a running service.

    python -m benchmarks.paper_table 10_21_1.dat paper.tex

It starts `lotwise serve` with two solving processes, unless `--url` names a service. The table is read from
the paper's source. The exit code is 1 if a row or the time misses its target.
"""

import argparse
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from solver_core.formats.instances import read_instances
from solver_core.problem.study import StudyResult
from tests.support.service import Client, Embedded

RATIOS = (1, 1.125, 1.25, 1.375, 1.5)
GRID = {"budgets": [2, 4, 6, 10], "cost_budget_ratios": RATIOS, "cost_budget_basis": "all"}
TOLERANCES = {"min": 0.002, "max": 0.002, "mean": 0.01}
MOST_SECONDS = 15


def published(source: str) -> dict[str, dict[str, float]]:
    """Table 1's Min, Max and Mean, by the label that a study gives the row."""
    table = source.partition(r"\label{tab:combined-stats-10-21}")[2].partition(r"\end{tabular}")[0]
    rows, rule = {}, ""
    for line in table.splitlines():
        if named := re.search(r"\$\\textsc\{([\w-]+)\}", line):
            rule = named[1].lower()
        elif capped := re.match(r"\$R\^\*\(([\d.]+)\)", line):
            # The paper prints 1.125 as 1.12.
            rule = f"R* {next(ratio for ratio in RATIOS if abs(ratio - float(capped[1])) < 0.01)}"
        elif line.startswith(" & "):
            budget, *costs = re.findall(r"& ([\d.-]+)", line)
            label = rule if budget == "-" else f"{rule}, count {budget}"
            rows[label] = dict(zip(TOLERANCES, map(float, costs), strict=False))
    return rows


def compare(rows: dict[str, dict[str, float]], result: StudyResult) -> bool:
    plans = {plan.label: plan for plan in result.plans}
    largest = dict.fromkeys(TOLERANCES, 0.0)
    print(f"{'':20}" + "".join(f"{name:>12}{'vs paper':>10}" for name in TOLERANCES))
    for label, costs in rows.items():
        cells = []
        for name, theirs in costs.items():
            ours = getattr(plans[label].distribution, name)
            largest[name] = max(largest[name], abs(ours / theirs - 1))
            cells.append(f"{ours:12,.2f}{ours / theirs - 1:+z10.3%}")
        print(f"{label:20}{''.join(cells)}  {plans[label].status}")
    for name, tolerance in TOLERANCES.items():
        print(f"largest difference in {name}: {largest[name]:.3%} (target {tolerance:.1%})")
    return all(largest[name] <= tolerance for name, tolerance in TOLERANCES.items())


@contextmanager
def service(url: str | None) -> Iterator[str]:
    if url:
        yield url
        return
    with TemporaryDirectory() as name, Embedded(Path(name, "data"), Path(name, "log"), concurrency=2) as own:
        yield own.url
        own.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance", type=Path)
    parser.add_argument("paper", type=Path)
    parser.add_argument("--url")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    rows = published(arguments.paper.read_text("utf-8"))
    if not rows:
        sys.exit(f"{arguments.paper} does not hold the paper's Table 1")
    (instance,) = read_instances(arguments.instance.read_bytes(), arguments.instance.name).instances
    seconds = []
    with service(arguments.url) as url, Client(url) as client:
        for _ in range(arguments.runs):
            started = time.perf_counter()
            result = client.run("study", {"instance": instance.model_dump(mode="json"), **GRID})
            seconds.append(time.perf_counter() - started)
    agrees = compare(rows, StudyResult.model_validate(result))
    each = ", ".join(f"{run:.2f}" for run in seconds)
    print(f"{len(rows)} rows; seconds for each run: {each} (target {MOST_SECONDS})")
    sys.exit(not agrees or max(seconds) > MOST_SECONDS)


if __name__ == "__main__":
    main()
