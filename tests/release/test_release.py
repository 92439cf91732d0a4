"""What release 1.0.0 (commit 4435a3a) offered still exists, and what it stored opens whole.

`record.py` wrote the files in `1.0.0/` with that commit's own code. They are never edited.
"""

import json
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from lotwise.cli import app
from tests.release.surface import surface
from tests.support.service import Client, Deployment, Embedded

RELEASE = Path(__file__).with_name("1.0.0")
KEY = "ann-0123456789abcdef"
SETTINGS = {"api_keys": f"ann:{KEY}", "lease_seconds": 2}


def test_every_route_field_flag_setting_and_library_name_still_exists():
    assert set((RELEASE / "surface.txt").read_text().splitlines()) - surface(app) == set()


@contextmanager
def upgraded(kind, postgres, folder):
    """The address of today's service on the release's database."""
    dump = (RELEASE / f"{kind}.sql").read_text()
    if kind == "sqlite":
        with closing(sqlite3.connect(folder / "lotwise.db")) as database:
            database.executescript(dump)
        with Embedded(folder, folder / "serve.log", **SETTINGS) as served:
            yield served.url
            assert served.stop() == 0
    else:
        deployment = Deployment(postgres, folder, **SETTINGS)
        deployment.sql(dump)
        with deployment, deployment.api_here() as url:
            deployment.spawn("worker")
            yield url


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def release(request, postgres, tmp_path_factory):
    """A client, and the release's own record of the requests and the replies."""
    lines = [json.loads(line) for line in (RELEASE / f"{request.param}.jsonl").read_text().splitlines()]
    with (
        upgraded(request.param, postgres, tmp_path_factory.mktemp("release")) as url,
        Client(url, KEY) as client,
    ):
        yield client, [line for line in lines if "route" in line], [line for line in lines if "path" in line]


def without_additions(now, then):
    """`now`, with only the fields that `then` has."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: without_additions(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


def test_all_that_was_stored_reads_as_it_did(release):
    client, _, reads = release
    for read in reads:
        now = client.get(read["path"]).json()
        assert without_additions(now, read["reply"]) == read["reply"], read["path"]


def test_stored_results_give_their_reports_and_orders(release):
    client, _, reads = release
    results = {
        read["reply"].get("kind", "batch"): read["path"] for read in reads if "/result" in read["path"]
    }
    assert results.keys() == {"solve", "evaluate", "study", "batch"}
    for kind, path in results.items():
        if kind != "batch":
            assert "<svg" in client.get(path.replace("/result", "/report")).text, kind
        if kind != "study":
            assert client.get(path, params={"format": "csv"}).text.count("\n") > 1, kind


def test_an_idempotency_key_still_stands_for_its_request_and_no_other(release):
    client, posts, _ = release
    for post in posts:
        request = post["request"] | {
            "files": {n: tuple(f) for n, f in post["request"].get("files", {}).items()}
        }
        reply = client.post(post["route"], **request)
        assert reply.headers.get("Location") == post["location"], reply.text
    first = posts[0]["request"]
    with_a_later_field = first["json"] | {"safety_stock": 1}
    assert client.refused("POST", "/v1/instances", with_a_later_field, headers=first["headers"]) == [
        "Idempotency-Key"
    ]


def test_unfinished_work_is_finished(release):
    client, posts, _ = release
    half_done_study, abandoned, solve, evaluation, study, batch = (
        client.result(post["location"]) for post in posts[-6:]
    )
    assert half_done_study["missing"] == study["missing"] == []
    assert half_done_study["picks"] == study["picks"]
    costs = [
        result["nominal"]["cost"] for result in (abandoned, solve, evaluation, batch["results"][0]["result"])
    ]
    assert costs == [50] * 4
