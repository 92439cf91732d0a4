"""The `lotwise` command, in this process or on a terminal of its own."""

import os
import pty
import select
import subprocess
from contextlib import AbstractContextManager, suppress

from typer.testing import CliRunner

from lotwise.cli import app
from tests.support.processes import LOTWISE, START_SECONDS, environment


def run(*arguments, code=0, **variables):
    result = CliRunner().invoke(app, list(map(str, arguments)), env=variables, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def said(text):
    """Without the line breaks and padding that depend on the terminal's width."""
    return " ".join(text.split())


class OnTerminal(AbstractContextManager):
    """The real command, with stderr on a terminal and stdout in a file."""

    def __init__(self, output, *arguments):
        self._screen, device = pty.openpty()
        self.shown = ""
        with output.open("wb") as stdout:
            variables = environment() | {"TERM": "xterm", "COLUMNS": "100"}
            command = [LOTWISE, *map(str, arguments)]
            self.process = subprocess.Popen(command, stdout=stdout, stderr=device, env=variables)
        os.close(device)

    def await_text(self, text):
        while text not in self.shown:
            assert self._read(), f"ended without {text!r}: {self.shown[-2000:]}"

    def exit_code(self):
        while self._read():
            pass
        return self.process.wait(30)

    def _read(self):
        assert select.select([self._screen], [], [], START_SECONDS)[0], self.shown[-2000:]
        # Linux ends a terminal's output with an error.
        with suppress(OSError):
            piece = os.read(self._screen, 65536)
            self.shown += piece.decode(errors="replace")
            return bool(piece)
        return False

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._screen)
