"""A real item in every kind of job of a running service."""

import csv

from tests.core.solving import solved
from tests.support.items import REAL_ITEM
from tests.support.workload import jobs_of

OUTLOOK = {"plan", "service", "stock", "open_orders", "averaged_over"}


def test_a_batch_an_evaluation_and_a_study_agree_with_the_library(client):
    expected = solved(REAL_ITEM, criterion="expected").model_dump(mode="json", include=OUTLOOK)
    batch = client.submit("batch", {"solves": [{"instance": REAL_ITEM, "criterion": "expected"}]})
    (item,) = client.result(batch)["results"]
    stored = {"instance_id": item["instance_id"]}
    evaluation = client.submit("evaluate", stored | {"quantities": expected["plan"]["quantities"]})
    for result in (item["result"], client.result(evaluation)):
        assert {field: result[field] for field in OUTLOOK} == expected
    assert "What the open orders risk" in client.get(f"{evaluation}/report").text

    rows = csv.DictReader(client.get(f"{batch}/result?format=csv").content.decode("utf-8-sig").splitlines())
    assert [(row["order_date"], float(row["unit_cost"])) for row in rows] == [
        (order["order_date"], order["unit_cost"]) for order in expected["plan"]["orders"]
    ]

    study = client.submit("study", stored | {"budgets": [], "cost_budget_ratios": [1.1], "patience": 2})
    plans = {plan["label"]: plan for plan in client.result(study)["plans"]}
    assert plans["expected"]["service"] == expected["service"]
    assert plans["expected"]["saving_vs_safety_stock"]["mean"] > 0
    assert {job["request"]["patience"] for job in jobs_of(client, study)} == {2}


def test_an_evaluation_ends_at_its_time_limit_with_a_result(client):
    body = {"instance": REAL_ITEM, "quantities": [400] + [0] * 6, "samples": 1_000_000, "time_limit": 1e-6}
    assert "fewer_samples" in [warning["code"] for warning in client.run("evaluate", body)["warnings"]]
    assert client.refused("POST", "/v1/jobs/evaluate", body | {"time_limit": 1e6}) == ["time_limit"]
