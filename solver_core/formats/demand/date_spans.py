"""Dates that stand for a whole week or month."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from itertools import pairwise

from solver_core.formats.demand.period_columns import Stamp
from solver_core.formats.demand.period_labels import Hint, Unit
from solver_core.formats.demand.spans import Span, is_month_end, monday_of, months_later
from solver_core.formats.sheets.date_spellings import spelled, without_year

_WEEK = 7
_WORKING_WEEK = 5
_SHORTEST_MONTH = 28
_LONGEST_RANGE = 366


def date_spans(
    spans: Mapping[int, Span],
    hints: Mapping[int, Hint],
    period: str | None,
    *,
    is_forecast: bool,
    is_wide: bool,
) -> dict[int, Span]:
    """Widens each day to its week or month, where its header or the steps of a forecast show that.

    Args:
        spans: As the cells alone give them.
        hints: What the header of each says.
        period: The length of the calendar's periods, if the caller gave it.
        is_forecast: Whether the steps between the days tell.
        is_wide: Whether they stand above columns, which may go from weeks on to months.
    """
    days = sorted({span.first for span in spans.values() if span.unit == "day"})
    steps = _units_by_step(days) if is_wide else dict.fromkeys(days, _one_unit(days)) if is_forecast else {}
    widened = dict(spans)
    for index, span in spans.items():
        if span.unit == "day":
            hint = hints[index]
            unit = hint.unit if hint.unit in ("week", "month", "quarter") else steps.get(span.first, "day")
            widened[index] = _widened(span.first, unit, period, hint)
    return widened


def range_of_days(first: date, stamp: Stamp) -> Span | None:
    """From a stamp's day to its `until`. None if that is no day of the year that follows."""
    assert stamp.until is not None
    own = spelled(stamp.cell).days
    lasts = [day for order, day in spelled(stamp.until).days.items() if own.get(order, first) == first]
    for month, day in without_year(stamp.until).values():
        with suppress(ValueError):
            lasts.append(date(first.year + (month < first.month), month, day))
    last = min((day for day in lasts if 0 <= (day - first).days < _LONGEST_RANGE), default=None)
    if last is None:
        return None
    if first.weekday() == 0 and _WORKING_WEEK <= (last - first).days + 1 <= _WEEK:
        return Span(first, "week")
    whole = Span(first, "period", last)
    named = [Span(first, "day"), Span(first, "week"), *([Span(first, "month")] if first.day == 1 else [])]
    return next((span for span in named if span.stop == whole.stop), whole)


def _one_unit(days: list[date]) -> Unit:
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if gaps and (all(day.day == 1 for day in days) or all(map(is_month_end, days))):
        return "month"
    return "week" if _WEEK in gaps and not any(gap % _WEEK for gap in gaps) else "day"


def _units_by_step(days: list[date]) -> dict[date, Unit]:
    if len(days) > 2 and all(
        a.day == 1 and a.month % 3 == 1 and b == months_later(a, 3) for a, b in pairwise(days)
    ):
        return dict.fromkeys(days, "quarter")
    only = _one_unit(days)
    has_months = any(day.day == 1 and after == months_later(day, 1) for day, after in pairwise(days))
    if only == "month" or (only == "week" and not has_months):
        return dict.fromkeys(days, only)
    unit: Unit = "day"
    units: dict[date, Unit] = {}
    for day, following in pairwise(days):
        gap = (following - day).days
        if day.day == 1 and following == months_later(day, 1):
            unit = "month"
        else:
            unit = "week" if gap == _WEEK or (unit == "week" and gap < _SHORTEST_MONTH) else "day"
        units[day] = unit
    return units | dict.fromkeys(days[-1:], unit)


def _widened(day: date, unit: Unit, period: str | None, hint: Hint) -> Span:
    if unit == "month" and (day.day == 1 or is_month_end(day) or period != "month"):
        return Span(day.replace(day=1), "month")
    if unit == "quarter":
        return Span(date(day.year, (day.month - 1) // 3 * 3 + 1, 1), "quarter")
    if unit == "week" and (hint.is_ending or day.weekday() == 0):
        return Span(monday_of(day), "week")
    if unit == "week" and hint.is_starting and period == "week":
        return Span(day, "week")
    # Another weekday may start its week or end it, so it is only spread where it has to be.
    return Span(day, "week" if unit == "week" and period in ("day", "workday") else "day")
