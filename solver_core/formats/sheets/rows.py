"""Cells: what every kind of file comes down to."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from solver_core.formats.messages import bad_file, listed, quoted
from solver_core.problem.fields import refusal

Cell = str | float | date
MOST_COLUMNS = 1_100
_MOST_SHEETS = 50
# Spreadsheets keep a date as the count of days since this one.
SPREADSHEET_EPOCH = date(1899, 12, 30)


class Money(float):
    """A number that a worksheet shows with a currency."""

    __slots__ = ()


class Row(NamedTuple):
    """A row that is not empty. `cells` holds the filled ones by column from 0, with text trimmed."""

    number: int
    cells: dict[int, Cell]
    # The count of fields on a CSV line, empty ones too. A worksheet's cells cannot shift, so it has 0.
    width: int = 0


class Merge(NamedTuple):
    """Cells of one column that were merged into the top one."""

    column: int
    first_row: int
    last_row: int


class RawSheet(NamedTuple):
    """A worksheet and its name, or a text split at one separator. `merges` is whole once `rows` has ended."""

    rows: Iterator[Row]
    name: str = ""
    separator: str = ""
    merges: Sequence[Merge] = ()


def check_width(row: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise bad_file(f"row {row} has more than {MOST_COLUMNS:,} columns")


def cell_name(row: int, column: int) -> str:
    """Such as C7."""
    return f"{column_letters(column)}{row}"


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters


def cell_text(cell: Cell | None) -> str:
    """As a spreadsheet would show it."""
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def chosen_sheets(visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """Of a workbook's sheets, the one named, else all that are visible."""
    if wanted:
        for name in visible:
            if name.strip().casefold() == wanted.strip().casefold():
                return [name]
        raise refusal("sheet", f"there is no sheet {quoted(wanted)}; the workbook has {listed(visible)}")
    names = [name for name, shown in visible.items() if shown]
    if len(names) > _MOST_SHEETS:
        raise bad_file(f"has {len(names):,} sheets; name the one to read with `sheet`")
    return names
