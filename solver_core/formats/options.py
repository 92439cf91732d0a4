"""What a caller can say about a file, and how large one may be."""

import re
import sys
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from solver_core.formats.messages import Choice
from solver_core.formats.text import is_character_set
from solver_core.problem.fields import Model, Name, refusal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
TimeUnit = Literal["day", "workday", "week", "month", "period"]
LONGEST_TEXT = 2_000
Text = Annotated[str, Field(strict=True, max_length=LONGEST_TEXT, pattern=r"^[^\x00-\x1f]*$")]
_ROW_RANGE = re.compile(r" *([0-9]{1,9}) *- *([0-9]{0,9}) *")


@dataclass(frozen=True)
class FileLimits:
    """How much one file may grow into. `max_values` counts the numbers in all its instances."""

    max_unpacked_mb: int = 100
    max_rows: int = 500_000
    max_items: int = 5_000
    max_values: int = 2_000_000
    max_cells: int = 12_000_000


class RowFilter(NamedTuple):
    """Keeps the rows that have one of `values` under `header`, or with `negated` those that have none."""

    header: str
    values: list[str]
    negated: bool


class SheetOptions(Model):
    """Each is needed only where the file leaves a doubt."""

    sheet: Name | None = Field(None, description="The worksheet to read, where several fit.")
    date_order: DateOrder | None = Field(
        None, description="03/04/2027 is 3 April in `dmy`, 4 March in `mdy`."
    )
    encoding: Name | None = Field(None, description="Such as `cp1250`, for text that is not Unicode.")
    decimal: DecimalMark | None = Field(None, description="1,250 is 1250 with `point`, 1.25 with `comma`.")
    rows: Name | None = Field(
        None, description="The rows of one table among several, such as `1-40` or `43-`."
    )
    columns: Text | None = Field(
        None, description="Roles for columns, such as `initial_stock=Free; status=column F`."
    )
    ignore_columns: Text | None = Field(None, description="Headers to leave out, separated by commas.")
    keep_rows: Text | None = Field(
        None, description="Reads only some rows, such as `Plant=1000,1100; Status!=Blocked`."
    )
    fill_down: Text | None = Field(
        None, description="Headers under which an empty cell repeats the one above, separated by commas."
    )

    @field_validator("rows")
    @classmethod
    def _is_a_range(cls, rows: str | None) -> str | None:
        if rows is not None and not _ROW_RANGE.fullmatch(rows):
            raise refusal("", "expected the first and last row, such as 1-40, or 43- for all from 43")
        return rows

    @field_validator("columns", "keep_rows")
    @classmethod
    def _is_pairs(cls, pairs: str | None) -> str | None:
        if not all("=" in pair.strip("!=") or pair.endswith("=") for pair in _split(pairs, ";")):
            raise refusal("", "expected NAME=VALUE, with semicolons between several")
        return pairs

    @field_validator("encoding")
    @classmethod
    def _is_a_character_set(cls, encoding: str | None) -> str | None:
        if encoding is None or is_character_set(encoding):
            return encoding
        raise refusal("", "expected a character set such as utf-8, cp1252 or shift_jis")

    def row_range(self) -> range | None:
        match = _ROW_RANGE.fullmatch(self.rows or "")
        return range(int(match[1]), int(match[2] or sys.maxsize - 1) + 1) if match else None

    def named_columns(self) -> dict[str, str]:
        pairs = (pair.partition("=") for pair in _split(self.columns, ";"))
        return {key.strip(): header.strip() for key, _, header in pairs}

    def ignored_columns(self) -> list[str]:
        return _split(self.ignore_columns, ",")

    def filled_columns(self) -> list[str]:
        return _split(self.fill_down, ",")

    def row_filters(self) -> list[RowFilter]:
        pairs = (pair.partition("=") for pair in _split(self.keep_rows, ";"))
        return [
            RowFilter(header.removesuffix("!").strip(), values.split(","), header.endswith("!"))
            for header, _, values in pairs
        ]

    def adding(self, option: str, value: str, label: str) -> Choice:
        """The answer that adds a value to what an option already lists."""
        separator = "; " if option in ("columns", "keep_rows") else ", "
        return Choice(
            option=option, value=separator.join(filter(None, [getattr(self, option), value])), label=label
        )


def _split(listed: str | None, separator: str) -> list[str]:
    return [part.strip() for part in (listed or "").split(separator) if part.strip()]


class ItemTableOptions(SheetOptions):
    """How to read a table with a row for each item."""

    item_column: Name | None = Field(None, description="The header of the item codes.")
    lead_time_unit: TimeUnit | None = Field(None, description="For a lead time whose header names no unit.")
    sum_sites: bool = Field(False, description="Plans an item that is at several sites as one.")


class DemandOptions(ItemTableOptions):
    """How to read a demand sheet."""

    period_column: Name | None = Field(None, description="The header of the period numbers.")
    date_column: Name | None = Field(None, description="The header of the dates on which demand is due.")
    demand_column: Name | None = Field(None, description="The header of the quantities.")
    periods: Literal["counted", "weeks", "months", "quarters"] | None = Field(
        None,
        description="Whether 3 is `counted` from the start, or of a year's `weeks`, `months` or `quarters`.",
    )
    year: Annotated[int, Field(ge=1990, le=2190)] | None = Field(
        None, description="The year of the first week or month, where the sheet names none."
    )
    past: Literal["due", "drop"] | None = Field(
        None, description="What lies before `calendar.start` is `due` at once, or is to `drop`."
    )
    negative: Literal["returns", "demand"] | None = Field(
        None, description="Negative quantities are `returns` that cover later demand, or are the `demand`."
    )
    figures: Literal["quantities"] | None = Field(
        None,
        description="The demand is `quantities` as it stands, though a currency, an M or a title says not.",
    )

    @model_validator(mode="after")
    def _has_one_time_column(self) -> Self:
        if self.period_column and self.date_column:
            raise refusal("date_column", "give period_column or date_column, not both")
        return self


class ImportOptions(DemandOptions):
    """How to read a file of instances."""

    defaults: dict[str, Any] = Field(default_factory=dict)
    skip_bad_items: bool = Field(
        False, description="Lists an item with a fault in `left_out`, and reads the others."
    )
