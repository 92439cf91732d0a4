import csv
import io

import pytest
from openpyxl import load_workbook

from service.broker import Broker, Message
from service.settings import Settings
from tests.support.items import ENDLESS_SOLVE, EVALUATE, ITEM, LONG_EVALUATION, SOLVE, STUDY
from tests.support.processes import until
from tests.support.workload import id_of


def test_a_solve_goes_from_202_to_its_result(client):
    instance_id = client.expect(201, "POST", "/v1/instances", ITEM)["id"]
    reply = client.post("/v1/jobs/solve", json={"instance_id": instance_id, "criterion": "nominal"})
    path = f"/v1/jobs/{reply.json()['id']}"
    assert (reply.status_code, reply.headers["Location"]) == (202, path)

    job = client.finish(path)
    assert (job["kind"], job["status"], job["attempts"], job["error"]) == ("solve", "succeeded", 1, None)
    assert (job["instance_id"], job["request"]["criterion"]) == (instance_id, "nominal")
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["progress"]["objective"] == 50
    assert "Retry-After" not in client.get(path).headers
    result = client.read(f"{path}/result")
    assert (result["status"], result["objective"], result["plan"]["quantities"]) == ("optimal", 50, [30, 0])

    assert client.expect(200, "POST", f"{path}/cancel") == job
    client.expect(204, "DELETE", path)
    client.expect(404, "GET", f"{path}/result")


def test_an_evaluation_costs_the_plan(client):
    result = client.run("evaluate", EVALUATE)
    # One period late, the first 10 units wait a period at 5 each, and nothing is held.
    assert (result["kind"], result["best"]["cost"], result["worst"]["cost"]) == ("evaluate", 50, 80)


def test_cancel_keeps_the_best_plan_of_a_running_solve(client):
    path = client.submit("solve", ENDLESS_SOLVE)
    progress = client.solving(path)["progress"]
    assert 0 <= progress["bound"] < progress["objective"] and progress["gap"] > 0
    assert client.get(path, params={"wait": 0.05}).headers["Retry-After"] == "1"
    for method, route in (("GET", "/result"), ("GET", "/report"), ("DELETE", "")):
        assert "running" in client.expect(409, method, path + route)["detail"]

    client.expect(200, "POST", f"{path}/cancel")
    assert client.finish(path)["status"] == "cancelled"
    result = client.read(f"{path}/result")
    assert (result["status"], result["stop_reason"]) == ("feasible", "cancelled")
    assert result["objective"] <= progress["objective"] * (1 + 1e-9)


def test_cancel_stops_the_sampling_of_an_evaluation(client):
    path = client.submit("evaluate", LONG_EVALUATION | {"time_limit": 600})
    until(lambda: client.read(path)["status"] == "running")
    client.expect(200, "POST", f"{path}/cancel")
    assert client.finish(path)["status"] == "cancelled"
    result = client.read(f"{path}/result")
    assert 0 < sum(result["distribution"]["histogram"]["counts"]) < LONG_EVALUATION["samples"]
    assert "fewer_samples" in [warning["code"] for warning in result["warnings"]]


def test_an_evaluation_stops_sampling_at_its_time_limit(client):
    result = client.run("evaluate", LONG_EVALUATION | {"time_limit": 0.05})
    assert 0 < sum(result["distribution"]["histogram"]["counts"]) < LONG_EVALUATION["samples"]
    assert "fewer_samples" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize(
    ("path", "field"),
    [("/v1/jobs?status=queued&status=running", "status"), ("/v1/batches?limit=1&limit=2", "limit")],
)
def test_a_repeated_query_parameter_is_refused(api_client, path, field):
    assert api_client.refused("GET", path) == [field]


def test_jobs_are_listed_by_status_kind_and_instance(client):
    instance_id = client.expect(201, "POST", "/v1/instances", ITEM)["id"]
    solve = client.submit("solve", {"instance_id": instance_id, "criterion": "min_max"})
    evaluation = client.submit("evaluate", {"instance_id": instance_id, "quantities": [0, 0]})
    for path in (solve, evaluation):
        client.finish(path)

    def listed(**filters):
        return [job["id"] for job in client.read("/v1/jobs", instance_id=instance_id, **filters)["items"]]

    assert listed() == listed(status="succeeded") == [id_of(evaluation), id_of(solve)]
    assert listed(kind="solve") == [id_of(solve)]
    assert listed(status="queued") == []


def test_orders_come_as_csv_and_xlsx_with_names_as_text(client):
    item = ITEM | {"name": "=1+1", "calendar": {"start": "2027-01-04", "period": "week"}}
    path = client.submit("solve", SOLVE | {"instance": item})
    client.finish(path)
    reply = client.get(f"{path}/result?format=csv")
    assert reply.headers["Content-Type"].startswith("text/csv")
    [order] = csv.DictReader(io.StringIO(reply.text))
    assert (order["item"], order["quantity"], order["order_date"]) == ("'=1+1", "30", "2027-01-04")
    cell = load_workbook(io.BytesIO(client.get(f"{path}/result?format=xlsx").content)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_the_report_is_a_page_that_may_load_nothing(client):
    path = client.submit("evaluate", EVALUATE | {"instance": ITEM | {"name": "<script>gasket"}})
    client.finish(path)
    reply = client.get(f"{path}/report")
    assert reply.headers["Content-Type"].startswith("text/html")
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert "&lt;script&gt;gasket" in reply.text and "<script>" not in reply.text


@pytest.mark.parametrize(
    ("kind", "body", "field"),
    [
        ("solve", {"criterion": "nominal"}, "instance"),
        ("solve", SOLVE | {"instance_id": "x"}, "instance"),
        ("solve", SOLVE | {"criterion": "r_star"}, "cost_budget"),
        ("solve", SOLVE | {"instance": ITEM | {"demand": [1] * 1001}}, "instance.demand"),
        ("solve", SOLVE | {"time_limit": 3601}, "time_limit"),
        ("evaluate", EVALUATE | {"quantities": [1]}, "quantities"),
        ("study", {"instance": ITEM, "budgets": [-1]}, "budgets.0"),
    ],
)
def test_a_bad_request_stores_neither_job_nor_instance(api_client, kind, body, field):
    before = [api_client.read(route, limit=1) for route in ("/v1/jobs", "/v1/instances")]
    assert api_client.refused("POST", f"/v1/jobs/{kind}", body) == [field]
    assert [api_client.read(route, limit=1) for route in ("/v1/jobs", "/v1/instances")] == before


def test_a_missing_instance_is_named(api_client):
    problem = api_client.expect(404, "POST", "/v1/jobs/solve", {"instance_id": "x", "criterion": "nominal"})
    assert problem["errors"][0]["field"] == "instance_id"


@pytest.mark.parametrize(("kind", "body"), [("solve", SOLVE), ("study", STUDY)])
def test_a_job_that_raises_fails_at_once_with_the_reason(service, client, kind, body):
    job = client.finish(client.submit(kind, body))
    service.sql("DELETE FROM results WHERE job_id = %s", job["id"])
    # As if a bug had stored an instance that cannot be solved.
    service.sql("UPDATE instances SET document = '{}' WHERE id = %s", job["instance_id"])
    again = "UPDATE jobs SET status = 'queued', finished_at = NULL, due_at = now() WHERE id = %s"
    service.sql(again, job["id"])
    Broker(Settings(**service.settings)).publish([Message("quick")])
    failed = client.finish(f"/v1/jobs/{job['id']}")
    client.expect(204, "DELETE", f"/v1/jobs/{job['id']}")
    client.expect(204, "DELETE", f"/v1/instances/{job['instance_id']}")
    assert (failed["status"], failed["error"]) == ("failed", "demand: Field required")
