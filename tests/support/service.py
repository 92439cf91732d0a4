"""A running Lotwise, and a client for it."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import psycopg
from prometheus_client.parser import text_string_to_metric_families
from psycopg.rows import namedtuple_row

from service.api.listener import address_of, listen
from service.api.server import ApiServer
from service.settings import Settings
from service.store.schema import migrate
from tests.support.processes import LOTWISE, Process, environment, free_port, until
from tests.support.servers import Postgres, Redis

OPEN = ("queued", "running")
# API keys. The first two are one owner's.
ANN = "ann-0123456789abcdef"
ANN_NEW = "ann-fedcba9876543210"
BOB = "bob-0123456789abcdef"


class Client(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=90, trust_env=False, verify=False)

    def expect(self, status, method, path, body=None, **options):
        reply = self.request(method, path, json=body, **options)
        assert reply.status_code == status, f"{method} {path}: {reply.status_code} {reply.text[:500]}"
        return reply.json() if reply.content else None

    def read(self, path, **params):
        return self.expect(200, "GET", path, params=params)

    def submit(self, kind, body):
        """Returns the path of the new job, or of the batch if `kind` is "batch"."""
        reply = self.post(route_of(kind), json=body)
        assert reply.status_code == 202, reply.text
        return reply.headers["Location"]

    def finish(self, path, seconds=120):
        """The job or batch, once it has ended."""
        deadline = time.monotonic() + seconds
        while (state := self.read(path, wait=10))["status"] in OPEN:
            assert time.monotonic() < deadline, f"still open: {state}"
        return state

    def result(self, path):
        state = self.finish(path)
        assert state["status"] == "succeeded", state
        return self.read(f"{path}/result")

    def run(self, kind, body):
        return self.result(self.submit(kind, body))

    def solving(self, path, attempt=1):
        """The job, once that attempt has reported a plan."""
        return until(lambda: (job := self.read(path))["progress"] and job["attempts"] >= attempt and job)

    def is_ready(self):
        with suppress(httpx.TransportError):
            return self.get("/ready").is_success
        return False

    def cancel_all(self):
        for status in OPEN:
            for job in self.read("/v1/jobs", status=status, limit=500)["items"]:
                self.post(f"/v1/jobs/{job['id']}/cancel")

    def refused(self, method, path, body=None, **options):
        """The fields that the 422 names."""
        reply = self.request(method, path, json=body, **options)
        assert reply.status_code == 422, reply.text
        assert reply.headers["Content-Type"] == "application/problem+json"
        return [error["field"] for error in reply.json()["errors"]]

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.get("/metrics").text)
        [value] = (s.value for f in families for s in f.samples if (s.name, s.labels) == (name, labels))
        return value


def route_of(kind):
    return {"batch": "/v1/batches", "run": "/v1/runs"}.get(kind, f"/v1/jobs/{kind}")


def events(process, name, **fields):
    """The process's log lines for one event that have these fields."""
    lines = re.findall(r"^\{.*\}$", process.log, re.MULTILINE)
    return [line for line in map(json.loads, lines) if line.items() >= {"event": name, **fields}.items()]


class Deployment(ExitStack):
    """`lotwise api` and `lotwise worker` on a new, migrated Postgres database and a Redis of their own."""

    def __init__(self, postgres, folder, **settings):
        super().__init__()
        self.postgres, self.folder, self.redis = postgres, folder, Redis(folder)
        self.settings = {"broker_url": self.redis.url, **settings}
        if "database_url" not in settings:
            self.settings["database_url"] = postgres.new_database()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.workers, self._numbers = [], count(1)

    def __enter__(self):
        migrate(Settings(**self.settings))
        self.enter_context(self.redis)
        return self

    def spawn(self, *arguments, **settings):
        log = self.folder / f"{arguments[0]}-{next(self._numbers)}.log"
        env = environment(**self.settings | settings)
        return self.enter_context(Process([LOTWISE, *arguments], log, env=env))

    def start_api(self, **settings):
        self.api = self.spawn("api", "--port", self.port, **settings).await_log("listening")
        return self.api

    def another_api(self, **settings):
        """Beside the first, at its own `url`."""
        api = self.spawn("api", "--port", 0, **settings).await_log("listening")
        api.url = events(api, "listening")[0]["url"]
        return api

    @contextmanager
    def api_here(self, **settings):
        """The address of an API on a thread of this process. It starts at once, but has no log of its own."""
        loaded = Settings(**self.settings | settings)
        server = ApiServer(loaded)
        with listen(loaded, "127.0.0.1", 0) as listener, ThreadPoolExecutor(1) as thread:
            serving = thread.submit(server.run, [listener])
            try:
                yield address_of(listener)
            finally:
                server.should_exit = True
                serving.result()

    def start_worker(self, **settings):
        self.workers.append(self.spawn("worker", **settings))
        return self.worker.await_log("worker ready")

    @property
    def worker(self):
        """The one started last."""
        return self.workers[-1] if self.workers else None

    def client(self, key=None):
        return self.enter_context(Client(self.url, key))

    def sql(self, statement, *values):
        url = self.settings["database_url"]
        with psycopg.connect(url, autocommit=True, row_factory=namedtuple_row) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None


class Embedded(Process):
    """`lotwise serve` on a data folder, ready for jobs."""

    def __init__(self, data_dir, log_path, command=(LOTWISE,), **settings):
        arguments = [*command, "serve", "--port", 0, "--data-dir", data_dir]
        super().__init__(arguments, log_path, env=environment(**settings), cwd=log_path.parent)

    def __enter__(self):
        try:
            self.await_log("/docs")
        except BaseException:
            self.kill()
            raise
        self.url = re.search(r"(http://\S+)/docs", self.log)[1]
        return self


@contextmanager
def durable_deployment(**settings):
    """For benchmarks: the API on a Postgres of its own that syncs each commit to disk."""
    with (
        TemporaryDirectory() as folder,
        Postgres(durable=True) as postgres,
        Deployment(postgres, Path(folder), **settings) as deployment,
    ):
        deployment.start_api()
        yield deployment
