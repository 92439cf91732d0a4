"""What a caller can say about a file, and how large one may be."""

import codecs
import re
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from solver_core.problem.calendar import PeriodLength
from solver_core.problem.fields import Model, Name, refusal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
# Python also has codecs that are not character sets, such as `zip` and `unicode_escape`.
_CHARACTER_SETS = re.compile(r"(utf-(8|16|32)|cp\d|iso8859|mac-|koi8|shift_jis|euc_|gb|big5|ascii).*")


@dataclass(frozen=True)
class FileLimits:
    """How much one file may grow into. `max_values` counts the numbers in all its instances."""

    max_unpacked_mb: int = 100
    max_rows: int = 500_000
    max_items: int = 5_000
    max_values: int = 2_000_000


class SheetOptions(Model):
    """Each is needed only where the file leaves a doubt."""

    sheet: Name | None = Field(None, description="The worksheet to read, where several fit.")
    date_order: DateOrder | None = Field(
        None, description="03/04/2027 is 3 April in `dmy`, 4 March in `mdy`."
    )
    encoding: Name | None = Field(None, description="Such as `cp1250`, for text that is not Unicode.")

    @field_validator("encoding")
    @classmethod
    def _is_a_character_set(cls, encoding: str | None) -> str | None:
        try:
            if encoding is None or _CHARACTER_SETS.fullmatch(codecs.lookup(encoding).name):
                return encoding
        except LookupError:
            pass
        raise refusal("", "expected a character set such as utf-8, cp1252 or shift_jis")


class ImportOptions(SheetOptions):
    """How to read a file of instances."""

    defaults: dict[str, Any] = Field(default_factory=dict)
    item_column: Name | None = Field(None, description="The header of the item codes.")
    period_column: Name | None = Field(None, description="The header of the period numbers.")
    date_column: Name | None = Field(None, description="The header of the dates on which demand is due.")
    demand_column: Name | None = Field(None, description="The header of the quantities.")
    ignore_columns: Name | None = Field(None, description="Headers to leave out, separated by commas.")
    decimal: DecimalMark | None = Field(None, description="1,250 is 1250 with `point`, 1.25 with `comma`.")

    @model_validator(mode="after")
    def _has_one_time_column(self) -> Self:
        if self.period_column and self.date_column:
            raise refusal("date_column", "give period_column or date_column, not both")
        return self


class HistoryOptions(SheetOptions):
    """How to read an order history."""

    period: PeriodLength = Field("week", description="The unit of the lead times.")
    ordered_column: Name | None = Field(None, description="The header of the order dates.")
    received_column: Name | None = Field(None, description="The header of the receipt dates.")
    group_by: Name | None = Field(
        None, description="A header, or `supplier`, `item` or `none`. By default the supplier, else the item."
    )
