"""API keys, on a second API process beside the shared service's worker."""

import json
import re

import pytest

from tests.support.items import BATCH, ITEM, SOLVE
from tests.support.service import ANN, ANN_NEW, BOB, Client, events
from tests.support.workload import id_of


@pytest.fixture
def ann(keyed):
    with Client(keyed.url, ANN) as client:
        yield client


def operations(client):
    paths = client.read("/openapi.json")["paths"]
    return [(method, path, paths[path][method]) for path in paths for method in paths[path] if "/v1/" in path]


@pytest.mark.parametrize("key", [None, "wrong-0123456789abcdef", ANN[:-1]])
def test_every_route_needs_a_key(keyed, key):
    with Client(keyed.url, key) as stranger:
        for method, path, operation in operations(stranger):
            reply = stranger.request(method, path.replace("{id}", "x"), content="{")
            assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer"), path
            assert operation["security"] == [{"apiKey": []}], "/docs would not send the key"
        for path in ("/health", "/ready", "/metrics", "/docs"):
            assert stranger.get(path).status_code == 200


def test_an_owner_sees_only_their_own_data_on_every_route(ann, bob):
    imported = ann.expect(201, "POST", "/v1/instances/import", files={"file": ("a.json", json.dumps(ITEM))})
    job, batch = ann.finish(ann.submit("solve", SOLVE)), ann.finish(ann.submit("batch", BATCH))
    ids = {"instances": imported["instances"][0]["id"], "jobs": job["id"], "batches": batch["id"]}

    for method, path, _ in operations(bob):
        if "{id}" in path:
            bob.expect(404, method, path.replace("{id}", ids[path.split("/")[2]]))
    filters = {"import_id": "instances", "instance_id": "jobs", "batch_id": "jobs"}
    values = (imported["import_id"], job["instance_id"], batch["id"])
    for (name, resource), value in zip(filters.items(), values, strict=True):
        assert bob.read(f"/v1/{resource}", **{name: value})["items"] == []
        assert ann.read(f"/v1/{resource}", **{name: value})["items"]
    for resource, id in ids.items():
        assert id not in bob.get(f"/v1/{resource}").text
        assert ann.read(f"/v1/{resource}/{id}")["id"] == id

    solve = {"instance_id": ids["instances"], "criterion": "nominal"}
    bob.expect(404, "POST", "/v1/jobs/solve", solve)
    bob.expect(404, "POST", "/v1/batches", {"solves": [solve]})
    bob.expect(404, "POST", "/v1/batches", {"import_id": values[0], "request": {"criterion": "nominal"}})


def test_owners_do_not_share_idempotency_keys(ann, bob):
    headers = {"Idempotency-Key": "1"}
    ids = {owner.expect(201, "POST", "/v1/instances", ITEM, headers=headers)["id"] for owner in (ann, bob)}
    assert len(ids) == 2


def test_a_new_key_opens_the_same_data(keyed, ann):
    path = ann.submit("solve", SOLVE)
    with Client(keyed.url, ANN_NEW) as rotated:
        assert rotated.result(path)["objective"] == 50


def test_logs_link_a_request_to_its_job_and_hold_no_key(service, keyed, ann):
    reply = ann.post("/v1/jobs/solve", json=SOLVE, headers={"X-Request-ID": "erp-17"})
    assert reply.headers["X-Request-ID"] == "erp-17"
    job_id = id_of(reply.headers["Location"])
    ann.finish(reply.headers["Location"])
    assert events(keyed, "queued", request_id="erp-17", job_id=job_id)
    assert events(keyed, "request", request_id="erp-17", owner="ann", route="/v1/jobs/solve", status=202)
    assert events(service.worker, "job started", job_id=job_id)

    ann.get(f"/v1/jobs/{ANN}?key={ANN}")
    ann.get(f"/{BOB}", headers={"Authorization": BOB, "X-Request-ID": '"\t{'})
    ann.get("/health", headers={"X-Request-ID": ANN})
    assert not re.search(f"{ANN}|{BOB}", keyed.log + service.worker.log)
    assert all(json.loads(line)["timestamp"] for line in keyed.log.splitlines())
