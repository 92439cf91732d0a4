"""`lotwise solve --url` and the polling example, on a running service."""

import json
import secrets
import signal
import socket
import subprocess
import sys

import pytest

from tests.cli.command import OnTerminal, run
from tests.study.example import BEARING_FILE, EXAMPLES
from tests.support.processes import LOTWISE, Process, environment, until
from tests.support.service import Deployment, events


def test_a_service_gives_the_same_plan(service):
    flags = ("solve", BEARING_FILE, "--criterion", "expected", "--json")
    here, there = (json.loads(run(*flags, *more).stdout) for more in ((), ("--url", service.url)))
    assert there["plan"] == here["plan"]
    assert there["objective"] == pytest.approx(here["objective"])


def test_the_services_refusal_names_the_field(service):
    result = run("solve", BEARING_FILE, "--url", service.url, "--time-limit", 9999, code=2)
    assert "time_limit: the limit is" in result.stderr


def test_a_wrong_address_is_reported(service):
    assert "answered 404" in run("solve", BEARING_FILE, "--url", f"{service.url}/nowhere", code=1).stderr
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert (
            f"cannot reach {address}"
            in run("solve", BEARING_FILE, "--url", f"http://{address}", code=1).stderr
        )


def test_ctrl_c_cancels_the_job_and_keeps_its_plan(service, slow_file, tmp_path):
    output = tmp_path / "out.json"
    with OnTerminal(output, "solve", slow_file, "--gap", 0, "--json", "--url", service.url) as terminal:
        terminal.await_text("best plan")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.exit_code() == 130
    assert json.loads(output.read_text())["stop_reason"] == "cancelled"


def test_a_key_is_sent_and_a_restart_of_the_service_is_waited_out(postgres, tmp_path):
    key = secrets.token_hex(20)
    with Deployment(postgres, tmp_path, api_keys=f"ann:{key}") as deployment:
        api, client = deployment.start_api(), deployment.client(key)
        arguments = ("solve", BEARING_FILE, "--url", deployment.url)
        assert "set LOTWISE_API_KEY" in run(*arguments, code=1, LOTWISE_API_KEY="").stderr
        with Process([LOTWISE, *arguments], tmp_path / "solve.log", env=environment(api_key=key)) as command:
            until(lambda: any(line["method"] == "GET" for line in events(api, "request")))
            api.kill()
            deployment.start_api()
            (job,) = client.read("/v1/jobs")["items"]
            client.expect(200, "POST", f"/v1/jobs/{job['id']}/cancel")
            assert command.popen.wait(60) == 1
        assert f"job {job['id']} cancelled: it had no plan yet" in command.log


def test_the_polling_example_prints_orders(service):
    command = [sys.executable, EXAMPLES / "poll.py", service.url]
    lines = subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=120
    ).stdout.splitlines()
    assert lines[0].startswith("2027-03-")
    assert lines[-1].startswith("optimal: costs 3,900 to ")
