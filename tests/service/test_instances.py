import json

import pytest

from tests.support.items import ITEM, SOLVE


def test_an_instance_is_stored_read_and_deleted(api_client):
    reply = api_client.post("/v1/instances", json=ITEM | {"name": "'; DROP TABLE jobs; -- <b>ü"})
    stored, path = reply.json(), reply.headers["Location"]
    assert (reply.status_code, path) == (201, f"/v1/instances/{stored['id']}")
    assert (stored["name"], stored["demand"]) == ("'; DROP TABLE jobs; -- <b>ü", ITEM["demand"])
    assert stored["created_at"].endswith("Z")
    assert api_client.read(path) == stored
    api_client.expect(204, "DELETE", path)
    api_client.expect(404, "GET", path)
    api_client.expect(404, "DELETE", path)


def test_pages_run_from_the_newest_and_miss_nothing(api_client):
    ids = [api_client.expect(201, "POST", "/v1/instances", ITEM)["id"] for _ in range(4)]
    first = api_client.read("/v1/instances", limit=2)
    api_client.expect(201, "POST", "/v1/instances", ITEM)
    second = api_client.read("/v1/instances", limit=2, cursor=first["next_cursor"])
    assert [item["id"] for item in first["items"] + second["items"]] == ids[::-1]


def test_an_instance_stays_while_jobs_use_it(client):
    job = client.finish(client.submit("solve", SOLVE))
    path = f"/v1/instances/{job['instance_id']}"
    assert "Jobs use" in client.expect(409, "DELETE", path)["detail"]
    client.expect(204, "DELETE", f"/v1/jobs/{job['id']}")
    client.expect(204, "DELETE", path)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (json.dumps(ITEM | {"demand": [1, -1]}), "demand.1"),
        (json.dumps(ITEM | {"holding_cost": float("nan")}), "holding_cost"),
        (json.dumps(ITEM).replace("30", "1e999"), "setup_cost"),
        (json.dumps(ITEM | {"name": "a\0b"}), "name"),
        (json.dumps(ITEM | {"name": "\ud800"}), "name"),
        (json.dumps(ITEM | {"capacty": 5}), "capacty"),
        (json.dumps(ITEM | {"lead_time": {"nominal": 1, "max_late": 0.5}}), "lead_time.max_late"),
        (json.dumps(ITEM)[:-1] + ', "demand": [1]}', "demand"),
        (json.dumps(ITEM)[:40], "body"),
        ("[" * 100_000, "body"),
        ("[]", "body"),
        ("", "body"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_names_its_field_and_stores_nothing(api_client, body, field):
    before = api_client.read("/v1/instances", limit=1)
    headers = {"Content-Type": "application/json"}
    assert api_client.refused("POST", "/v1/instances", content=body, headers=headers) == [field]
    assert api_client.read("/v1/instances", limit=1) == before


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/nowhere", 404),
        ("GET", "/v1/instances/%00", 404),
        ("GET", "/v1/jobs/%ED%A0%80/result", 404),
        ("PUT", "/v1/instances", 405),
        ("POST", "/v1/instances", 415),
        ("GET", "/v1/instances?cursor=x", 422),
        ("GET", "/v1/jobs?instance_id=%00", 422),
        ("GET", "/v1/jobs?staus=queued", 422),
        ("GET", "/v1/jobs/x?wait=61", 422),
        ("GET", "/v1/jobs/x?wait=nan", 422),
    ],
)
def test_every_error_is_a_problem(api_client, method, path, status):
    reply = api_client.request(method, path)
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "application/problem+json")
    assert reply.json()["status"] == status and reply.json()["title"] and reply.json()["detail"]
