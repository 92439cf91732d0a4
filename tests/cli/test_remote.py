"""`lotwise solve --url` and the polling example, on a running service."""

import json
import signal
import socket
import subprocess
import sys

import pytest

from tests.cli.command import OnTerminal, run
from tests.study.example import BEARING_FILE, EXAMPLES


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


def test_the_polling_example_prints_orders(service):
    command = [sys.executable, EXAMPLES / "poll.py", service.url]
    lines = subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=120
    ).stdout.splitlines()
    assert lines[0].startswith("2027-03-")
    assert lines[-1].startswith("optimal: costs 3,900 to ")
