"""What CSV and XLSX files both come down to."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

Cell = str | float | date
MOST_COLUMNS = 1_000
# Spreadsheets keep a date as the count of days since this one.
SPREADSHEET_EPOCH = date(1899, 12, 30)


class Row(NamedTuple):
    """A row that is not empty. `cells` holds the filled ones by column from 0, with text trimmed."""

    number: int
    cells: dict[int, Cell]
    # The count of fields on a CSV line, empty ones too. A worksheet's cells cannot shift, so it has 0.
    width: int = 0


class Grid(NamedTuple):
    """A worksheet and its name, or a text split at one separator."""

    rows: Iterator[Row]
    name: str = ""
    separator: str = ""


def cell_name(row: int, column: int) -> str:
    """Such as C7."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row}"
