import csv
import io
import json

import pytest
from openpyxl import load_workbook

from tests.support.items import ENDLESS_BATCH, ITEM, SOLVE
from tests.support.workload import endless_solve_of, id_of


def import_of(client, items):
    files = {"file": ("items.json", json.dumps(items))}
    return client.expect(201, "POST", "/v1/instances/import", files=files)["import_id"]


def test_an_import_is_solved_with_one_request_and_comes_back_in_order(client):
    # More than one page of results.
    items = [ITEM | {"name": f"item {n}", "demand": [0, n, 0]} for n in range(103)]
    request = {"criterion": "nominal", "samples": 1}
    path = client.submit("batch", {"import_id": import_of(client, items), "request": request})
    batch = client.finish(path)
    assert (batch["status"], batch["total"], batch["counts"]["succeeded"]) == ("succeeded", 103, 103)
    assert batch["finished_at"] >= batch["created_at"]
    assert client.read("/v1/batches", limit=1)["items"] == [batch]

    results = client.read(f"{path}/result")["results"]
    # Up to 2 units cost less as a backlog, 10 each, than the setup of 30.
    assert [(item["name"], item["result"]["objective"]) for item in results] == [
        (f"item {n}", min(10 * n, 30)) for n in range(103)
    ]
    rows = list(csv.DictReader(io.StringIO(client.get(f"{path}/result?format=csv").text)))
    assert [(row["item"], row["quantity"]) for row in rows[4:]] == [
        (f"item {n}", str(n)) for n in range(4, 103)
    ]
    assert load_workbook(io.BytesIO(client.get(f"{path}/result?format=xlsx").content)).active.max_row == 104

    assert id_of(path) in client.expect(409, "DELETE", f"/v1/jobs/{results[0]['job_id']}")["detail"]
    client.expect(204, "DELETE", path)
    client.expect(404, "GET", f"/v1/jobs/{results[0]['job_id']}")


def test_a_cancelled_batch_keeps_what_it_has(client):
    path = client.submit("batch", ENDLESS_BATCH)
    client.solving(endless_solve_of(client, path))
    reply = client.get(path, params={"wait": 0.05})
    assert (reply.json()["status"], reply.headers["Retry-After"]) == ("running", "1")
    client.expect(409, "GET", f"{path}/result")
    client.expect(409, "DELETE", path)

    client.expect(200, "POST", f"{path}/cancel")
    batch = client.finish(path)
    assert batch["status"] == "cancelled"
    assert batch["counts"] == {"queued": 0, "running": 0, "succeeded": 2, "failed": 0, "cancelled": 1}
    results = client.read(f"{path}/result")["results"]
    assert [item["result"]["stop_reason"] for item in results] == ["gap", "cancelled", "gap"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "solves"),
        ({"solves": []}, "solves"),
        ({"solves": [{}] * 5001}, "solves"),
        ({"solves": [SOLVE], "request": {"criterion": "nominal"}}, "request"),
        ({"import_id": "x"}, "request"),
        ({"solves": [SOLVE, SOLVE | {"criterion": "r_star"}]}, "solves.1.cost_budget"),
        ({"solves": [SOLVE, SOLVE | {"instance": ITEM | {"demand": [1, -1]}}]}, "solves.1.instance.demand.1"),
    ],
)
def test_a_bad_batch_names_the_solve_and_stores_nothing(api_client, body, field):
    before = api_client.read("/v1/instances", limit=1)
    assert api_client.refused("POST", "/v1/batches", body) == [field]
    assert api_client.read("/v1/instances", limit=1) == before


def test_a_request_that_does_not_fit_one_item_names_it(api_client):
    import_id = import_of(api_client, [ITEM, ITEM | {"name": "boxed", "min_order": 5}])
    body = {"import_id": import_id, "request": {"criterion": "min_max", "method": "paper"}}
    [error] = api_client.expect(422, "POST", "/v1/batches", body)["errors"]
    assert error["field"] == "request.method" and "boxed" in error["message"]
