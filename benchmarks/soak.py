"""Sends jobs through two workers that it kills, and restarts Redis and Postgres: python -m benchmarks.soak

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
from random import Random

import httpx
import psutil

from tests.support.items import ITEM, STUDY, year_of_weeks
from tests.support.service import OPEN, Client, durable_deployment, route_of

CALLERS = 8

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
    def __init__(self, site, seed):
        self.site, self.random, self.done, self.struck = site, Random(seed), threading.Event(), Counter()
        self.workers = [site.start_worker(), site.start_worker()]

    def run(self):
        faults = [
            self.kill_slot,
            self.kill_worker,
            self.stop_worker,
            self.freeze_worker,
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


def request_of(number):
    """Its kind and body. Most have a known answer: one order, of `number` units."""
    own = {"instance": ITEM | {"demand": [0, number, 0]}, "criterion": "nominal"}
    if number % 100 == 0:
        return "study", STUDY
    if number % 100 == 1:
        return "batch", {"solves": [own] * 10}
    if number % 20 == 2:
        return "solve", {"instance": year_of_weeks(number), "criterion": "min_max", "gap": 0, "time_limit": 1}
    return "solve", own


def call(client, deadline, method, path, **options):
    """As a careful caller does: again after a 503."""
    while time.monotonic() < deadline:
        # A streamed result is cut off if the database goes down.
        with suppress(httpx.RemoteProtocolError):
            if (reply := client.request(method, path, **options)).status_code != 503:
                return reply
        time.sleep(0.2)
    raise TimeoutError(path)


def see_through(client, deadline, number):
    """Submits one job and waits for it. Returns what became of it."""
    kind, body = request_of(number)
    try:
        options = {"json": body, "headers": {"Idempotency-Key": str(number)}}
        path = (
            call(client, deadline, "POST", route_of(kind), **options).raise_for_status().headers["Location"]
        )
        while (reply := call(client, deadline, "GET", path, params={"wait": 5})).json()["status"] in OPEN:
            pass
    except TimeoutError:
        return "STUCK"
    if reply.status_code != 200:
        return "LOST"
    if reply.json()["status"] == "failed":
        return "failed after three kills" if "3 attempts" in reply.json()["error"] else "FAILED"
    result = call(client, deadline, "GET", f"{path}/result").raise_for_status().json()
    if body.get("criterion") == "nominal" and result["plan"]["quantities"] != [number, 0]:
        return "WRONG"
    return "succeeded"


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
    parser.add_argument("--minutes", type=float, default=15, help="after which an open job counts as stuck")
    arguments = parser.parse_args()
    with durable_deployment(concurrency=2, lease_seconds=3) as site, Client(site.url) as client:
        site.sql(AUDIT)
        chaos, started = Chaos(site, arguments.seed), time.monotonic()
        deadline = started + 60 * arguments.minutes
        with ThreadPoolExecutor(CALLERS + 1) as threads:
            striking = threads.submit(chaos.run)
            try:
                # From 100, so that each order is worth its setup.
                numbers = range(100, 100 + arguments.jobs)
                outcomes = Counter(threads.map(lambda number: see_through(client, deadline, number), numbers))
            finally:
                chaos.done.set()
            striking.result()
        broken = audit(site, arguments.jobs)
        [rows] = site.sql("SELECT count(*) AS jobs, count(*) FILTER (WHERE attempts > 1) AS again FROM jobs")
    print(f"{arguments.jobs:,} submissions in {time.monotonic() - started:.0f} s: {dict(outcomes)}")
    print(f"{rows.jobs:,} jobs with those of studies and batches; {rows.again} ran more than once")
    print(f"faults: {dict(chaos.struck)}")
    print(", ".join(f"{name}: {count}" for name, count in broken.items()))
    sys.exit(any(broken.values()) or any(map(str.isupper, outcomes)))


if __name__ == "__main__":
    main()
