"""Postgres goes down as in a crash, and comes back."""

from tests.support.items import ENDLESS_SOLVE, SOLVE
from tests.support.processes import until
from tests.support.service import events
from tests.support.workload import id_of


def test_callers_get_503_and_then_all_goes_on(site, client, workload):
    site.postgres.stop()
    replies = [client.get(workload.solve), client.post("/v1/jobs/solve", json=SOLVE), client.get("/ready")]
    for reply in replies:
        assert (reply.status_code, reply.headers["Content-Type"]) == (503, "application/problem+json")
        assert int(reply.headers["Retry-After"]) > 0
    client.expect(200, "GET", "/health")
    site.postgres.start()
    workload.assert_completes(attempts=1)


def test_a_long_outage_costs_no_attempt_and_no_result(site, client):
    running = client.submit("solve", ENDLESS_SOLVE)
    client.solving(running)
    # It ends while the database is down, and later than the leases do.
    ending = client.submit("solve", ENDLESS_SOLVE | {"time_limit": 3})
    client.solving(ending)
    site.postgres.stop()
    until(lambda: events(site.worker, "database unavailable", job_id=id_of(ending)))
    site.postgres.start()
    assert client.result(ending)["stop_reason"] == "time_limit"
    until(client.is_ready)
    assert [client.read(path)["attempts"] for path in (running, ending)] == [1, 1]
