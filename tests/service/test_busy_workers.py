"""What happens while every solving slot is taken."""

from contextlib import ExitStack
from socket import create_connection

import psutil
import pytest

from tests.support.items import BATCH, ENDLESS_SOLVE, EVALUATE, LONG_EVALUATION, SOLVE, STUDY
from tests.support.workload import jobs_of


@pytest.fixture
def long_solves(service, client):
    paths = [client.submit("solve", ENDLESS_SOLVE) for _ in range(service.settings["concurrency"])]
    for path in paths:
        client.solving(path)
    yield paths
    client.cancel_all()
    for path in paths:
        client.finish(path)


def test_an_evaluation_does_not_wait_for_long_solves_or_a_big_batch(client, long_solves):
    batch = client.submit("batch", {"solves": [SOLVE] * 50})
    assert client.run("evaluate", EVALUATE)["nominal"]["cost"] == 50
    assert client.read(batch)["counts"]["queued"] == 50
    assert client.expect(200, "POST", f"{batch}/cancel")["status"] == "cancelled"


def test_a_solve_does_not_wait_for_the_end_of_a_batch(client, long_solves):
    batch = client.submit("batch", {"solves": [SOLVE] * 8})
    solve = client.submit("solve", SOLVE)
    client.expect(200, "POST", f"{long_solves[0]}/cancel")
    client.finish(batch)
    assert client.finish(solve)["started_at"] < jobs_of(client, batch)[2]["started_at"]


def test_a_long_evaluation_does_not_hold_up_a_quick_one(client, long_solves):
    long = client.submit("evaluate", LONG_EVALUATION)
    assert client.run("evaluate", EVALUATE)["nominal"]["cost"] == 50
    assert client.read(long)["status"] == "queued"


def test_one_owners_batch_does_not_hold_up_anothers(client, bob, long_solves):
    large = client.submit("batch", {"solves": [SOLVE] * 40})
    small = bob.submit("batch", {"solves": [SOLVE] * 3})
    client.expect(200, "POST", f"{long_solves[0]}/cancel")
    finished_at = bob.finish(small)["finished_at"]
    client.finish(large)
    assert sum(job["started_at"] < finished_at for job in jobs_of(client, large)) <= 3


@pytest.mark.parametrize(("kind", "body"), [("solve", SOLVE), ("study", STUDY), ("batch", BATCH)])
def test_cancelling_what_has_not_started_leaves_no_plan(client, long_solves, kind, body):
    path = client.submit(kind, body)
    client.expect(200, "POST", f"{path}/cancel")
    assert client.finish(path)["status"] == "cancelled"
    if kind == "batch":
        assert [item["result"] for item in client.read(f"{path}/result")["results"]] == [None, None]
    else:
        assert "cancelled" in client.expect(409, "GET", f"{path}/result")["detail"]


def test_many_waiting_polls_take_no_threads_or_connections(service, client, long_solves):
    path, polls, api = long_solves[0], 200, psutil.Process(service.api.popen.pid)
    request = f"GET {path}?wait=60 HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode()
    with ExitStack() as opened:
        sockets = [
            opened.enter_context(create_connection(("127.0.0.1", service.port), 60)) for _ in range(polls)
        ]
        for socket in sockets:
            socket.sendall(request)
        assert client.run("evaluate", EVALUATE)["nominal"]["cost"] == 50
        assert api.num_threads() < polls / 2
        to_postgres = [c for c in api.net_connections() if c.raddr and c.raddr.port == service.postgres.port]
        assert len(to_postgres) <= 10

        client.expect(200, "POST", f"{path}/cancel")
        for socket in sockets:
            with socket.makefile("rb") as reply:
                assert b'"status":"cancelled"' in reply.read()
