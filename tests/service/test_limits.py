"""Each limit refuses before any work, in an API process that has little memory to spare."""

import io
import json
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.items import BATCH, EVALUATE, ITEM, SOLVE, STUDY
from tests.support.service import Client, Deployment

MIB = 2**20
JSON = {"Content-Type": "application/json"}
KEYS = {"ann": "ann-0123456789abcdef", "bob": "bob-0123456789abcdef"}


@pytest.fixture(scope="module")
def capped(postgres, tmp_path_factory):
    """It has no worker, so jobs stay queued."""
    keys = ",".join(f"{owner}:{key}" for owner, key in KEYS.items())
    settings = {"api_keys": keys, "max_queued_jobs": 4, "max_time_limit": 30}
    with Deployment(postgres, tmp_path_factory.mktemp("limits"), **settings) as deployment:
        api = psutil.Process(deployment.start_api().popen.pid)
        if sys.platform == "linux":
            api.rlimit(psutil.RLIMIT_DATA, (api.memory_info().data + 256 * MIB,) * 2)
        yield deployment


@pytest.fixture
def ann(capped):
    with Client(capped.url, KEYS["ann"]) as client:
        yield client
        client.cancel_all()


@pytest.mark.parametrize("route", ["/v1/instances", "/v1/instances/import"])
@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_body_is_refused(ann, route, chunked):
    chunks = [b" " * MIB] * 11
    problem = ann.expect(
        413, "POST", route, content=iter(chunks) if chunked else b"".join(chunks), headers=JSON
    )
    assert "10 MiB" in problem["detail"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"instance": ITEM | {"demand": [1] * 1001}}, "instance.demand"),
        ({"instance": ITEM | {"demand": [1] * 2_000_000}}, "instance.demand"),
        ({"instance": ITEM | {"order_periods": 10**9}}, "instance.order_periods"),
        ({"samples": 1_000_001}, "samples"),
        ({"time_limit": 31}, "time_limit"),
        (
            {
                "instance": ITEM | {"demand": [1] * 1000, "lead_time": {"nominal": 1, "max_late": 200}},
                "uncertainty": {"type": "total", "budget": 5000},
            },
            "uncertainty.budget",
        ),
    ],
)
def test_a_request_past_a_limit_is_refused(ann, change, field):
    assert ann.refused("POST", "/v1/jobs/solve", SOLVE | change) == [field]


def test_a_batch_past_the_limit_is_refused(ann):
    [error] = ann.expect(422, "POST", "/v1/batches", {"solves": [SOLVE] * 5001})["errors"]
    assert error == {"field": "solves", "message": "has 5,001 solves; the limit is 5,000"}


@pytest.mark.parametrize("filler", [b"[]", b"{}", b'"a"'])
def test_a_small_body_of_very_many_values_is_refused(ann, filler):
    body = b'{"solves": [' + b",".join([filler] * (9 * MIB // (len(filler) + 1))) + b"]}"
    assert ann.refused("POST", "/v1/batches", content=body, headers=JSON)


def test_a_body_of_unknown_fields_is_refused(ann):
    body = json.dumps(dict.fromkeys(map(str, range(200_000)), 0))
    assert ann.refused("POST", "/v1/instances", content=body, headers=JSON)


def test_a_workbook_that_unpacks_too_far_is_refused(ann):
    template = zipfile.ZipFile(io.BytesIO(ann.get("/v1/instances/template?format=xlsx").content))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in template.namelist():
            book.writestr(
                name, template.read(name) + b" " * (101 * MIB if name.endswith("sheet1.xml") else 0)
            )
    problem = ann.expect(422, "POST", "/v1/instances/import", files={"file": ("a.xlsx", packed.getvalue())})
    assert "100 MiB" in problem["detail"]


def test_a_default_gives_way_to_a_lower_limit(ann):
    assert ann.read(ann.submit("solve", SOLVE))["request"]["time_limit"] == 30
    assert ann.read(ann.submit("evaluate", EVALUATE))["request"]["time_limit"] == 10


def test_queued_jobs_are_capped_for_each_owner(capped, ann):
    retry = {"Idempotency-Key": "first"}
    first = ann.expect(202, "POST", "/v1/jobs/solve", SOLVE, headers=retry)
    with ThreadPoolExecutor(6) as threads:
        replies = list(threads.map(lambda _: ann.post("/v1/jobs/solve", json=SOLVE), range(6)))
    assert sorted(reply.status_code for reply in replies) == [202] * 3 + [429] * 3
    assert all(reply.headers["Retry-After"] for reply in replies)
    assert ann.expect(202, "POST", "/v1/jobs/solve", SOLVE, headers=retry) == first
    capped.client(KEYS["bob"]).submit("solve", SOLVE)

    ann.expect(200, "POST", f"/v1/jobs/{first['id']}/cancel")
    ann.expect(429, "POST", "/v1/batches", BATCH)
    ann.expect(429, "POST", "/v1/jobs/study", STUDY)
    ann.submit("solve", SOLVE)


def test_a_batch_that_filled_the_queue_can_be_retried(ann):
    body, retry = {"solves": [SOLVE] * 4}, {"Idempotency-Key": "full"}
    first = ann.expect(202, "POST", "/v1/batches", body, headers=retry)
    assert ann.expect(202, "POST", "/v1/batches", body, headers=retry) == first
    ann.expect(429, "POST", "/v1/batches", body, headers={"Idempotency-Key": "another"})
