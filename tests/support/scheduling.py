"""A pytest plugin that keeps both cores busy from the start of a run to its end.

In a fresh clone the solver takes one core most of a minute to compile. One process does that in the
background, while the tests that need no solver run.
"""

import fcntl
import subprocess
import sys
from pathlib import Path

import pytest

_WITHOUT_SOLVER = ("estimates", "formats", "history")
# These start many processes. They come next, so that both workers end on short tests, together.
_SLOW = ("deployment", "faults", "release", "service")
# Any file will do that all the processes know.
_COMPILE_LOCK = Path(__file__)


def pytest_configure(config):
    if config.getoption("numprocesses") and not hasattr(config, "workerinput"):
        with _COMPILE_LOCK.open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            # It inherits the lock, and holds it until it exits.
            compiler = subprocess.Popen(
                [sys.executable, "-c", "import lotwise; lotwise.warm_up()"], stdin=lock
            )
        config.add_cleanup(compiler.wait)
        config.add_cleanup(compiler.kill)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (_folder(item) not in _WITHOUT_SOLVER, _folder(item) not in _SLOW))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if _folder(item) not in _WITHOUT_SOLVER or "service" in item.fixturenames:
        with _COMPILE_LOCK.open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH)


def _folder(item):
    return item.path.parent.name
