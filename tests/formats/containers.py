"""Writes the same rows in each kind of file that planners send."""

import csv
import io
import quopri
import struct
from datetime import date
from html import escape

import xlwt
from odf import opendocument, table, text

from tests.formats.sheets import packed, workbook

# Stands for a cell that shows #N/A.
ERROR = object()
_EPOCH = date(1899, 12, 30)


def as_csv(rows, separator=",", encoding="utf-8"):
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows([map(_text, row) for row in rows])
    return output.getvalue().encode(encoding)


def _text(cell):
    return "#N/A" if cell is ERROR else "" if cell is None else str(cell)


def as_xlsx(rows):
    return workbook([["#N/A" if cell is ERROR else cell for cell in row] for row in rows])


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan")
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is ERROR:
                sheet.row(number).set_cell_error(column, 0x2A)
            elif cell is not None:
                sheet.write(number, column, cell, *[dated] * isinstance(cell, date))
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def as_ods(rows):
    book = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Plan")
    for row in rows:
        line = table.TableRow()
        for cell in row:
            line.addElement(_ods_cell(cell))
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _ods_cell(cell):
    if cell is None:
        return table.TableCell()
    if cell is ERROR:
        element = table.TableCell(formula="of:=NA()", valuetype="string", stringvalue="")
    elif isinstance(cell, date):
        element = table.TableCell(valuetype="date", datevalue=cell.isoformat())
    elif isinstance(cell, str):
        element = table.TableCell(valuetype="string")
    else:
        element = table.TableCell(valuetype="float", value=cell)
    element.addElement(text.P(text=_text(cell)))
    return element


def _record(kind, content=b""):
    """As [MS-XLSB] has it: the kind and the size, each in seven bits to a byte."""
    head = b""
    for number in (kind, len(content)):
        while number > 0x7F:
            head += bytes([number & 0x7F | 0x80])
            number >>= 7
        head += bytes([number])
    return head + content


def _wide_text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def _xlsb_cell(column, cell):
    place = struct.pack("<II", column, isinstance(cell, date))
    if cell is ERROR:
        return _record(3, place + b"\x2a")
    if isinstance(cell, str):
        return _record(6, place + _wide_text(cell))
    return _record(5, place + struct.pack("<d", (cell - _EPOCH).days if isinstance(cell, date) else cell))


def as_xlsb(rows):
    """No library writes this format, so here are the few records that a sheet needs."""
    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    records = [_record(129), _record(148, size), _record(145)]
    for number, row in enumerate(rows):
        records.append(_record(0, struct.pack("<I", number) + bytes(13)))
        records += [_xlsb_cell(column, cell) for column, cell in enumerate(row) if cell is not None]
    sheet = _record(156, struct.pack("<II", 0, 1) + _wide_text("rId1") + _wide_text("Plan"))
    formats = b"".join(_record(47, struct.pack("<HH", 0, code) + bytes(12)) for code in (0, 14))
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return packed(
        {
            "_rels/.rels": links.format(f"{kinds}/officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": links.format(f"{kinds}/worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": _record(131) + _record(143) + sheet + _record(144) + _record(132),
            "xl/styles.bin": _record(617, struct.pack("<I", 2)) + formats + _record(618),
            "xl/worksheets/sheet1.bin": b"".join([*records, _record(146), _record(130)]),
        }
    )


def as_html(rows):
    lines = (
        "".join(f"<td><font>{escape(_text(cell)) or '&nbsp;'}</font></td>" for cell in row) for row in rows
    )
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    return f"<html><head><style>td {{}}</style></head><body><table>{body}</table></body></html>".encode()


def as_mhtml(rows):
    head = b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="NEXT"\n\n--NEXT\n'
    kind = b'Content-Type: text/html; charset="utf-8"\nContent-Transfer-Encoding: quoted-printable\n\n'
    return head + kind + quopri.encodestring(as_html(rows)) + b"\n--NEXT--\n"


def _xml_cell(column, cell):
    kind = "DateTime" if isinstance(cell, date) else "Number" if isinstance(cell, int | float) else "String"
    return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{escape(_text(cell))}</Data></Cell>'


def as_xml(rows):
    lines = (
        "".join(_xml_cell(at, cell) for at, cell in enumerate(row, 1) if cell is not None) for row in rows
    )
    body = "".join(f"<Row>{line}</Row>\n" for line in lines)
    book = '<?xml version="1.0"?>\n<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
    return f'{book}<Worksheet ss:Name="Plan"><Table>{body}</Table></Worksheet></Workbook>'.encode()


WRITERS = {
    "csv": as_csv,
    "tabs": lambda rows: as_csv(rows, "\t", "utf-16"),
    "xlsx": as_xlsx,
    "xls": as_xls,
    "xlsb": as_xlsb,
    "ods": as_ods,
    "html": as_html,
    "mhtml": as_mhtml,
    "xml": as_xml,
}
