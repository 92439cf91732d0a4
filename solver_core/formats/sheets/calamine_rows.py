"""The worksheets of .xls, .xlsb and .ods files, which python-calamine reads."""

import marshal
import re
import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from heapq import merge
from itertools import groupby
from operator import attrgetter
from typing import Any

from solver_core.formats.messages import bad_file
from solver_core.formats.options import FileLimits
from solver_core.formats.sheets import calamine_process
from solver_core.formats.sheets.error_cells import Marked
from solver_core.formats.sheets.rows import Cell, Merge, RawSheet, Row, check_width, chosen_sheets
from solver_core.formats.sheets.xlsx_parts import damaged, locked

_MOST_SECONDS = 60
_number = attrgetter("number")
_LEAST_MEMORY_MB = 300
# An encrypted .xlsx or .xlsb, or the BIFF record FILEPASS at a workbook's start.
_ENCRYPTED = re.compile(
    "EncryptedPackage".encode("utf-16-le") + rb"|\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\0\0\0)?\x2f\0",
    re.DOTALL,
)


def calamine_sheets(book: Marked, sheet: str | None, limits: FileLimits) -> Iterator[RawSheet]:
    """The sheet named, else all that are visible."""
    if _ENCRYPTED.search(book.content):
        locked()
    sheets = {name: rest for name, *rest in _read(book.content, sheet, limits)}
    marked = {name: runs for name, *_, runs in _read(book.marked, sheet, limits)} if book.marked else {}
    for name in chosen_sheets({name: about[0] for name, about in sheets.items()}, sheet):
        _, areas, runs = sheets[name]
        merges = [Merge(first[1], first[0] + 1, last[0] + 1) for first, last in areas if last[0] > first[0]]
        rows = _with_marks(_rows(runs), _rows(marked[name]), book.mark) if name in marked else _rows(runs)
        yield RawSheet(rows, name, merges=merges)


def _read(content: bytes, sheet: str | None, limits: FileLimits) -> Any:
    memory_mb = max(3 * limits.max_unpacked_mb, _LEAST_MEMORY_MB)
    arguments = [(sheet or "").encode(errors="replace").hex(), str(limits.max_unpacked_mb), str(memory_mb)]
    try:
        done = subprocess.run(
            [sys.executable, "-P", calamine_process.__file__, *arguments],
            input=content,
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise bad_file("takes too long to read; save it as .xlsx or .csv") from None
    if done.returncode == calamine_process.TOO_LARGE or b"memory allocation" in done.stderr:
        remedy = "delete any stray cell far from the table, name one `sheet`, or save it as .xlsx or .csv"
        raise bad_file(f"spans too many cells; {remedy}")
    return damaged() if done.returncode else marshal.loads(done.stdout)


def _rows(runs: list[bytes]) -> Iterator[Row]:
    known: dict[Cell, Cell] = {}
    for run in runs:
        for number, written in marshal.loads(run):
            check_width(number, len(written))
            cells = {
                at: date.fromordinal(*cell) if type(cell) is list else cell for at, cell in written.items()
            }
            # Equal cells become one object, which is most of what keeps a large sheet small.
            yield Row(number, {at: known.setdefault(cell, cell) for at, cell in cells.items()})


def _with_marks(rows: Iterator[Row], marked: Iterator[Row], mark: str) -> Iterator[Row]:
    """A cell that only the marked copy has is one that python-calamine passed over."""
    marks = (Row(row.number, dict.fromkeys(row.cells, mark)) for row in marked)
    for number, both in groupby(merge(marks, rows, key=_number), key=_number):
        cells = {position: cell for row in both for position, cell in row.cells.items()}
        yield Row(number, dict(sorted(cells.items())))
