"""The broker and the worker, as processes that cannot outlive this one."""

import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import partial

# -P keeps a folder named `lotwise` in the current directory from standing in.
WORKER_COMMAND = (sys.executable, "-P", "-m", "lotwise", "worker")

# Waits for our end of a pipe to close, as it does however we die, and then ends the child.
_WATCHER = 'read _; kill "$0"'
_STOP_SECONDS = 10


class Child:
    """A process that dies with this one. In a session of its own, Ctrl-C leaves its end to us."""

    def __init__(
        self, name: str, command: Sequence[str], environment: Mapping[str, str] | None = None
    ) -> None:
        self.name = name
        self._command = command
        self._environment = environment
        self.start()

    def start(self) -> None:
        spawn = partial(subprocess.Popen, stdout=subprocess.DEVNULL, start_new_session=True)
        self._process = spawn(self._command, stdin=subprocess.DEVNULL, env=self._environment)
        self._watcher = spawn(["/bin/sh", "-c", _WATCHER, str(self._process.pid)], stdin=subprocess.PIPE)

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.terminate()
        self._watcher.kill()
        self._watcher.communicate()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
