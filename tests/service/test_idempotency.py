import json
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.support.items import BODIES, ITEM
from tests.support.service import route_of


def as_json(body):
    return lambda name: {"json": json.loads(json.dumps(body).replace(ITEM["name"], name))}


def as_run(name):
    defaults = {"unit_cost": 5, "lead_time_days": 7}
    return {
        "files": {"demand": ("a.csv", f"Item,2027-03-01,2027-03-08,2027-03-15\n{name},0,10,20\n")},
        "data": {"today": "2027-03-01", "defaults": json.dumps(defaults)},
    }


POSTS = {route_of(kind): as_json(body) for kind, body in BODIES.items()} | {
    "/v1/runs": as_run,
    "/v1/instances": as_json(ITEM),
    "/v1/instances/import": lambda name: {"files": {"file": ("a.json", json.dumps(ITEM | {"name": name}))}},
}


def test_every_post_that_creates_something_is_covered(api_client):
    paths = api_client.read("/openapi.json")["paths"]
    posts = {path: set(route["post"]["responses"]) for path, route in paths.items() if "post" in route}
    assert {path for path, statuses in posts.items() if statuses & {"201", "202"}} == POSTS.keys()


@pytest.mark.parametrize("route", POSTS)
def test_concurrent_retries_create_one_thing_and_another_body_is_refused(service, client, route):
    name = f"seal {uuid4().hex}"
    headers = {"Idempotency-Key": f"order {name}"}
    with ThreadPoolExecutor(6) as threads:
        replies = list(
            threads.map(lambda _: client.post(route, headers=headers, **POSTS[route](name)), range(6))
        )
    [(status, location)] = {(reply.status_code, reply.headers.get("Location")) for reply in replies}
    copies = service.sql("SELECT id FROM instances WHERE name = %s", name)
    assert len(copies) == (2 if "batches" in route else 1)

    other = client.post(route, headers=headers, **POSTS[route]("another"))
    assert (other.status_code, other.json()["errors"][0]["field"]) == (422, "Idempotency-Key")
    if status == 202:
        assert client.finish(location)["status"] == "succeeded"


@pytest.mark.parametrize("route", POSTS)
def test_a_retry_of_what_was_deleted_finds_nothing(client, route):
    request = {"headers": {"Idempotency-Key": uuid4().hex}, **POSTS[route]("deleted")}
    reply = client.post(route, **request)
    path = reply.headers["Location"]
    if reply.status_code == 202:
        client.finish(path)
    if route.endswith("import"):
        path = f"/v1/instances/{reply.json()['instances'][0]['id']}"
    client.expect(204, "DELETE", path)
    assert client.post(route, **request).status_code == 404


def test_a_refused_request_does_not_use_up_its_key(api_client):
    headers = {"Idempotency-Key": uuid4().hex}
    api_client.expect(422, "POST", "/v1/instances", ITEM | {"demand": []}, headers=headers)
    api_client.expect(201, "POST", "/v1/instances", ITEM, headers=headers)
