"""A file as people save it gives the same result as a clean one."""

import pytest

from solver_core.formats.options import FileLimits
from tests.formats.sheets import demands, read, refused, warnings

CLEAN = "item,period,demand\nCafé,1,1250.5\nCafé,2,40\n007,1,3\n"
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace("1250.5", "1.250,5"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.50"'),
    "separator hint": "sep=;\n" + SEMICOLONS,
    "capitals": CLEAN.replace("item,period,demand", "ITEM,Period,DEMAND"),
    "names in two cases": CLEAN.replace("Café,2", "CAFÉ,2"),
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators under the header": CLEAN.replace("\n", ",\n").replace("demand,", "demand"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.split()),
    "title": "Demand plan, spring\nPrinted: 2027-01-04\n\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "units row": CLEAN.replace("demand\n", "demand\n,week,(pcs)\n"),
    "header repeated": CLEAN.replace("007", "item,period,demand\n007"),
    "total": CLEAN + "Total,,1293.5\n",
    "total of every column": CLEAN + "Total,4,1293.5\n",
    "footer": CLEAN + "End of report\n",
    "code kept as text": CLEAN.replace("007", '="007"'),
    "period labels": CLEAN.replace(",1,", ",Week 1,").replace(",2,", ",W02,"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_way_it_is_saved_changes_nothing(content):
    assert demands(content) == {"Café": [1250.5, 40], "007": [3]}


def test_a_clean_file_gives_no_warning():
    assert warnings(CLEAN) == {}


def test_a_row_that_is_left_out_is_named():
    assert "row 5 is a total" in warnings(SAVED["total of every column"])["skipped_rows"]


def test_an_item_may_be_called_total():
    assert demands("item,period,demand\nTotal,1,2\nTotal,2,3\n") == {"Total": [2, 3]}


def test_another_code_page_is_flagged_and_can_be_named():
    content = "item,period,demand\nШпиль,1,2\n".encode("cp1251")
    assert "line 2 is not UTF-8" in warnings(content)["encoding_assumed"]
    assert demands(content, encoding="windows-1251") == {"Шпиль": [2]}
    assert refused(content, encoding="zip").startswith("encoding: expected a character set")


def test_polish_in_its_code_page():
    assert demands("Indeks;Okres;Ilość\nŁożysko;1;2\n".encode("cp1250")) == {"Łożysko": [2]}


def test_a_stray_byte_does_not_garble_a_utf8_file():
    assert "line 5 is not text in utf-8" in refused(CLEAN.encode() + b"Caf\xe9,3,1\n")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,1,250\n", "row 2 has 4 cells and the header 3"),
        ('A,1,5\n"B,1,5\nC,1,5\n', "row 3 has a quotation mark that is not closed"),
        ("A,1,5\0\n", "line 2 holds a NUL"),
        ("A,1,5\nA,2,5\n,3,5\n", 'cell A4 (row 4, column "item") is empty'),
        ("A,,5\n", 'cell B2 (row 2, column "period") is empty'),
        ("A,1.5,5\n", "cell B2"),
        ("A,0,5\n", "counted from 1"),
        ("A,1,-5\n", "cell C2"),
        ("A,1,1e13\n", "cell C2"),
        ("A,1,n/a\n", 'expected a number, not "n/a"'),
        ("A,1,\n", "holds no demand"),
        ("4.00638E+12,1,5\n", "a spreadsheet has rounded"),
        ("#N/A,1,5\n", "a formula's error"),
        ("\x1b[31mA,1,5\n", '"\\x1b[31mA" holds control characters'),
        ("A,1,5\nA,1001,5\n", "the limit is 1,000 periods"),
        ("", "has no rows under the header"),
    ],
)
def test_a_bad_row_is_named(rows, message):
    assert message in refused("item,period,demand\n" + rows)


@pytest.mark.parametrize("rows", ["1,1,250,\n2,40,\n", "2,40,\n1,1,250,\n"])
def test_a_bare_thousands_comma_cannot_slip_into_an_empty_column(rows):
    assert "put quotes around" in refused("period,demand,note\n" + rows)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (FileLimits(max_rows=2), "more than 2 rows"),
        (FileLimits(max_items=1), "cell A4"),
        (FileLimits(max_values=5), "the limit is 5"),
    ],
)
def test_limits(limits, message):
    assert message in refused(CLEAN, limits=limits)


def test_endless_empty_lines_are_refused_unread():
    assert "lines; split the file" in refused(CLEAN + "\r" * 3_000_000)


def test_a_long_file_gives_a_short_list_of_warnings():
    rows = "".join(f"{period},\n" for period in range(2, 502))
    [warning] = read(f"period,demand\n1,5\n{rows}").warnings
    assert warning.message.endswith("is empty, and was read as 0 (and 499 more like it)")
