"""Tells a file's kind by its content, since ERP systems save text and web pages as .xls."""

import email
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator

from solver_core.formats.messages import Warnings, bad_file
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.calamine_rows import calamine_sheets
from solver_core.formats.sheets.csv_rows import csv_sheets
from solver_core.formats.sheets.error_cells import marked_ods, marked_xls, marked_xlsb
from solver_core.formats.sheets.html_rows import html_sheet
from solver_core.formats.sheets.rows import RawSheet
from solver_core.formats.sheets.xlsx_parts import Package, damaged
from solver_core.formats.sheets.xlsx_rows import xlsx_sheets
from solver_core.formats.sheets.xml_rows import xml_sheets
from solver_core.formats.text import file_text, is_character_set

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OTHER_KINDS = {
    "a PDF": (b"%PDF",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"),
    "a compressed file": (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ"),
    "a database": (b"SQLite format 3\0", b"PAR1\x15", b"\0\1\0\0Standard "),
}
_CONTROL_BYTES = {*range(9), *range(14, 26)}
_HEAD = 4_096
_WEB_ARCHIVE = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?=MIME-Version:)", re.IGNORECASE)
_DECLARED = re.compile(
    rb"<(?:meta|\?xml)\b[^<>]*?(?:charset|encoding)\s*=\s*[\"']?([\w-]{1,30})", re.IGNORECASE
)
_XML_WORKBOOK = re.compile(r"<(?:\w+:)?Workbook\b")
_MARKUP = re.compile(r"\s*<[a-zA-Z!?]")
_TABLE = re.compile(r"<t(?:able|r)\b", re.IGNORECASE)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def raw_sheets(
    content: bytes, options: SheetOptions, limits: FileLimits, warnings: Warnings
) -> Iterator[RawSheet]:
    """A workbook's sheets, a web page's tables, or the ways to split a text."""
    if content.startswith(_OLD_EXCEL):
        return calamine_sheets(marked_xls(content), options.sheet, limits)
    if content.startswith(_ZIP):
        return _packaged_sheets(Package(content, limits.max_unpacked_mb), options.sheet, limits)
    if kind := _other_kind(content, options.encoding):
        raise bad_file(f"is {kind}; expected a spreadsheet or a text, such as .xlsx or .csv")
    encoding = options.encoding
    if archive := _WEB_ARCHIVE.match(content):
        content, declared = _page_in(content[archive.end() :])
        encoding = encoding or declared
    text = file_text(content, encoding or _declared_encoding(content), warnings)
    if _MARKUP.match(text) and _XML_WORKBOOK.search(text[:_HEAD]) and "<html" not in text[:_HEAD].lower():
        return xml_sheets(text, options.sheet)
    if _MARKUP.match(text) and _TABLE.search(text):
        return iter([html_sheet(text)])
    return csv_sheets(text)


def _other_kind(content: bytes, encoding: str | None) -> str | None:
    """What a file is, if it is no text. Only UTF-16 has many different control bytes, and it says so."""
    for kind, signatures in _OTHER_KINDS.items():
        if content.startswith(signatures):
            return kind
    may_be_utf16 = encoding or content.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    is_binary = len(_CONTROL_BYTES.intersection(content[:_HEAD])) * 2 > len(_CONTROL_BYTES)
    return "a binary file" if is_binary and not may_be_utf16 else None


def _packaged_sheets(package: Package, sheet: str | None, limits: FileLimits) -> Iterator[RawSheet]:
    if package.has("xl/workbook.bin"):
        return calamine_sheets(marked_xlsb(package), sheet, limits)
    if package.has("content.xml"):
        return calamine_sheets(marked_ods(package), sheet, limits)
    return xlsx_sheets(package, sheet)


def _declared_encoding(content: bytes) -> str | None:
    """What a page says of itself. One that says UTF-8 or Latin-1 is often wrong, and is left to be tried."""
    declared = _DECLARED.search(content[:_HEAD]) if content.lstrip()[:1] == b"<" else None
    return _trusted(declared[1].decode() if declared else None)


def _trusted(encoding: str | None) -> str | None:
    is_usual = not encoding or re.fullmatch(r"utf-?\d+|(us-)?ascii|iso-8859-1|windows-1252", encoding.lower())
    return encoding if encoding and not is_usual and is_character_set(encoding) else None


def _page_in(archive: bytes) -> tuple[bytes, str | None]:
    """The page with the table in an MHTML file, and its character set."""
    try:
        parts = [
            part
            for part in email.message_from_bytes(archive).walk()
            if part.get_content_type() == "text/html"
        ]
        pages = [(part.get_payload(decode=True), _trusted(part.get_content_charset())) for part in parts]
    except (RecursionError, ValueError, LookupError):
        damaged()
    tables = [
        (page, charset) for page, charset in pages if isinstance(page, bytes) and b"<td" in page.lower()
    ]
    tables = [(page, charset) for page, charset in tables if b"<frameset" not in page.lower()] or tables
    if len(tables) != 1:
        raise bad_file(f"is a web archive with {len(tables)} pages of tables; save it as .xlsx or .csv")
    return tables[0]
