"""Writes a table as CSV or XLSX, so that text stays text when a spreadsheet opens it."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from tempfile import TemporaryDirectory
from typing import Any, Literal

from xlsxwriter import Workbook  # type: ignore[import-untyped]

from solver_core.problem.fields import as_written

SheetFormat = Literal["csv", "xlsx"]
Row = Sequence[str | float | date | None]

MEDIA_TYPES: dict[SheetFormat, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_A_SHEET = 2**20 - 1
# Spreadsheets disagree on the number of any earlier day.
_FIRST_SPREADSHEET_DAY = date(1900, 3, 1)


def write_sheet(title: str, header: Sequence[str], rows: Iterable[Row], format: SheetFormat) -> bytes:
    return _csv(header, rows) if format == "csv" else write_workbook({title: (header, rows)})


def _csv(header: Sequence[str], rows: Iterable[Row]) -> bytes:
    output = io.StringIO()
    plain = csv.writer(output)
    quoting = csv.writer(output, quoting=csv.QUOTE_ALL)
    plain.writerow(header)
    for row in rows:
        # Where Excel splits at semicolons, a bare a;=1+1 would make a formula.
        risky = any(isinstance(value, str) and ";" in value for value in row)
        (quoting if risky else plain).writerow(map(_csv_cell, row))
    text = output.getvalue()
    # Excel needs the byte-order mark to show accents, and some importers trip over it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _csv_cell(value: str | float | date | None) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return f"{as_written(value).normalize():f}" if isinstance(value, float) else value


def write_workbook(tables: Mapping[str, tuple[Sequence[str], Iterable[Row]]]) -> bytes:
    """An XLSX file with a worksheet for each title's header and rows."""
    output = io.BytesIO()
    with TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "default_date_format": "yyyy-mm-dd"}
        with Workbook(output, options) as book:
            for title, (header, rows) in tables.items():
                _write_table(book, title, header, rows)
    return output.getvalue()


def _write_table(book: Any, title: str, header: Sequence[str], rows: Iterable[Row]) -> None:
    sheet = _new_sheet(book, title, header)
    for count, row in enumerate(rows):
        page, line = divmod(count, _ROWS_A_SHEET)
        if page and not line:
            sheet = _new_sheet(book, f"{title} {page + 1}", header)
        for column, value in enumerate(row):
            _write_cell(sheet, line + 1, column, value)


def _new_sheet(book: Any, title: str, header: Sequence[str]) -> Any:
    sheet = book.add_worksheet(title)
    sheet.set_column(0, len(header) - 1, max(map(len, header)) + 2)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, header, book.add_format({"bold": True}))
    return sheet


def _write_cell(sheet: Any, row: int, column: int, value: str | float | date | None) -> None:
    if value is None or value == "":
        return
    if isinstance(value, int | float):
        sheet.write_number(row, column, value)
    elif isinstance(value, date) and value >= _FIRST_SPREADSHEET_DAY:
        sheet.write_datetime(row, column, value)
    elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as markup. In pieces it is escaped.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:])
    else:
        sheet.write_string(row, column, str(value))
