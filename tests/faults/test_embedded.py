"""`lotwise serve`, stopped in every way and started again on the same data."""

import signal
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from tests.support.items import ITEM, SOLVE
from tests.support.processes import is_alive, lotwise, until
from tests.support.service import Client, Embedded
from tests.support.workload import Workload


@contextmanager
def serving(data_dir, name):
    log = data_dir.parent / f"{name}.log"
    with Embedded(data_dir, log, concurrency=3, lease_seconds=2) as service, Client(service.url) as client:
        yield service, client


def test_jobs_survive_a_kill_and_ctrl_c_and_no_process_is_left(tmp_path):
    data_dir = tmp_path / "data ü?%20#"
    with serving(data_dir, "killed") as (service, client):
        stored = client.expect(201, "POST", "/v1/instances", ITEM)
        second = lotwise("serve", "--port", 0, "--data-dir", data_dir)
        assert (second.returncode, "Another Lotwise is using" in second.stderr) == (1, True)
        workload = Workload(client)
        family = service.family()
        for process in family:
            process.suspend()
        for process in family:
            process.kill()

    with serving(data_dir, "interrupted") as (service, workload.client):
        with closing(HTTPConnection(service.url.removeprefix("http://"), timeout=60)) as poll:
            poll.request("GET", f"{workload.solve}?wait=60")
            workload.await_attempt(2)
            family = service.family()
            service.signal_group(signal.SIGINT)
            assert poll.getresponse().status == 200
        assert service.popen.wait(30) == 0
        assert not any(map(is_alive, family))
        assert "Traceback" not in service.log

    with serving(data_dir, "orphaned") as (service, workload.client):
        workload.await_attempt(3)
        workload.assert_completes(attempts=3)
        assert workload.client.read(f"/v1/instances/{stored['id']}") == stored

        [broker] = (process for process in service.family() if "server" in process.name())
        broker.kill()
        assert workload.client.run("solve", SOLVE)["objective"] == 50

        family = service.family()
        service.stop(signal.SIGKILL)
        until(lambda: not any(map(is_alive, family)), what="the broker and the worker to follow")
    assert (data_dir / "lotwise.db").exists()
