"""Sends two owners' jobs and runs through a service whose parts it kills: python -m benchmarks.soak

It starts all its servers itself, on loopback, and exits with 1 if a job is lost, stuck or answered twice.
"""

import argparse
import signal
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, cycle
from random import Random

import httpx
import psutil

from tests.support.items import ITEM, STUDY, year_of_weeks
from tests.support.service import OPEN, durable_deployment, route_of

CALLERS = 16
KEYS = {"ann": "ann-0123456789abcdef", "bob": "bob-0123456789abcdef"}
BATCH_SOLVES = 20
RUN_ITEMS = [f"part {number}" for number in range(10)]
# The kinds of each hundred submissions. A search lasts a second, so that faults strike running jobs.
MIX = ["study"] + ["batch"] * 4 + ["run"] * 2 + ["search"] * 3 + ["solve"] * 90

# Records every write of a result and every final state, so that a second one cannot pass unseen.
AUDIT = """
CREATE TABLE audit (job_id text, what text);
CREATE FUNCTION audit_result() RETURNS trigger LANGUAGE plpgsql AS
  'BEGIN INSERT INTO audit VALUES (NEW.job_id, ''result''); RETURN NULL; END';
CREATE FUNCTION audit_end() RETURNS trigger LANGUAGE plpgsql AS
  'BEGIN INSERT INTO audit VALUES (NEW.id, ''end''); RETURN NULL; END';
CREATE TRIGGER audit AFTER INSERT OR UPDATE ON results FOR EACH ROW EXECUTE FUNCTION audit_result();
CREATE TRIGGER audit AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.finished_at IS NOT NULL OR OLD.finished_at IS NOT NULL) EXECUTE FUNCTION audit_end();
"""


class Chaos:
    """Strikes with each fault in turn, in a random order, until `done` is set."""

    def __init__(self, site, seed):
        self.site = site
        self.random = Random(seed)
        self.done = threading.Event()
        self.struck = Counter()
        self.workers = [site.start_worker(), site.start_worker()]

    def run(self):
        faults = [
            self.kill_slot,
            self.kill_worker,
            self.stop_worker,
            self.freeze_worker,
            self.kill_api,
            self.redis,
            self.postgres,
        ]
        while not self.done.is_set():
            for fault in self.random.sample(faults, len(faults)):
                if not self.done.wait(self.random.uniform(0.2, 2)):
                    fault(self.random.randrange(2))
                    self.struck[fault.__name__] += 1

    def kill_slot(self, which):
        with suppress(psutil.NoSuchProcess):
            self.random.choice(self.workers[which].family()[1:]).kill()

    def kill_worker(self, which):
        self.workers[which].kill()
        self.workers[which] = self.site.start_worker()

    def stop_worker(self, which):
        self.workers[which].stop()
        self.workers[which] = self.site.start_worker()

    def freeze_worker(self, which):
        self.workers[which].signal_group(signal.SIGSTOP)
        self.done.wait(self.site.settings["lease_seconds"] + 1)
        self.workers[which].signal_group(signal.SIGCONT)

    def kill_api(self, _):
        self.site.api.kill()
        self.site.start_api()

    def redis(self, _):
        self._restart(self.site.redis)

    def postgres(self, _):
        self._restart(self.site.postgres)
        # A worker refuses to start until Postgres has recovered.
        self.site.sql("SELECT 1")

    def _restart(self, server):
        server.stop()
        self.done.wait(self.random.uniform(0, 2))
        server.start()


def submissions(jobs, seed):
    """By number, the kinds of as many submissions as make `jobs` jobs, without the solves of studies."""
    kinds = cycle(Random(seed).sample(MIX, len(MIX)))
    # From 100, so that each order is worth its setup.
    numbers = count(100)
    chosen = {}
    while jobs > 0:
        chosen[next(numbers)] = kind = next(kinds)
        jobs -= {"batch": BATCH_SOLVES, "run": len(RUN_ITEMS)}.get(kind, 1)
    return chosen


def request_of(kind, number):
    """httpx's options. Most requests have a known answer: to order `number` units today."""
    if kind == "run":
        return {"files": run_files(number), "data": {"today": "2027-03-01"}}
    solve = {"instance": ITEM | {"demand": [0, number, 0]}, "criterion": "nominal", "samples": 100}
    search = {"instance": year_of_weeks(number), "criterion": "min_max", "gap": 0, "time_limit": 1}
    bodies = {"solve": solve, "search": search, "study": STUDY, "batch": {"solves": [solve] * BATCH_SOLVES}}
    return {"json": bodies[kind]}


def run_files(number):
    """Each item needs `number` units next week, and takes a week to come."""
    tables = {
        "demand": ("Item,2027-03-01,2027-03-08,2027-03-15", f"0,{number},0"),
        "items": ("Item,On hand,Price,Lead time (days)", "0,1000,7"),
    }
    return {
        table: (f"{table}.csv", "\n".join([header, *(f"{item},{cells}" for item in RUN_ITEMS)]))
        for table, (header, cells) in tables.items()
    }


class Caller:
    """One owner's careful program: it asks again after a 503 or a broken connection, until `deadline`."""

    def __init__(self, client, deadline):
        self.client = client
        self.deadline = deadline

    def call(self, method, path, **options):
        while time.monotonic() < self.deadline:
            with suppress(httpx.TransportError):
                if (reply := self.client.request(method, path, **options)).status_code != 503:
                    return reply
            time.sleep(0.2)
        raise TimeoutError(path)

    def read(self, path):
        return self.call("GET", path).raise_for_status().json()


def see_through(owner, stranger, kind, number):
    """Submits one job and waits for it. Returns what became of it, in capitals if that must not be."""
    options = request_of(kind, number)
    route = route_of("solve" if kind == "search" else kind)
    try:
        accepted = owner.call("POST", route, headers={"Idempotency-Key": str(number)}, **options)
        path = accepted.raise_for_status().headers["Location"]
        while (reply := owner.call("GET", path, params={"wait": 5})).json()["status"] in OPEN:
            pass
        if reply.status_code != 200:
            return "LOST"
        if stranger.call("GET", path).status_code != 404:
            return "SEEN BY THE OTHER OWNER"
        return outcome_of(owner, kind, path, number)
    except TimeoutError:
        return "STUCK"


def outcome_of(owner, kind, path, number):
    """Of a job or a batch that has ended."""
    result = owner.call("GET", f"{path}/result").json()
    if kind in ("batch", "run"):
        errors = [solve["error"] for solve in result["results"] if solve["status"] != "succeeded"]
    else:
        job = owner.read(path)
        errors = [] if job["status"] == "succeeded" else [job["error"]]
    if errors:
        return "failed after three kills" if all("3 attempts" in str(error) for error in errors) else "FAILED"
    if kind == "solve":
        is_right = result["plan"]["quantities"] == [number, 0]
    elif kind == "batch":
        plans = [solve["result"]["plan"]["quantities"] for solve in result["results"]]
        is_right = plans == [[number, 0]] * BATCH_SOLVES
    elif kind == "run":
        ordered = {item["name"]: item["order_now"] for item in owner.read(f"{path}/actions")["items"]}
        is_right = ordered == dict.fromkeys(RUN_ITEMS, number)
    else:
        is_right = bool(result["plans"] if kind == "study" else result["plan"]["orders"])
    return f"{kind} succeeded" if is_right else "WRONG"


def audit(site, submitted):
    """Each query counts something that must not be."""
    whole_jobs = "SELECT count(*) FROM jobs WHERE batch_id IS NULL AND study_id IS NULL"
    queries = {
        "stuck": "SELECT count(*) FROM jobs WHERE finished_at IS NULL",
        "lost or stored twice": f"SELECT abs(({whole_jobs}) + (SELECT count(*) FROM batches) - {submitted})",
        "answered twice": "SELECT count(*) - count(DISTINCT (job_id, what)) FROM audit",
        "succeeded with no result": "SELECT count(*) FROM jobs LEFT JOIN results ON id = job_id "
        "WHERE status = 'succeeded' AND job_id IS NULL",
    }
    return {name: site.sql(query)[0][0] for name, query in queries.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=60, help="after which an open job counts as stuck")
    arguments = parser.parse_args()
    kinds = submissions(arguments.jobs, arguments.seed)
    api_keys = ",".join(f"{owner}:{key}" for owner, key in KEYS.items())
    with durable_deployment(concurrency=2, lease_seconds=3, api_keys=api_keys) as site:
        site.sql(AUDIT)
        chaos = Chaos(site, arguments.seed)
        started = time.monotonic()
        callers = [Caller(site.client(key), started + 60 * arguments.minutes) for key in KEYS.values()]

        def as_either_owner(number):
            return see_through(*Random(number).sample(callers, 2), kinds[number], number)

        with ThreadPoolExecutor(CALLERS + 1) as threads:
            striking = threads.submit(chaos.run)
            try:
                outcomes = Counter(threads.map(as_either_owner, kinds))
            finally:
                chaos.done.set()
            striking.result()
        broken = audit(site, len(kinds))
        [rows] = site.sql("SELECT count(*) AS jobs, count(*) FILTER (WHERE attempts > 1) AS again FROM jobs")
    print(f"{len(kinds):,} submissions in {time.monotonic() - started:.0f} s: {dict(outcomes)}")
    print(f"{rows.jobs:,} jobs with those of studies, batches and runs; {rows.again} ran more than once")
    print(f"faults: {dict(chaos.struck)}")
    print(", ".join(f"{name}: {found}" for name, found in broken.items()))
    sys.exit(any(broken.values()) or any(map(str.isupper, outcomes)))


if __name__ == "__main__":
    main()
