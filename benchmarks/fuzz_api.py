"""A long run of Schemathesis in all its phases: python -m benchmarks.fuzz_api [--seconds N] [--seed N]

It starts its servers itself, on loopback. It exits with 1 if a reply is a 500 or breaks the schema, or if a
job that was accepted then fails.
"""

import argparse
import sys

from tests.support.fuzzing import fuzz
from tests.support.service import durable_deployment, events


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--seed", default="1")
    arguments = parser.parse_args()
    with durable_deployment(concurrency=1) as site:
        site.start_worker()
        options = ("--seed", arguments.seed, "--max-time", str(arguments.seconds))
        run = fuzz(site, site.folder, *options, timeout=arguments.seconds + 300)
        print(run.stdout)
        print("jobs:", dict(site.sql("SELECT status, count(*) FROM jobs GROUP BY status")))
        failed = site.sql("SELECT DISTINCT ON (error) error, request FROM jobs WHERE status = 'failed'")
        for job in failed:
            print(job.error, job.request)
        for line in events(site.worker, "job raised"):
            print(line["exception"])
    sys.exit(bool(run.returncode or failed))


if __name__ == "__main__":
    main()
