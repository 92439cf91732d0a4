import io
import random
import struct
import subprocess
import sys
from datetime import date, datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from solver_core.formats.sheets.xlsx_parts import Package
from solver_core.formats.sheets.xlsx_rows import xlsx_sheets
from tests.formats.sheets import (
    SHEET,
    WEEKS,
    demands,
    edited,
    packed,
    refused,
    unpacked,
    warnings,
    workbook,
)

ROWS = [
    ["item", "due", "qty"],
    ["A", date(2027, 1, 4), 1.25],
    ["A", datetime.fromisoformat("2027-01-17T23:59"), 7],
]
EXPECTED = {"A": [1.25, 7]}
BOOK = workbook(ROWS)


def by_xlsxwriter(rows, **options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "d/m/yy", **options}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return output.getvalue()


SAVED = {
    "openpyxl": lambda: BOOK,
    "shared strings": lambda: by_xlsxwriter(ROWS),
    "inline strings": lambda: by_xlsxwriter(ROWS, constant_memory=True),
    "1904 dates": lambda: workbook(ROWS, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)),
    "title and margins": lambda: workbook([["Plan"], [], *([None, *row] for row in ROWS)]),
    "all text": lambda: workbook([[str(cell) for cell in row] for row in ROWS]),
    "day numbers": lambda: workbook([ROWS[0], ["A", 46391, 1.25], ["A", 46404.5, 7]]),
    "wrong dimension": lambda: edited(BOOK, b'ref="A1:C3"', b'ref="A1"'),
    "calculated formula": lambda: edited(BOOK, b"<v>7</v>", b"<f>3+4</f><v>7</v>"),
    "cell in a comment": lambda: edited(BOOK, b"</row></s", b'<!--<c r="C3"><v>9</v></c>--></row></s'),
    "cell with no name": lambda: edited(BOOK, b'<c r="C3"', b"<c"),
    "styled empty cell": lambda: edited(BOOK, b"</row></s", b'<c r="D3" s="1"/></row></s'),
    "stray far cell": lambda: workbook(ROWS, lambda book: book.active.cell(2**20, 2**14, "x")),
    "cover sheet": lambda: workbook(ROWS, lambda book: book.create_sheet("Notes", 0).append(["Read me"])),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_the_way_it_is_saved_changes_nothing(save):
    assert demands(save(), "demand.xlsx", WEEKS) == EXPECTED


@pytest.mark.parametrize("write", [workbook, by_xlsxwriter])
def test_cells_are_read_as_openpyxl_reads_them(write):
    generator = random.Random(0)
    kinds = (
        lambda: None,
        lambda: generator.uniform(-1e9, 1e9),
        lambda: generator.randrange(1000),
        lambda: date(1990, 1, 1) + timedelta(generator.randrange(30_000)),
        lambda: "".join(generator.choices("a1<>&\"'é漢😀_x", k=6)),
    )
    content = write([[generator.choice(kinds)() for _ in range(30)] for _ in range(60)])
    expected = {
        (cell.row, cell.column - 1): cell.value.date() if cell.is_date else cell.value
        for row in openpyxl.load_workbook(io.BytesIO(content)).active
        for cell in row
        if cell.value is not None
    }
    [sheet] = xlsx_sheets(Package(content, 1), None)
    assert {
        (row.number, column): cell for row in sheet.rows for column, cell in row.cells.items()
    } == expected


def test_a_code_keeps_the_zeros_that_its_format_shows():
    def pad(book):
        book.active["A2"].number_format = "00000"

    rows = [["item", "period", "qty"], [42, 1, 5], [4006381333931, 1, 6]]
    assert demands(workbook(rows, pad)) == {"00042": [5], "4006381333931": [6]}


@pytest.mark.parametrize("write", [workbook, by_xlsxwriter])
@pytest.mark.parametrize(
    ("cell", "shown"),
    [("#N/A", "#N/A"), ("=3+4", "not calculated"), (True, "TRUE"), (date(2027, 1, 4), "2027-01-04")],
)
def test_a_cell_with_no_number_is_never_a_demand_of_zero(write, cell, shown):
    message = refused(write([*ROWS, ["A", date(2027, 2, 1), cell]]))
    assert 'cell C4 (row 4, column "qty"): expected a number' in message
    assert shown in message


def test_of_several_sheets_that_fit_the_caller_names_one():
    def add_copy(book, state="visible"):
        copy = book.copy_worksheet(book.active)
        copy.title, copy["C3"], copy.sheet_state = "Old", 9, state

    content = workbook(ROWS, add_copy)
    assert '"Sheet", "Old" all fit; name one with `sheet`' in refused(content)
    assert demands(content, sheet="old") == {"A": [1.25, 9]}
    assert refused(content, sheet="New").startswith('sheet: there is no sheet "New"')
    assert demands(workbook(ROWS, lambda book: add_copy(book, "hidden"))) == EXPECTED
    assert '"Notes"' in warnings(SAVED["cover sheet"]())["ignored_sheets"]


BROKEN = {
    "cut off": lambda: BOOK[:-100],
    "another zip": lambda: packed({"a.txt": b"x"}),
    "sheet cut off": lambda: edited(BOOK, b"</worksheet>", b""),
    "entities": lambda: edited(BOOK, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    "deep": lambda: edited(BOOK, b"</sheetData>", b"<a>" * 100_000),
    "huge cell": lambda: edited(BOOK, b"<v>7</v>", b"<v>" + b"7" * 2**21 + b"</v>"),
}


@pytest.mark.parametrize("make", BROKEN.values(), ids=BROKEN)
def test_a_broken_workbook_is_refused(make):
    assert "is damaged" in refused(make(), "demand.xlsx")


CAPPED = """
import pathlib, resource, sys
from solver_core.formats.instances import read_instances
used = int(pathlib.Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 50 * 2**20,) * 2)
for name in sys.argv[1:]:
    try:
        read_instances(pathlib.Path(name).read_bytes(), name)
    except ValueError as error:
        print(error.errors()[0]["msg"])
"""


def test_a_zip_bomb_is_refused_under_a_memory_cap_even_if_it_lies(tmp_path):
    parts = unpacked(BOOK)
    sheet = parts[SHEET] + b" " * 120 * 2**20
    bomb = packed(parts | {SHEET: sheet})
    (tmp_path / "bomb.xlsx").write_bytes(bomb)
    (tmp_path / "liar.xlsx").write_bytes(bomb.replace(*(struct.pack("<I", n) for n in (len(sheet), 2**16))))
    command = [sys.executable, "-c", CAPPED, "bomb.xlsx", "liar.xlsx"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    honest, lying = done.stdout.splitlines()
    assert honest.startswith("unpacks to 121 MiB; the limit is 100 MiB")
    assert lying.startswith("is damaged")
