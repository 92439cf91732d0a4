"""The pages in headless Chromium: no console error, and no request to anywhere else."""

import pytest
from playwright.sync_api import expect

from tests.report.page import HOSTILE_NAME, evaluation_report
from tests.study.example import BEARING, SMALL, changed

# A4 less the report's margins, in CSS pixels.
_PAPER = {"width": 688, "height": 1017}


def assert_reads_and_prints(page, charts):
    assert page.locator("h1 bdi").text_content() == HOSTILE_NAME
    assert page.title().endswith(HOSTILE_NAME)
    assert page.locator("script, img").count() == 0
    assert [chart.bounding_box()["height"] > 100 for chart in page.get_by_role("img").all()] == [
        True
    ] * charts
    page.emulate_media(media="print")
    page.set_viewport_size(_PAPER)
    assert page.evaluate("document.documentElement.scrollWidth") == _PAPER["width"]


@pytest.mark.parametrize(
    ("kind", "fields", "charts"),
    [
        ("solve", {"criterion": "r_star", "cost_budget_ratio": 1.1}, 3),
        ("study", {"budgets": [2], "cost_budget_ratios": [1.1]}, 2),
    ],
)
def test_a_jobs_report(visit, service, client, kind, fields, charts):
    # Costs in the tens of millions make the tables as wide as they get.
    costs = {"holding_cost": 1e5, "backorder_cost": 6e5, "setup_cost": 4e6, "unit_cost": 12345.67}
    late = {"period": 3, "quantity": 20, "delays": {"0": 1, "1": 1}, "reference": HOSTILE_NAME}
    calendar = {"start": "2027-11-22", "period": "workday"}
    instance = changed(SMALL, name=HOSTILE_NAME, scheduled_receipts=[late], calendar=calendar, **costs)
    job = client.submit(kind, {"instance": instance.model_dump(mode="json"), **fields})
    assert client.finish(job)["status"] == "succeeded"
    url = f"{service.url}{job}/report"
    assert_reads_and_prints(visit(url, allowed=url), charts)


def test_a_saved_report_needs_nothing_else(visit, tmp_path):
    file = tmp_path / "report.html"
    file.write_bytes(evaluation_report(changed(BEARING, name=HOSTILE_NAME), [200, 0] * 5).encode())
    assert_reads_and_prints(visit(file.as_uri(), allowed=file.as_uri()), 3)


def test_docs_work_offline_and_start_a_solve(visit, service, client):
    page = visit(f"{service.url}/docs", allowed=f"{service.url}/")
    route = page.locator(".opblock", has=page.locator("[data-path='/v1/jobs/solve']"))
    route.locator(".opblock-summary-control").click()
    with page.expect_response("**/v1/jobs/solve") as reply:
        route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table tbody .response-col_status")).to_have_text("202")
    assert client.result(reply.value.headers["location"])["plan"]["orders"]
