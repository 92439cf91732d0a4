"""Reads an .xls, .xlsb or .ods workbook from standard input, as a process of its own.

python-calamine fills the rectangle up to a sheet's last cell, and aborts when memory runs out. Here that ends
only this process. It imports nothing of Lotwise, so that it starts in a moment.
"""

import io
import marshal
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# An exit code.
TOO_LARGE = 4
_ROWS_AT_ONCE = 1_000


def _cell(value: object) -> object:
    """A date becomes a list of its ordinal, since `marshal` knows no dates."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value)
    return [value.toordinal()] if isinstance(value, date) else str(value).strip()


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, dict[int, object]]]:
    if sheet.start is None:
        return
    # `iter_rows` starts at the sheet's first row, and at its first column that holds anything.
    for number, values in enumerate(sheet.iter_rows(), 1):
        filled = ((at, _cell(value)) for at, value in enumerate(values, sheet.start[1]) if value != "")
        if cells := {at: cell for at, cell in filled if cell != ""}:
            yield number, cells


def _sheets(content: bytes, wanted: str, most_bytes: int) -> list[object]:
    """Each sheet's name, whether it is visible, its merges, and if it is wanted its rows in packed runs."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: list[object] = []
    for about in (about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet):
        is_visible = about.visible == SheetVisibleEnum.Visible
        merges = None
        runs = []
        if about.name.strip().casefold() == wanted.strip().casefold() if wanted else is_visible:
            sheet = book.get_sheet_by_name(about.name)
            merges = sheet.merged_cell_ranges
            rows = _rows(sheet)
            while run := list(islice(rows, _ROWS_AT_ONCE)):
                runs.append(marshal.dumps(run))
                most_bytes -= len(runs[-1])
                if most_bytes < 0:
                    sys.exit(TOO_LARGE)
        sheets.append((about.name, is_visible, merges or [], runs))
    return sheets


def main(wanted: str, most_mb: str, memory_mb: str) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory_mb) * 2**20,) * 2)
    try:
        sheets = _sheets(sys.stdin.buffer.read(), bytes.fromhex(wanted).decode(), int(most_mb) * 2**20)
        sys.stdout.buffer.write(marshal.dumps(sheets))
    except MemoryError:
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    main(*sys.argv[1:])
