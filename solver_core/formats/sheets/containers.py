"""Tells a file's kind by its content, since ERP systems save text and web pages as .xls."""

from collections.abc import Iterator

from solver_core.formats.messages import Warnings, bad_file
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.csv_rows import csv_sheets
from solver_core.formats.sheets.rows import RawSheet
from solver_core.formats.sheets.xlsx_parts import Package
from solver_core.formats.sheets.xlsx_rows import xlsx_sheets
from solver_core.formats.text import file_text

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def raw_sheets(
    content: bytes, options: SheetOptions, limits: FileLimits, warnings: Warnings
) -> Iterator[RawSheet]:
    """A workbook's sheets, or the ways to split a text."""
    if content.startswith(_OLD_EXCEL):
        raise bad_file("is an old .xls workbook or has a password; save it as .xlsx or .csv, with none")
    if content.startswith(b"%PDF"):
        raise bad_file("is a PDF; expected a spreadsheet or a text, such as .xlsx or .csv")
    if is_workbook(content):
        return xlsx_sheets(Package(content, limits.max_unpacked_mb), options.sheet)
    return csv_sheets(file_text(content, options.encoding, warnings))
