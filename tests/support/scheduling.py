"""A pytest plugin that keeps both cores busy from the start of a run to its end, and starts few servers.

In a fresh clone the solver takes one core most of a minute to compile. One process does that in the
background, while the tests that need no solver run. Then come the tests that share a deployment, each group
in one process. The solver's own tests come last, one by one, so that all processes end together.
"""

import fcntl
import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest

_WITHOUT_SOLVER = ("estimates", "formats", "history")
_SHARING = ("faults", "service", "pages")
# These start many processes of their own.
_SLOW = ("deployment", "faults", "release")
_SOLVER = "core"
# Any file will do that all the processes know.
_COMPILE_LOCK = Path(__file__)
_COMPILE = "import lotwise, service.loading\nwith service.loading.loading(): lotwise.warm_up()"


def pytest_configure(config):
    # At Python's own pace, collections take a fifth of the time that it takes to import the tests.
    gc.set_threshold(50_000)
    # Idle BLAS threads spin, and each core has other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if config.getoption("numprocesses") and not hasattr(config, "workerinput"):
        with _COMPILE_LOCK.open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            # It inherits the lock, and holds it until it exits. Linux shares the cores out by session.
            compiler = subprocess.Popen([sys.executable, "-c", _COMPILE], stdin=lock, start_new_session=True)
        config.add_cleanup(compiler.wait)
        config.add_cleanup(compiler.kill)


# Before xdist reads the marks.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=_stage)
    for item in items:
        if _folder(item) != _SOLVER:
            item.add_marker(pytest.mark.xdist_group(_group(item)))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if _needs_solver(item):
        with _COMPILE_LOCK.open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH)


def _group(item):
    """The tests of a group run in one process. One group for the shared service would outlast the rest."""
    if "deployment" in item.fixturenames:
        return "faults"
    if "api" in item.fixturenames or "browser" in item.fixturenames:
        return "service" if _folder(item) == "service" and "browser" not in item.fixturenames else "pages"
    return f"{_folder(item)}/{item.path.stem}"


def _stage(item):
    is_sharing = _group(item) in _SHARING
    return (
        is_sharing or _needs_solver(item),
        _SHARING.index(_group(item)) if is_sharing else len(_SHARING),
        _folder(item) not in _SLOW,
        _folder(item) == _SOLVER,
    )


def _needs_solver(item):
    return _folder(item) not in _WITHOUT_SOLVER or "service" in item.fixturenames


def _folder(item):
    return item.path.parent.name
