"""Records what a release stores and offers, for the tests of every later one.

Run it in a checkout of the release, with that checkout's Python:

    .venv/bin/python PATH/tests/release/record.py PATH/tests/release/VERSION

It calls the first release's store and worker, so a later release needs a recorder of its own.
"""

import json
import re
import sqlite3
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi.testclient import TestClient
from surface import surface

from service.api.app import create_app
from service.settings import Settings
from service.store import attempts
from service.store.schema import migrate
from tests.support.items import ITEM
from tests.support.servers import Postgres
from worker.runner import Runner

KEY = "ann-0123456789abcdef"
EVERY_FIELD = {
    "name": 'Dichtung "ø 20" 垫片',
    "demand": [0, 10.5, 20, 1e-7],
    "holding_cost": [1, 0.1, 1, 1],
    "backorder_cost": 5,
    "first_demand_period": 2,
    "order_periods": 3,
    "setup_cost": [30, 25, 1e6],
    "unit_cost": 2,
    "capacity": [40, None, 0],
    "lead_time": {"nominal": 1, "probabilities": {"2": 0.3, "1": 0.7}},
    "initial_stock": -2,
    "scheduled_receipts": [{"period": 2, "quantity": 3}],
    "min_order": 5,
    "order_multiple": 2.5,
    "calendar": {"start": "2027-01-04", "period": "week"},
    "defaults": {"uncertainty": {"type": "count", "budget": 1}, "cost_budget": 500},
}
SHEET = {
    "files": {"file": ("demand.csv", "item,period,demand\nvalve,2,10\nvalve,3,20\nseal,2,5\nseal,3,5\n")},
    "data": {"decimal": "point", "defaults": json.dumps({name: ITEM[name] for name in list(ITEM)[2:]})},
}
SOLVE = {"instance": ITEM, "criterion": "nominal", "samples": 5}
STUDY = {"instance": ITEM, "budgets": [], "cost_budget_ratios": [1.5], "samples": 5}


class Session:
    """Uses the service as a caller would, and keeps each request that created something."""

    def __init__(self, database_url):
        settings = Settings(
            database_url=database_url, broker_url="redis+socket:///none", api_keys=f"ann:{KEY}"
        )
        migrate(settings)
        self.state = (app := create_app(settings)).state
        self.http = TestClient(app, headers={"Authorization": f"Bearer {KEY}"})
        self.runner = Runner(settings, self.state.database, self.state.broker, "0" * 32)
        self.posts = []

    def post(self, route, **request):
        request["headers"] = {"Idempotency-Key": f"key {len(self.posts)}"}
        reply = self.http.post(route, **request).raise_for_status()
        self.posts.append({"route": route, "request": request, "location": reply.headers["Location"]})
        return reply.json()

    def jobs(self, **filters):
        return self.http.get("/v1/jobs", params={"limit": 500, **filters}).json()["items"][::-1]

    def fill(self):
        stored = self.post("/v1/instances", json=EVERY_FIELD)["id"]
        imported = self.post("/v1/instances/import", **SHEET)["import_id"]
        self.post("/v1/jobs/solve", json={"instance_id": stored, "criterion": "r_star", "samples": 5})
        self.post("/v1/jobs/evaluate", json={"instance": EVERY_FIELD, "quantities": [30, 0, 0], "samples": 5})
        self.post("/v1/jobs/study", json=STUDY)
        self.post(
            "/v1/batches", json={"solves": [SOLVE, SOLVE | {"criterion": "hurwicz", "pessimism": 0.25}]}
        )
        self.post(
            "/v1/batches", json={"import_id": imported, "request": {"criterion": "expected", "samples": 5}}
        )
        self.http.post(f"/v1/jobs/{self.post('/v1/jobs/solve', json=SOLVE)['id']}/cancel")
        while open_jobs := self.jobs(status="queued") + self.jobs(status="running"):
            for job in open_jobs:
                self.runner.run(job["id"])

        # Unfinished: a study half done, a solve whose worker died, and one queued job of each kind.
        study = self.post("/v1/jobs/study", json=STUDY)["id"]
        self.runner.run(study)
        for job in self.jobs(study_id=study)[:4]:
            self.runner.run(job["id"])
        with self.state.database.connect() as connection:
            attempts.claim(connection, self.post("/v1/jobs/solve", json=SOLVE)["id"], "0" * 32, 0)
        self.post("/v1/jobs/solve", json=SOLVE)
        self.post("/v1/jobs/evaluate", json={"instance": ITEM, "quantities": [30, 0], "samples": 5})
        self.post("/v1/jobs/study", json=STUDY)
        self.post("/v1/batches", json={"solves": [SOLVE]})

    def save(self, path):
        """With the replies that must never change: those about what has ended."""
        paths = ["/v1/instances?limit=500"]
        for resource in ("jobs", "batches"):
            for item in self.http.get(f"/v1/{resource}?limit=500").json()["items"]:
                if item["finished_at"]:
                    paths += [f"/v1/{resource}/{item['id']}", f"/v1/{resource}/{item['id']}/result"]
        replies = {path: reply.json() for path in paths if (reply := self.http.get(path)).is_success}
        lines = [*self.posts, *({"path": path, "reply": reply} for path, reply in replies.items())]
        path.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))


def record(url, replies):
    session = Session(url)
    session.fill()
    session.save(replies)


def is_imported_from_elsewhere(fact):
    """A model counts under the module that defines it."""
    module, _, name = fact.rpartition(".")
    is_model = re.fullmatch(r"solver_core\.problem\.\w+\.\w+", fact)
    return is_model and getattr(import_module(module), name).__module__ != module


def main(folder):
    from service.cli import app

    facts = sorted(fact for fact in surface(app) if not is_imported_from_elsewhere(fact))
    (folder / "surface.txt").write_text("\n".join(facts) + "\n")
    with TemporaryDirectory() as scratch:
        record(f"sqlite:///{scratch}/lotwise.db", folder / "sqlite.jsonl")
        (folder / "sqlite.sql").write_text(
            "\n".join(sqlite3.connect(f"{scratch}/lotwise.db").iterdump()) + "\n"
        )
    with Postgres() as postgres:
        record(url := postgres.new_database(), folder / "postgres.jsonl")
        command = [postgres.binaries / "pg_dump", "--inserts", "--no-owner", url]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
        # The rest belongs to one version of psql or of the server.
        kept = [line for line in lines if line and not line.startswith(("--", "\\", "SET "))]
        (folder / "postgres.sql").write_text("\n".join(kept) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
