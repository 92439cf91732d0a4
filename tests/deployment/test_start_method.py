"""Slots are forked on Linux alone. Here they are spawned, as on every other system."""

import signal
import sys

from tests.support.items import SOLVE
from tests.support.processes import Process, environment, is_alive, until
from tests.support.service import Client, Deployment, events

WORKER = "import lotwise.cli, worker.slot; worker.slot.START_METHOD = 'spawn'; lotwise.cli.main()"


def test_spawned_slots_run_jobs_and_die_with_their_supervisor(postgres, tmp_path):
    with Deployment(postgres, tmp_path, concurrency=1) as site, site.api_here() as url, Client(url) as client:
        command = [sys.executable, "-c", WORKER, "worker"]
        worker = site.enter_context(
            Process(command, tmp_path / "worker.log", env=environment(**site.settings))
        )
        worker.await_log("worker ready")
        assert client.run("solve", SOLVE)["objective"] == 50

        [started] = events(worker, "job started")
        family = {process.pid: process for process in worker.family()}
        assert "spawn_main" in " ".join(family[started["pid"]].cmdline())
        worker.stop(signal.SIGKILL)
        until(lambda: not any(map(is_alive, family.values())), what="the slots to follow")
