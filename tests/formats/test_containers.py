"""A file is told by its content, and every kind gives the same cells."""

import io
from datetime import date

import pytest
import xlwt

from solver_core.formats.options import FileLimits
from tests.formats.containers import ERROR, WRITERS, as_html, as_ods, as_xls, as_xlsb
from tests.formats.sheets import WEEKS, demands, edited, packed, refused, unpacked, workbook

CODE = 'office:value-type="float" office:value="7" calcext:value-type="float"'
ROWS = [
    ["Plan"],
    [None],
    [None, "Item", date(2027, 1, 4), date(2027, 1, 11)],
    [None, "Café <1>", 10, 2.5],
    [None, 4711, None, 7],
]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_kind_is_read_under_any_name(write):
    assert demands(write(ROWS), "plan.xls", WEEKS) == {"Café <1>": [10, 2.5], "4711": [0, 7]}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_an_error_cell_is_no_demand_of_zero(write):
    assert "cell D6 (row 6" in refused(write([*ROWS, [None, "B", 1, ERROR]]), defaults=WEEKS)


def test_a_formula_in_an_old_workbook_that_was_never_calculated_is_refused():
    assert "not calculated" in refused(as_xls([*ROWS, [None, "B", 1, xlwt.Formula("C4*2")]]))


def test_merged_cells_and_hidden_sheets_of_an_old_workbook():
    book = xlwt.Workbook()
    for name in ("Plan", "Old"):
        sheet = book.add_sheet(name)
        sheet.visibility = name == "Old"
        for number, row in enumerate([("Period", "Qty"), (1, 5), (2, len(name))]):
            sheet.write(number, 0, row[0])
            sheet.write(number, 2, row[1])
        sheet.write(0, 1, "Item")
        sheet.write_merge(1, 2, 1, 1, "A")
    output = io.BytesIO()
    book.save(output)
    assert demands(output.getvalue()) == {"A": [5, 4]}
    assert demands(output.getvalue(), sheet="old") == {"A": [5, 3]}


def test_a_web_page_with_spans_and_open_tags():
    page = """<meta charset="windows-1250"><h1>Plan</h1><!-- <td>x --><TABLE>
        <TR><TH rowspan=2>Indeks<TH colspan="2">2027<TR><TH>sty<TH>lut
        <TR><TD rowspan=2><b>Łożysko</b><TD>1&nbsp;250<TD><comment>why?</comment>2
        <TR><TD>1<TD><p>3</p></TABLE>"""
    assert demands(page.encode("cp1250")) == {"Łożysko": [1251, 5]}


def test_a_stray_cell_cannot_take_the_memory():
    far = b'<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
    cell = b'<table:table-cell office:value-type="float" office:value="1"/>'
    stray = b'<table:table-row><table:table-cell table:number-columns-repeated="90"/>%s</table:table-row>'
    content = edited(as_ods(ROWS), b"</table:table>", far + stray % cell + b"</table:table>", "content.xml")
    assert "spans too many cells" in refused(content)


@pytest.mark.parametrize("write", [as_ods, as_xlsb])
def test_the_unpacked_size_is_limited(write):
    content = packed(unpacked(write(ROWS)) | {"more.xml": bytes(2**21)})
    assert "the limit is 1 MiB" in refused(content, limits=FileLimits(max_unpacked_mb=1))


@pytest.mark.parametrize("write", [as_xls, as_html])
def test_the_rows_are_limited(write):
    assert "more than 1 rows" in refused(write(ROWS), limits=FileLimits(max_rows=1))


def test_a_password_and_damage_are_told_apart():
    start = b"\xd0\xcf\x11\xe0" + bytes(600)
    assert "is damaged" in refused(start)
    assert "has a password" in refused(start + "EncryptedPackage".encode("utf-16-le"))
    assert "has a password" in refused(start + b"\x09\x08\x10\x00\x00\x06\x05\x00" + bytes(12) + b"\x2f\x00")
    manifest = {"META-INF/manifest.xml": b"<manifest:encryption-data/>"}
    assert "has a password" in refused(packed(unpacked(as_ods(ROWS)) | manifest))


def ods_with(attributes, inside):
    """Adds a row of item 007, with one cell of demand."""
    cells = [
        "<table:table-cell/>",
        f"<table:table-cell {CODE}><text:p>007</text:p></table:table-cell>",
        f"<table:table-cell {attributes}>{inside}</table:table-cell>",
    ]
    row = f"<table:table-row>{''.join(cells)}</table:table-row></table:table>"
    return edited(as_ods(ROWS), b"</table:table>", row.encode(), "content.xml")


@pytest.mark.parametrize("comment", ["", "<office:annotation><text:p>why?</text:p></office:annotation>"])
def test_an_error_as_libreoffice_saves_it_is_no_demand_of_zero(comment):
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    assert "Fehler:502" in refused(ods_with(error, f"{comment}<text:p>Fehler:502</text:p>"), defaults=WEEKS)


def test_an_error_in_a_short_record_is_no_demand_of_zero():
    """Such a record has no column, and follows the cell on its left."""
    parts = unpacked(as_xlsb(ROWS))
    sheet = next(name for name in parts if name.endswith("sheet1.bin"))
    end_of_cells = b"\x92\x01\x00"
    content = edited(
        as_xlsb([*ROWS, [None, "B", 1]]), end_of_cells, b"\x0e\x05\0\0\0\0\x2a" + end_of_cells, sheet
    )
    assert "cell D6 (row 6" in refused(content, defaults=WEEKS)


def test_a_code_in_an_ods_file_keeps_its_zeros():
    assert demands(ods_with(CODE, "<text:p>7</text:p>"), defaults=WEEKS)["007"] == [7, 0]


def test_an_inline_string_with_a_value_too_and_a_lowercase_reference():
    book = workbook([["period", "demand"], [1, 40]])
    both = b'<c r="b2" t="inlineStr"><v>40</v><is><t>40</t></is></c>'
    assert demands(edited(book, b'<c r="B2" t="n"><v>40</v></c>', both)) == {None: [40]}


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
        (b"\x1f\x8b\x08", "a compressed file"),
        (bytes(range(256)), "a binary file"),
    ],
)
def test_a_file_that_is_no_text_is_told_so(content, kind):
    assert refused(content).startswith(f"file: is {kind}; expected a spreadsheet")
