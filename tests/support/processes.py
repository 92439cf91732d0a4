"""Real processes that a test starts, watches and ends."""

import os
import random
import shutil
import signal
import socket
import subprocess
import sysconfig
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

LOTWISE = Path(sysconfig.get_path("scripts")) / "lotwise"
# Covers the first compile of the solver's kernels on a busy machine.
START_SECONDS = 240


def until(condition, seconds=60, what=None):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what or condition}")
        time.sleep(0.02)
    return value


def lacking(what):
    """Skips the test, with the reason. In CI, which installs everything, it fails the test instead."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    give_up(f"{what} is not installed")


def installed(*names):
    """The path of the first of these programs that is installed."""
    search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    found = (shutil.which(name, path=search) for name in names)
    return next(filter(None, found), None) or lacking(names[0])


def free_port():
    """Below the range that outgoing connections use, so that it is still free when a server restarts."""
    while True:
        port = random.SystemRandom().randrange(20_000, 32_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def environment(**settings):
    """This process's environment, with these `LOTWISE_*` settings and no others."""
    # With no bytecode cache, each of the many processes would compile the whole project again.
    dropped = ("LOTWISE_", "PYTHONDONTWRITEBYTECODE")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return inherited | {f"LOTWISE_{name.upper()}": str(value) for name, value in settings.items()}


def lotwise(*arguments, **settings):
    """Runs the command to its end."""
    command = [LOTWISE, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=120)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    """Leads a process group of its own, and writes all its output to `log_path`."""

    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def await_log(self, text):
        until(lambda: text in self.log or not self.running, START_SECONDS, f"{text!r} in {self.log_path}")
        assert text in self.log, self.log
        return self

    def family(self):
        """The process and all its descendants."""
        root = psutil.Process(self.popen.pid)
        return [root, *root.children(recursive=True)]

    def signal_group(self, number):
        os.killpg(self.popen.pid, number)

    def stop(self, number=signal.SIGTERM):
        """Signals the leader alone, and returns its exit code."""
        self.popen.send_signal(number)
        return self.popen.wait(30)

    def kill(self):
        if self.running:
            self.signal_group(signal.SIGKILL)
            self.popen.wait()
