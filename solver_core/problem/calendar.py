"""The dates of periods."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from solver_core.problem.fields import Model, refusal

PeriodLength = Literal["day", "workday", "week", "month"]
MOST_HOLIDAYS = 2_000
_DAYS = {"day": 1, "week": 7}


def _plain_date(value: object) -> object:
    written = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
    if not written and (not isinstance(value, date) or isinstance(value, datetime)):
        raise refusal("", "expected a date such as 2027-01-04")
    return value


PlainDate = Annotated[date, BeforeValidator(_plain_date)]


@lru_cache(maxsize=16)
def _workdays(holidays: tuple[date, ...]) -> np.busdaycalendar:
    return np.busdaycalendar(weekmask="Mon Tue Wed Thu Fri", holidays=holidays)


class Calendar(Model):
    """Ties periods to dates.

    A period lasts until the next one starts, so a workday also holds the days off that follow it.
    """

    start: PlainDate = Field(
        description="The first day of period 1. For `workday`, period 1 is the first workday from this date."
    )
    period: PeriodLength = Field(description="`workday` is Monday to Friday, less the `holidays`.")
    holidays: tuple[PlainDate, ...] = Field(
        (), max_length=MOST_HOLIDAYS, fail_fast=True, description="For `workday`: dates that are no period."
    )

    @model_validator(mode="after")
    def _holidays_need_workdays(self) -> Self:
        if self.holidays and self.period != "workday":
            raise refusal("holidays", f"apply only to the period `workday`, and this one is `{self.period}`")
        return self

    def date_of(self, period: int) -> date:
        """The first day of a period. A month that is too short for the start day gives its last day."""
        if self.period == "workday":
            day = np.busday_offset(self.start, period - 1, roll="forward", busdaycal=_workdays(self.holidays))
            # numpy's dates run past the year 9999; the sum raises OverflowError there, as for other periods.
            return self.start + timedelta(days=int((day - np.datetime64(self.start)).astype(int)))
        if self.period == "month":
            year, month = divmod(self.start.year * 12 + self.start.month - 1 + period - 1, 12)
            return date(year, month + 1, min(self.start.day, monthrange(year, month + 1)[1]))
        return self.start + timedelta(days=(period - 1) * _DAYS[self.period])

    def period_of(self, day: date) -> int:
        """The period that holds a day; 0 or less before `start`."""
        if self.period == "workday":
            return self._workday_of(day)
        if self.period == "month":
            period = (day.year - self.start.year) * 12 + day.month - self.start.month + 1
            return period if day >= self.date_of(period) else period - 1
        return (day - self.start).days // _DAYS[self.period] + 1

    def _workday_of(self, day: date) -> int:
        workdays = _workdays(self.holidays)
        start = np.datetime64(self.start)
        next_day = np.datetime64(day) + 1
        if day < self.start:
            return -int(np.busday_count(next_day, start, busdaycal=workdays))
        # Days off between `start` and the first workday have no earlier period to belong to.
        return max(int(np.busday_count(start, next_day, busdaycal=workdays)), 1)
