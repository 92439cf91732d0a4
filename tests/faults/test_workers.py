"""Workers that die, freeze or are told to stop, in the middle of a solve, a study and a batch."""

import os
import signal

from tests.support.items import EVALUATE
from tests.support.processes import is_alive, lotwise, until
from tests.support.service import events
from tests.support.workload import id_of


def kill_slots_of(worker, paths):
    for pid in [events(worker, "job started", job_id=id_of(path))[-1]["pid"] for path in paths]:
        os.kill(pid, signal.SIGKILL)


def test_a_job_runs_again_when_its_process_is_killed(site, client, workload):
    retries = client.metric("lotwise_job_retries_total", kind="solve", reason="crashed")
    kill_slots_of(site.worker, workload.solves)
    workload.await_attempt(2)
    workload.assert_completes(attempts=2)
    assert client.metric("lotwise_job_retries_total", kind="solve", reason="crashed") == retries + 3


def test_a_job_that_kills_its_worker_every_time_fails_with_the_reason(site, client, workload):
    for attempt in (1, 2, 3):
        workload.await_attempt(attempt)
        kill_slots_of(site.worker, workload.solves)
    for path in workload.solves:
        job = client.finish(path)
        assert (job["status"], job["attempts"]) == ("failed", 3)
        assert "3 attempts" in job["error"] and "SIGKILL" in job["error"]
        assert "SIGKILL" in client.expect(409, "GET", f"{path}/result")["detail"]

    study = client.result(workload.study)
    assert [plan["label"] for plan in study["missing"]] == ["min-max, all"]
    assert "nominal" in [plan["label"] for plan in study["plans"]]
    batch = client.result(workload.batch)
    assert [item["status"] for item in batch["results"]] == ["succeeded", "failed", "succeeded"]
    assert "SIGKILL" in client.get(f"{workload.batch}/result?format=csv").text


def test_a_job_runs_again_when_the_whole_worker_is_killed(site, client, workload):
    family = site.worker.family()
    site.worker.stop(signal.SIGKILL)
    until(lambda: not any(map(is_alive, family)), what="the slots to follow their supervisor")
    until(lambda: "No worker" in client.get("/ready").text)
    site.start_worker()
    workload.await_attempt(2)
    workload.assert_completes(attempts=2)


def test_a_frozen_worker_cannot_overwrite_the_newer_result(site, client, workload):
    frozen = site.worker
    frozen.signal_group(signal.SIGSTOP)
    site.start_worker()
    workload.await_attempt(2)
    # One newer attempt has ended by the time the old ones wake, and two are still running.
    client.expect(200, "POST", f"{workload.solve}/cancel")
    job, result = client.finish(workload.solve), client.read(f"{workload.solve}/result")

    frozen.signal_group(signal.SIGCONT)
    until(lambda: len(events(frozen, "result dropped")) == 3)
    assert (client.read(workload.solve), client.read(f"{workload.solve}/result")) == (job, result)
    assert [client.read(path)["status"] for path in workload.solves[1:]] == ["running", "running"]
    workload.assert_completes(attempts=2)


def test_sigterm_hands_jobs_back(site, client, workload):
    family = site.worker.family()
    assert site.worker.stop(signal.SIGTERM) == 0
    assert not any(map(is_alive, family))
    assert [client.read(path)["status"] for path in workload.solves] == ["queued"] * 3
    assert client.metric("lotwise_queue_depth", lane="retry") == 3
    assert client.metric("lotwise_queue_age_seconds", lane="retry") > 0
    assert "No worker" in client.expect(503, "GET", "/ready")["detail"]
    assert lotwise("worker", "--check", **site.settings).returncode == 1

    site.start_worker()
    workload.await_attempt(2)
    workload.assert_completes(attempts=2)
    ids = list(map(id_of, workload.solves))
    assert site.sql("SELECT sum(crashes) FROM jobs WHERE id = ANY(%s)", ids)[0].sum == 0


def test_jobs_go_on_while_the_api_is_killed(site, client, workload):
    site.api.kill()
    site.start_api()
    workload.assert_completes(attempts=1)
    assert client.run("evaluate", EVALUATE)["nominal"]["cost"] == 50
