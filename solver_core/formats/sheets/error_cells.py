"""Makes error cells visible to python-calamine, which reads #N/A as empty: that would be a demand of 0."""

import io
import re
from itertools import islice
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from solver_core.formats.sheets.xlsx_cells import UNCALCULATED
from solver_core.formats.sheets.xlsx_parts import Package, locked

ERROR = "#ERROR!"
_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
# The BIFF records BOOLERR and FORMULA, up to the byte that tells an error from a truth value.
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00...\x00.." + _CODE + rb")\x01", re.DOTALL)
_XLS_FORMULA = rb"(\x06\x00.[\x00-\x20]...\x00..)"
_XLS_FORMULA_ERROR = re.compile(_XLS_FORMULA + rb"\x02(." + _CODE + rb"...\xff\xff)", re.DOTALL)
_XLS_FORMULA_EMPTY = re.compile(_XLS_FORMULA + rb"\x03(\x00{5}\xff\xff)", re.DOTALL)
# The formula token for "", without which a workbook's formulas can hardly give it.
_XLS_EMPTY_TEXT = b"\x17\x00\x00"
_LONGEST_FORMULA = 200
_FORMULAS_TRIED = 100
# The records BrtCellError, BrtFmlaError and BrtShortError, and those for truth values.
_XLSB_TRUTHS = {3: 4, 11: 10, 14: 15}
_ODS_COMMENT = re.compile(rb"<office:annotation(?: [^<>]*)?(?<!/)>.*?(?:</office:annotation>|\Z)", re.DOTALL)
_ODS_CELL = re.compile(rb"<table:table-cell\b([^<>]*?)(?:/>|>\s*(<text:p>[^<]*</text:p>)?)")
_ODS_VALUE = re.compile(rb' (?:office|calcext):(?:value-type|value|string-value)="[^"]*"')
# An error, or a code with zeros in front.
_ODS_TEXT = re.compile(rb"<text:p>(#[A-Z]|Err:\d|0\d+<)")
_ODS_TEXT_TYPES = re.compile(rb'value-type="(?:error|percentage)"')


class Marked(NamedTuple):
    """A workbook, and if it needs one, a copy with a truth value in each cell that should read as `mark`."""

    content: bytes
    marked: bytes = b""
    mark: str = ERROR


def marked_xls(content: bytes) -> Marked:
    """Only the places of the marks are taken from the copy, so a match by chance changes no value."""
    marked = _XLS_FORMULA_ERROR.sub(b"\\1\x01\\2", _XLS_ERROR.sub(b"\\1\x00", content))
    if marked != content:
        return Marked(content, marked)
    empty = islice(_XLS_FORMULA_EMPTY.finditer(content), _FORMULAS_TRIED)
    formulas = [content[match.end() : match.end() + _LONGEST_FORMULA] for match in empty]
    if formulas and not any(_XLS_EMPTY_TEXT in _tokens(formula) for formula in formulas):
        return Marked(content, _XLS_FORMULA_EMPTY.sub(b"\\1\x01\\2", content), UNCALCULATED)
    return Marked(content)


def _tokens(rest: bytes) -> bytes:
    """A formula, from what follows the result in its record."""
    return rest[8 : 8 + int.from_bytes(rest[6:8], "little")]


def marked_xlsb(package: Package) -> Marked:
    parts = package.unpacked()
    marked = {
        name: _with_truths(part) if "worksheets/" in name and name.endswith(".bin") else part
        for name, part in parts.items()
    }
    return Marked(_packed(parts), _packed(marked) if marked != parts else b"")


def _with_truths(sheet: bytes) -> bytes:
    """Walks the records. Each has its kind and its size, in seven bits to a byte."""
    changed = bytearray(sheet)
    at = 0
    while at + 2 <= len(sheet):
        changed[at] = _XLSB_TRUTHS.get(sheet[at], sheet[at])
        at += 1 + (sheet[at] > 0x7F)
        size = 0
        for shift, byte in zip((0, 7, 14, 21), sheet[at : at + 4], strict=False):
            size |= (byte & 0x7F) << shift
            at += 1
            if byte <= 0x7F:
                break
        at += size
    return bytes(changed)


def marked_ods(package: Package) -> Marked:
    """Here errors, percentages, codes and cells with no type can be turned into the text that they show."""
    parts = package.unpacked()
    if b":encryption-data" in parts.get("META-INF/manifest.xml", b""):
        locked()
    cells = _ODS_COMMENT.sub(b"", parts.get("content.xml", b""))
    return Marked(_packed(parts | {"content.xml": _ODS_CELL.sub(_as_shown, cells)}))


def _as_shown(cell: re.Match[bytes]) -> bytes:
    attributes = cell[1]
    shown = cell[2]
    is_typed = b"office:value-type=" in attributes
    if not is_typed and not shown and b"table:formula=" in attributes and cell[0].endswith(b"/>"):
        text = b' office:value-type="string" office:string-value="%s"/>' % UNCALCULATED.encode()
        return b"<table:table-cell" + attributes + text
    if shown and (not is_typed or _ODS_TEXT.match(shown) or _ODS_TEXT_TYPES.search(attributes)):
        return b'<table:table-cell%s office:value-type="string">%s' % (_ODS_VALUE.sub(b"", attributes), shown)
    return cell[0]


def _packed(parts: dict[str, bytes]) -> bytes:
    output = io.BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED, compresslevel=1) as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return output.getvalue()
