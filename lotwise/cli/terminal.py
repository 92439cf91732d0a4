"""What the planning commands share on a terminal: messages, exit codes, progress and Ctrl-C."""

import io
import re
import signal
import sys
import threading
from collections.abc import Callable, Container, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import typer

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
LOADING = "Loading the solver; the very first run compiles it"
# Control codes but the line feed, broken Unicode, and the marks that reorder a line.
_STEERING = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")

Value = TypeVar("Value")


class CommandError(Exception):
    """Ends a command with a message and an exit code."""

    def __init__(self, message: str, code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.code = code


def printable(text: str) -> str:
    """Text from a file or a server must not steer the terminal."""
    return _STEERING.sub(lambda found: ascii(found[0])[1:-1], text)


def complain(kind: str, message: str) -> None:
    for line in message.splitlines():
        print(printable(f"{kind}: {line}"), file=sys.stderr)


def console(*, stderr: bool = False) -> "Console":
    """Prints text as it is: no markup, and no crash on a letter that the terminal lacks."""
    from rich.console import Console

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def clear_errors(flags: Container[str] = ()) -> Iterator[None]:
    """Turns what a user can get wrong into a line on stderr and an exit code.

    A field in `flags` is named as the flag that sets it.
    """
    from pydantic import ValidationError

    try:
        yield
    except ValidationError as error:
        for fault in error.errors():
            path = list(map(str, fault["loc"]))
            place = f"--{path[0].replace('_', '-')}" if path and path[0] in flags else ".".join(path)
            complain("error", f"{place}: {fault['msg']}" if place else fault["msg"])
        raise typer.Exit(BAD_INPUT) from None
    except CommandError as error:
        complain("error", str(error))
        raise typer.Exit(error.code) from None


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """Shown on stderr if that is a terminal, and gone afterwards."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    hidden = not sys.stderr.isatty()
    with Progress(*columns, console=console(stderr=True), transient=True, disable=hidden) as bar:
        yield bar


def interruptible(work: Callable[[], Value], stop: threading.Event) -> Value:
    """Runs `work`. The first Ctrl-C sets `stop`, and a second ends the process."""

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        stop.set()

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        # Python handles signals only on the main thread, and not while that is inside a solver.
        with ThreadPoolExecutor(1) as pool:
            task = pool.submit(work)
            while not wait([task], timeout=0.1).done:
                pass
            return task.result()
    finally:
        signal.signal(signal.SIGINT, before)
