"""Feeds damaged files to every reader: python -m benchmarks.fuzz_readers [--seconds N] [--first-seed N]"""

import argparse
import resource
import sys
import time
import traceback
from collections import Counter
from itertools import count

from tests.formats import mutations as of_sheets
from tests.history import mutations as of_orders

MEMORY_CAP = 2**30


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--orders", action="store_true", help="damage exports of purchase orders")
    arguments = parser.parse_args()
    mutations = of_orders if arguments.orders else of_sheets
    files = mutations.samples()
    outcomes = Counter[str]()
    slowest = 0.0
    seen = set()
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    deadline = time.monotonic() + arguments.seconds
    for seed in count(arguments.first_seed):
        for name, content in files.items():
            started = time.process_time()
            try:
                outcomes["read" if mutations.attempt(name, content, seed) else "refused"] += 1
            except Exception as error:
                outcomes["crashed"] += 1
                if (place := str(traceback.extract_tb(error.__traceback__)[-1])) not in seen:
                    seen.add(place)
                    print(f"{name}, seed {seed}:\n{traceback.format_exc()}")
            slowest = max(slowest, time.process_time() - started)
        if time.monotonic() > deadline:
            break
    counts = ", ".join(f"{outcomes[kind]:,} {kind}" for kind in ("read", "refused", "crashed"))
    print(f"{outcomes.total():,} files: {counts}. The slowest took {slowest:.2f} s.")
    return 1 if outcomes["crashed"] else 0


if __name__ == "__main__":
    sys.exit(main())
