"""The dates of periods."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta
from typing import Literal

from pydantic import Field, field_validator

from solver_core.problem.fields import Model, refusal

PeriodLength = Literal["day", "week", "month"]
_DAYS = {"day": 1, "week": 7}


class Calendar(Model):
    """Ties period 1 to a date."""

    start: date = Field(description="The first day of period 1.")
    period: PeriodLength

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_plain_date(cls, value: object) -> object:
        written = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
        if not written and (not isinstance(value, date) or isinstance(value, datetime)):
            raise refusal("", "expected a date such as 2027-01-04")
        return value

    def date_of(self, period: int) -> date:
        """The first day of a period. A month that is too short for the start day gives its last day."""
        if self.period != "month":
            return self.start + timedelta(days=(period - 1) * _DAYS[self.period])
        year, month = divmod(self.start.year * 12 + self.start.month - 1 + period - 1, 12)
        return date(year, month + 1, min(self.start.day, monthrange(year, month + 1)[1]))

    def period_of(self, day: date) -> int:
        """The period that holds a day; 0 or less before `start`."""
        if self.period != "month":
            return (day - self.start).days // _DAYS[self.period] + 1
        period = (day.year - self.start.year) * 12 + day.month - self.start.month + 1
        return period if day >= self.date_of(period) else period - 1
