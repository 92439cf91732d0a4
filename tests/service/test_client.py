"""`lotwise.Client` on a running service."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

import httpx
import pytest
from pydantic import ValidationError

import lotwise
from lotwise import (
    Client,
    Control,
    EvaluateRequest,
    Instance,
    NoResultError,
    ServiceError,
    SolveRequest,
    StudyRequest,
)
from tests.support.items import ENDLESS_SOLVE, ITEM

GASKET = Instance(**ITEM)
NOMINAL = SolveRequest(criterion="nominal")
HARD = Instance(**ENDLESS_SOLVE["instance"])
ENDLESS = SolveRequest(**{name: value for name, value in ENDLESS_SOLVE.items() if name != "instance"})


@pytest.fixture
def remote(service):
    with Client(service.url) as client:
        yield client


def test_the_client_gives_the_librarys_results(remote):
    here, there = lotwise.solve(GASKET, NOMINAL), remote.solve(GASKET, NOMINAL)
    assert there.model_copy(update={"seconds": here.seconds}) == here
    plan = EvaluateRequest(quantities=[10, 20])
    assert remote.evaluate(GASKET, plan) == lotwise.evaluate(GASKET, plan)

    request, steps = StudyRequest(budgets=[1], cost_budget_ratios=[1.5]), []
    study = remote.study(GASKET, request, on_step=lambda done, total: steps.append((done, total)))
    assert study.picks == lotwise.run_study(GASKET, request).picks
    assert steps[-1][0] == steps[-1][1] > 0


def test_bad_input_names_the_field_as_the_library_does(remote):
    too_long = Instance(**ITEM | {"demand": [1] * 1001})
    for instance, quantities in ((GASKET, [1]), (too_long, [1] * 1000)):
        faults = []
        for evaluate in (lotwise.evaluate, remote.evaluate):
            with pytest.raises(ValidationError) as refusal:
                evaluate(instance, EvaluateRequest(quantities=quantities))
            faults.append([(fault["loc"], fault["msg"]) for fault in refusal.value.errors()])
        assert faults[0] == faults[1]


def test_a_job_can_be_submitted_waited_for_and_cancelled(service, remote):
    running = [remote.submit(HARD, ENDLESS) for _ in range(service.settings["concurrency"])]
    for job in running:
        while not remote.wait(job, timeout=0.1).progress:
            pass
    queued = remote.submit(GASKET, NOMINAL)
    assert remote.cancel(queued.id).status == "cancelled"
    with pytest.raises(NoResultError, match="no plan yet"):
        remote.result(queued)
    for job in running:
        remote.cancel(job)
        assert remote.result(job.id).stop_reason == "cancelled"
    with pytest.raises(ServiceError) as missing:
        remote.wait("../instances")
    assert missing.value.status == 404


def test_a_control_sees_progress_and_stops_the_solve(remote):
    seen = []
    result = remote.solve(HARD, ENDLESS, Control(seen.append, cancelled=lambda: bool(seen)))
    assert result.stop_reason == "cancelled"
    assert result.objective <= seen[0].objective


def test_a_submission_whose_reply_is_lost_starts_one_job(service):
    replies = []

    class LosesTheFirstReply(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            replies.append(httpx.post(service.url + self.path, content=body, headers=self.headers.items()))
            if len(replies) > 1:
                self.send_response(202)
                self.end_headers()
                self.wfile.write(replies[-1].content)

    name = uuid4().hex
    with ThreadingHTTPServer(("127.0.0.1", 0), LosesTheFirstReply) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,)).start()
        try:
            job = Client(f"http://127.0.0.1:{proxy.server_port}").submit(
                Instance(**ITEM | {"name": name}), NOMINAL
            )
        finally:
            proxy.shutdown()
    assert [reply.json()["id"] for reply in replies] == [job.id] * 2
    assert len(service.sql("SELECT id FROM instances WHERE name = %s", name)) == 1
