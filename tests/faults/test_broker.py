"""A broker that is down, frozen, forgetful or repeats itself."""

import signal
from socket import socket

import pytest
from redis import Redis

from service.broker import TASK, Broker, Message, celery_app, queue_name
from service.job_models import LANES
from service.settings import Settings
from tests.support.items import BATCH, BODIES, EVALUATE, SOLVE
from tests.support.processes import until
from tests.support.service import events
from tests.support.workload import Workload, jobs_of


def test_jobs_submitted_while_redis_is_down_run_later(site, client):
    site.redis.stop()
    paths = [client.submit(kind, body) for kind, body in BODIES.items()]
    assert "broker" in client.expect(503, "GET", "/ready")["detail"]
    assert [client.read(path)["status"] for path in paths] == ["queued"] * 4
    site.redis.start()
    assert [client.finish(path)["status"] for path in paths] == ["succeeded"] * 4


@pytest.mark.parametrize("fault", ["replica", "full"])
def test_a_redis_that_refuses_writes_is_not_ready(site, client, fault):
    with Redis.from_url(site.redis.url) as redis, socket() as silent_primary:
        silent_primary.bind(("127.0.0.1", 0))
        refuse, accept = {
            "replica": (("REPLICAOF", *silent_primary.getsockname()), ("REPLICAOF", "NO", "ONE")),
            "full": (("CONFIG", "SET", "maxmemory", 1), ("CONFIG", "SET", "maxmemory", 0)),
        }[fault]
        redis.execute_command(*refuse)
        try:
            assert "broker" in client.expect(503, "GET", "/ready")["detail"]
            path = client.submit("solve", SOLVE)
        finally:
            redis.execute_command(*accept)
    assert client.finish(path)["status"] == "succeeded"
    until(client.is_ready)


def test_a_frozen_redis_does_not_hold_up_a_submission(site, client):
    site.redis.process.signal_group(signal.SIGSTOP)
    try:
        path = client.submit("solve", SOLVE)
    finally:
        site.redis.process.signal_group(signal.SIGCONT)
    assert client.finish(path)["status"] == "succeeded"


def test_redis_restarts_empty(site, client, workload):
    waiting = [client.submit("solve", SOLVE), client.submit("batch", BATCH)]
    site.redis.stop()
    # The study's next step is announced to no one.
    client.expect(200, "POST", f"{workload.solves[1]}/cancel")
    client.finish(workload.solves[1])
    site.redis.start()
    workload.assert_completes(attempts=1)
    assert [client.finish(path)["status"] for path in waiting] == ["succeeded"] * 2
    # It takes every slot, so none has been left deaf.
    Workload(client).assert_completes(attempts=1)


def test_a_message_delivered_twice_changes_nothing(site, client, workload):
    ended = jobs_of(client, workload.batch)[0]
    Broker(Settings(**site.settings)).publish([Message(lane) for lane in LANES * 2])
    # The first release's messages name a job instead.
    with celery_app(Settings(**site.settings)) as app:
        app.send_task(TASK, [ended["id"]], queue=queue_name("quick"))
    client.run("evaluate", EVALUATE)
    assert client.read(f"/v1/jobs/{ended['id']}") == ended
    workload.assert_completes(attempts=1)


def test_only_lost_messages_are_sent_again(site, client, workload):
    batch = client.submit("batch", {"solves": [SOLVE] * 120})
    lost = client.submit("solve", SOLVE)
    before = len(events(site.worker, "messages sent again"))
    with Redis.from_url(site.redis.url) as redis:
        waiting = redis.llen(queue_name("batch"))
        assert redis.delete(queue_name("solve"))
        # Every slot is busy, so the sweeper sees both lanes stand still.
        until(lambda: redis.llen(queue_name("solve")) == 1)
        assert redis.llen(queue_name("batch")) == waiting >= 120
    sent = events(site.worker, "messages sent again")[before:]
    assert [(line["lane"], line["jobs"]) for line in sent] == [("solve", 1)]
    client.expect(200, "POST", f"{batch}/cancel")
    workload.assert_completes(attempts=1)
    assert client.finish(lost)["attempts"] == 1
