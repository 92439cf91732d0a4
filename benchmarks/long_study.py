"""How long other writes wait while a very long study runs: python -m benchmarks.long_study

It starts its servers itself, on loopback, and exits with 1 if the study fails or a write waits a second.
"""

import argparse
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.support.items import ITEM, year_of_weeks
from tests.support.service import OPEN, Client, Embedded, durable_deployment

LONGEST_WAIT_SECONDS = 1


@contextmanager
def service_on(database, **settings):
    """The address of a service with one worker."""
    if database == "sqlite":
        with (
            TemporaryDirectory() as folder,
            Embedded(Path(folder, "data"), Path(folder, "log"), **settings) as served,
        ):
            yield served.url
            served.stop()
    else:
        with durable_deployment(**settings) as site:
            site.start_worker()
            yield site.url


def write_times(client, study, minutes):
    """The seconds that each write took, of about 20 a second until the study ends."""
    deadline = time.monotonic() + 60 * minutes
    seconds = []
    while client.read(study, wait=0.05)["status"] in OPEN and time.monotonic() < deadline:
        seconds.append(client.post("/v1/instances", json=ITEM).raise_for_status().elapsed.total_seconds())
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=["sqlite", "postgres"], default="sqlite")
    parser.add_argument("--periods", type=int, default=1000)
    parser.add_argument("--ratios", type=int, default=190)
    parser.add_argument("--minutes", type=float, default=15, help="after which the study counts as stuck")
    arguments = parser.parse_args()
    body = {
        # The item has three periods of lead time before its first demand.
        "instance": year_of_weeks(1, periods=arguments.periods - 3),
        "uncertainty_type": "all",
        "cost_budget_ratios": [1 + step / 200 for step in range(arguments.ratios)],
    }
    with service_on(arguments.database, max_periods=arguments.periods) as url, Client(url) as client:
        started = time.monotonic()
        study = client.submit("study", body)
        seconds = write_times(client, study, arguments.minutes)
        job = client.read(study)
        print(f"The study {job['status']} after {time.monotonic() - started:.0f} s: {job['progress']}")
        print(f"{len(seconds):,} writes beside it: median {median(seconds):.3f} s, most {max(seconds):.3f} s")
    sys.exit(job["status"] != "succeeded" or max(seconds) >= LONGEST_WAIT_SECONDS)


if __name__ == "__main__":
    main()
