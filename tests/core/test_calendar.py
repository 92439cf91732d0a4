"""Workday calendars, against a walk through the days."""

from datetime import date, timedelta
from random import Random

import pytest
from pydantic import ValidationError

from solver_core.problem.calendar import Calendar
from solver_core.problem.instance import Instance


@pytest.mark.parametrize("seed", range(14))
def test_workdays_skip_weekends_and_holidays(seed):
    start = date(2027, 3, 1) + timedelta(days=seed)
    days = [start + timedelta(days=offset) for offset in range(-30, 60)]
    holidays = Random(seed).choices(days, k=25)
    calendar = Calendar(start=start, period="workday", holidays=holidays)
    workdays = [day for day in days if day.weekday() < 5 and day not in holidays]
    before = sum(day < start for day in workdays)
    for period, day in enumerate(workdays, 1 - before):
        assert calendar.date_of(period) == day
    for day in days:
        latest = sum(workday <= day for workday in workdays) - before
        assert calendar.period_of(day) == (max(latest, 1) if day >= start else latest)


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"period": "week", "holidays": ["2027-01-06"]}, ("calendar", "holidays")),
        ({"holidays": ["2027-01-06", "6 Jan 2027"]}, ("calendar", "holidays", 1)),
        ({"holidays": [86400]}, ("calendar", "holidays", 0)),
        ({"holidays": ["2027-02-30"]}, ("calendar", "holidays", 0)),
        ({"start": "9999-12-30"}, ("calendar", "start")),
    ],
)
def test_a_bad_calendar_names_its_field(fields, place):
    calendar = {"start": "2027-01-04", "period": "workday"} | fields
    with pytest.raises(ValidationError) as refused:
        Instance(
            demand=[1, 2, 3], holding_cost=1, backorder_cost=2, lead_time={"nominal": 1}, calendar=calendar
        )
    assert refused.value.errors()[0]["loc"] == place
