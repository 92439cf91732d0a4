"""A process that solves for another one. The two exchange pickles over the helper's stdin and stdout.

`multiprocessing` would run the caller's script again in each process, unless it has a `__main__` guard.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from pydantic import ValidationError

from solver_core.control import Control
from solver_core.problem.fields import refusal
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.solve import solve, warm_up

_CANCEL = "cancel"
_LOADED = "loaded"
_PROGRAM = f"from {__name__} import serve; serve()"


class Helper:
    """The caller's end of one helper process. It runs one solve at a time."""

    def __init__(self, limits: Limits) -> None:
        self.is_alive = True
        self._limits = limits
        self._sending = threading.Lock()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C must reach the caller alone, which then asks for the best plan so far.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def load(self) -> None:
        """Waits until it is ready to solve."""
        self._receive()

    def solve(self, instance: Instance, request: SolveRequest) -> SolveResult:
        self._send((instance, request, self._limits))
        answer = self._receive()
        if isinstance(answer, SolveResult):
            return answer
        field, message = answer
        raise RuntimeError(message) if field is None else refusal(field, message)

    def cancel(self) -> None:
        """Makes this solve, and any later one, return its best plan so far."""
        self._send(_CANCEL)

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Frees the pipes of a killed helper, once no thread uses them."""
        with suppress(OSError), self._process:
            pass

    def _send(self, message: object) -> None:
        assert self._process.stdin
        # A helper that has died is noticed where its answer is awaited.
        with self._sending, suppress(OSError):
            _write(self._process.stdin, message)

    def _receive(self) -> Any:
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            self.is_alive = False
            self.kill()
            raise RuntimeError(f"the solver's process ended with code {self._process.wait()}") from None


def serve() -> None:
    """The helper's own end. It lasts until its stdin closes, so it never outlives the caller."""
    answers = os.fdopen(os.dup(1), "wb")
    # Whatever a library prints must not land among the answers.
    os.dup2(2, 1)
    tasks: SimpleQueue[tuple[Instance, SolveRequest, Limits]] = SimpleQueue()
    cancelled = threading.Event()

    def listen() -> None:
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if message == _CANCEL:
                    cancelled.set()
                else:
                    tasks.put(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    warm_up()
    _write(answers, _LOADED)
    while True:
        instance, request, limits = tasks.get()
        _write(answers, _answer(instance, request, Control(cancelled=cancelled.is_set, limits=limits)))


def _answer(
    instance: Instance, request: SolveRequest, control: Control
) -> SolveResult | tuple[str | None, str]:
    """The result, or else the refused field, if any, and a message: not every exception can be pickled."""
    try:
        return solve(instance, request, control)
    except ValidationError as refused:
        fault = refused.errors()[0]
        return ".".join(map(str, fault["loc"])), fault["msg"]
    except Exception as error:
        return None, str(error) or type(error).__name__


def _write(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
