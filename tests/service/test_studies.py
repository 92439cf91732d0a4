from tests.support.items import ENDLESS_STUDY, STUDY
from tests.support.processes import until
from tests.support.workload import endless_solve_of, id_of, jobs_of


def test_a_study_runs_each_distinct_solve_once_as_a_job(client):
    path = client.submit("study", STUDY)
    result, solves = client.result(path), jobs_of(client, path)
    assert client.read(path)["progress"] == {"done": len(solves), "total": len(solves)}
    assert {plan["job_id"] for plan in result["plans"]} == {job["id"] for job in solves}
    assert len({str(job["request"]) for job in solves}) == len(solves)

    plans = {plan["label"]: plan for plan in result["plans"]}
    assert plans["R* 1.5, count 1"]["cost_budget"] == 1.5 * plans["min-max, count 1"]["objective"]
    child = f"/v1/jobs/{plans['nominal']['job_id']}"
    assert client.read(f"{child}/result")["plan"] == plans["nominal"]["plan"]
    assert "gasket" in client.get(f"{path}/report").text
    assert client.refused("GET", f"{path}/result?format=csv") == ["format"]

    assert id_of(path) in client.expect(409, "DELETE", child)["detail"]
    client.expect(204, "DELETE", path)
    client.expect(404, "GET", child)


def test_a_cancelled_study_keeps_its_plans_and_starts_no_more(client):
    path = client.submit("study", ENDLESS_STUDY | {"cost_budget_ratios": [1.1]})
    client.solving(endless_solve_of(client, path))
    total = client.read(path)["progress"]["total"]
    until(lambda: client.read(path)["progress"]["done"] == total - 2)
    assert client.read(path)["status"] == "running"

    client.expect(200, "POST", f"{path}/cancel")
    job = client.finish(path)
    assert (job["status"], job["progress"]) == ("cancelled", {"done": total - 1, "total": total})
    result = client.read(f"{path}/result")
    assert [plan["label"] for plan in result["missing"]] == ["R* 1.1, all"]
    stopped = [plan["label"] for plan in result["plans"] if plan["stop_reason"] == "cancelled"]
    assert stopped == ["min-max, all"]
