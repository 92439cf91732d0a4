"""How long a default study of an item with level costs takes on every core, and how good its plans are.

    python benchmarks/study.py [--periods 52] [--patience 1] [--workers N]

It fails if a study takes 30 s or more.
"""

import argparse
import sys
import time

from lotwise import StudyRequest, generate_instance, run_study, warm_up
from solver_core.cores import usable_cores

MOST_SECONDS = 30


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--periods", type=int, default=52)
    parser.add_argument("--patience", type=float, default=1)
    parser.add_argument("--workers", type=int, default=usable_cores())
    arguments = parser.parse_args()
    request = StudyRequest(patience=arguments.patience)
    warm_up()
    print("| Demand | Plans | Seconds | Proven | Widest gap |\n|---|---|---|---|---|")
    longest = 0.0
    for seed, kind in enumerate(("steady", "seasonal", "lumpy")):
        item = generate_instance(arguments.periods, kind=kind, seed=seed)
        started = time.monotonic()
        plans = run_study(item, request, workers=arguments.workers).plans
        seconds = time.monotonic() - started
        longest = max(longest, seconds)
        proven = sum(plan.status == "optimal" for plan in plans)
        print(f"| {kind} | {len(plans)} | {seconds:.1f} | {proven} | {max(plan.gap for plan in plans):.1%} |")
    return int(longest >= MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
