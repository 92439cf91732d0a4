"""Where a planning command puts its result: on stdout, in an order sheet and in a report."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from lotwise.cli.files import write
from lotwise.cli.terminal import CommandError
from solver_core.formats.sheets.output import SheetFormat

_FORMATS: dict[str, SheetFormat] = {".csv": "csv", ".xlsx": "xlsx"}


@dataclass(frozen=True)
class Outputs:
    """The flags `--json`, `--orders` and `--report`."""

    as_json: bool
    orders: Path | None
    report: Path | None

    def check(self, *sources: Path) -> None:
        """Refuses, before a long solve, what could not be saved after it."""
        if self.orders:
            _orders_format(self.orders)
        taken = set(map(os.path.realpath, sources))
        for path in filter(None, (self.orders, self.report)):
            if os.path.realpath(path) in taken:
                raise CommandError(f"{path} is already the input or another output; choose a new name")
            taken.add(os.path.realpath(path))
            _check_writable(path)

    @contextmanager
    def saving(
        self, report: Callable[[], str | None], orders: Callable[[SheetFormat], bytes] | None = None
    ) -> Iterator[None]:
        """Around the printing of a result. Writes the files afterwards, even if `| head` closed the pipe."""
        try:
            yield
        finally:
            if self.orders and orders:
                write(self.orders, orders(_orders_format(self.orders)))
            if self.report and (page := report()):
                write(self.report, page.encode())


def _orders_format(path: Path) -> SheetFormat:
    if path.suffix.lower() not in _FORMATS:
        raise CommandError("--orders: the name must end in .csv or .xlsx")
    return _FORMATS[path.suffix.lower()]


def _check_writable(path: Path) -> None:
    try:
        is_new = not path.exists()
        path.open("ab").close()
        if is_new:
            path.resolve().unlink()
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from None
