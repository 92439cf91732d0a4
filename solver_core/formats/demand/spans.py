"""Stretches of days, and how they fall into the periods of a calendar."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from solver_core.formats.demand.period_labels import Unit
from solver_core.formats.messages import Warnings, blaming
from solver_core.problem.calendar import Calendar

# The days of a span that lie in each period. Period 0 is the time before the calendar starts.
Shares = dict[int, int]
PAST = 0
_ONE_DAY = timedelta(days=1)
_MONTHS = {"month": 1, "quarter": 3}
_FRIDAY = 4
_DIGITS = 3


class Span(NamedTuple):
    """A day, or the week, month or quarter that starts on it. Any other `period` has its `last` day."""

    first: date
    unit: Unit = "day"
    last: date | None = None

    @property
    def stop(self) -> date:
        """The day after it."""
        if self.last:
            return self.last + _ONE_DAY
        if self.unit in _MONTHS:
            return months_later(self.first, _MONTHS[self.unit])
        return self.first + timedelta(days=7 if self.unit == "week" else 1)


def months_later(day: date, months: int) -> date:
    """The first day of a later month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def is_month_end(day: date) -> bool:
    return (day + _ONE_DAY).day == 1


def shares_of(span: Span, calendar: Calendar) -> Shares:
    """A week stays whole in a calendar of months. A calendar of workdays gives days off no share."""
    days = [span.first + timedelta(days=offset) for offset in range((span.stop - span.first).days)]
    if calendar.period == "workday":
        days = [day for day in days if day.weekday() <= _FRIDAY and day not in calendar.holidays] or days[:1]
    periods = [max(calendar.period_of(day), PAST) if day >= calendar.start else PAST for day in days]
    if span.unit == "week" and calendar.period == "month":
        periods = [min(period, periods[0] or 1) for period in periods]
    return Counter(periods)


def spread(amount: Decimal, shares: Shares) -> dict[int, Decimal]:
    """An amount by period. The parts are rounded so that they add up to it exactly."""
    if len(shares) == 1:
        return dict.fromkeys(shares, amount)
    digits = max(_DIGITS, min(-int(amount.as_tuple().exponent), 2 * _DIGITS))
    total = sum(shares.values())
    parts = {}
    days = 0
    given = Decimal()
    for period, share in shares.items():
        days += share
        so_far = amount if days == total else round(amount * days / total, digits)
        parts[period] = so_far - given
        given = so_far
    return parts


def calendar_for(spans: Sequence[Span], given: Mapping[str, Any], warnings: Warnings) -> Calendar:
    """The caller's calendar, with what it lacks taken from the dates."""
    days = sorted({span.first for span in spans})
    units = {span.unit for span in spans}
    is_monthly = "week" not in units and (bool(units & _MONTHS.keys()) or are_monthly(days))
    period = given.get("period", "month" if is_monthly else "week")
    start = monday_of(days[0]) if period == "week" else days[0]
    if period == "week" and units == {"week"}:
        start = days[0]
    assumed = {"start": start.replace(day=1) if period == "month" else start, "period": period}
    with blaming("defaults"), blaming("calendar"):
        calendar = Calendar.model_validate({**assumed, **given})
    if assumed.keys() - given.keys():
        message = f"dates were summed by {calendar.period}, with period 1 starting on {calendar.start}"
        warnings.add("calendar_assumed", f"{message}; set `calendar` in `defaults` to start today")
    return calendar


def are_monthly(days: Sequence[date]) -> bool:
    """Whether different days, in order, are each a month's first, its last, or a month apart."""
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    is_regular = all(28 <= gap <= 31 for gap in gaps) and max(gaps, default=0) > 28
    return bool(gaps) and (all(day.day == 1 for day in days) or all(map(is_month_end, days)) or is_regular)
