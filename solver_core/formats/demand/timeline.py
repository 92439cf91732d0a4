"""The period of each row, from its number or its date."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from solver_core.formats.messages import bad_file, blaming, quoted
from solver_core.formats.options import ImportOptions
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.dates import Dated, read_dates
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import spelling
from solver_core.problem.calendar import Calendar, PeriodLength
from solver_core.problem.fields import LAST_PERIOD, refusal

_NUMBERED = re.compile(
    r"(?:period|week|wk|month|day|[ck]w|[pwmdt])?[ .-]?(\d{1,9})(?:[.,]0{1,2})?", re.IGNORECASE
)
_LENGTHS: tuple[PeriodLength, ...] = ("day", "week", "month")


class Timeline(NamedTuple):
    """`calendar` is set when the rows are dated."""

    periods: list[int]
    calendar: Calendar | None


def time_role(table: Table) -> str:
    return "period" if "period" in table.columns else "date"


def read_timeline(table: Table, options: ImportOptions, max_periods: int) -> Timeline:
    role = time_role(table)
    cells = table.columns[role]
    if cells[0] is None or None in cells:
        raise bad_file(f"{table.first_place(role, None)} is empty; expected a {role}")
    if role == "date" or spelled(cells[0], months=True).days:
        return _from_dates(table, role, options, max_periods)
    if "year" in table.columns and len(table.distinct("year")) > 1:
        message = "the sheet spans several years, and period numbers do not start again in each"
        raise bad_file(f"{table.first_place('year', table.distinct('year')[1])}: {message}; use dates")
    numbers: dict[Cell | None, int] = {cell: _number(table, cell) for cell in table.distinct(role)}
    return Timeline([numbers[cell] for cell in cells], None)


def _number(table: Table, cell: Cell) -> int:
    match = _NUMBERED.fullmatch(str(cell))
    if not match or not 1 <= int(match[1]) <= LAST_PERIOD:
        expected = "a period number counted from 1, or a date in every row"
        raise bad_file(f"{table.first_place('period', cell)}: expected {expected}, not {quoted(cell)}")
    return int(match[1])


def _from_dates(table: Table, role: str, options: ImportOptions, max_periods: int) -> Timeline:
    given = options.defaults.get("calendar") or {}
    if not isinstance(given, dict):
        raise refusal(
            "defaults.calendar", 'expected an object such as {"start": "2027-01-04", "period": "week"}'
        )
    months = given.get("period") == "month" or spelling(table.title(role)) == "month"
    dates = read_dates(table, [role], options.date_order, months=months)[role]
    for cell in table.distinct(role):
        if cell not in dates:
            order = f" in the order `{options.date_order}`" if options.date_order else ""
            message = f"expected a date such as 2027-01-04{order}, not {quoted(cell)}"
            raise bad_file(f"{table.first_place(role, cell)}: {message}")
    calendar = _calendar(given, dates, table)
    periods = {}
    for dated_cell, dated in dates.items():
        periods[dated_cell] = calendar.period_of(dated.day)
        if fault := _misfit(dated, calendar, max_periods):
            raise bad_file(f"{table.first_place(role, dated_cell)}: {quoted(dated_cell)} {fault}")
    return Timeline([periods[cell] for cell in table.columns[role]], calendar)


def _misfit(dated: Dated, calendar: Calendar, max_periods: int) -> str | None:
    period = calendar.period_of(dated.day)
    if _LENGTHS.index(dated.span) > _LENGTHS.index(calendar.period):
        return (
            f"is a whole {dated.span}, longer than the calendar's {calendar.period}; change `calendar.period`"
        )
    if period < 1:
        fix = "start earlier, or give overdue demand as a negative `initial_stock`"
        return f"lies before `calendar.start`, {calendar.start}; {fix}"
    if period > max_periods:
        return f"is {calendar.period} {period:,} from {calendar.start}; the limit is {max_periods:,} periods"
    return None


def _calendar(given: Mapping[str, object], dates: Mapping[Cell | None, Dated], table: Table) -> Calendar:
    """The caller's calendar, with what it lacks taken from the dates."""
    days = sorted({dated.day for dated in dates.values()})
    labelled = any(dated.span == "month" for dated in dates.values())
    period = given.get("period", "month" if labelled or _are_monthly(days) else "week")
    start = days[0] - timedelta(days=days[0].weekday()) if period == "week" else days[0]
    assumed = {"start": start.replace(day=1) if period == "month" else start, "period": period}
    with blaming("defaults"), blaming("calendar"):
        calendar = Calendar.model_validate({**assumed, **given})
    if assumed.keys() - given.keys():
        message = f"dates were summed by {calendar.period}, with period 1 starting on {calendar.start}"
        table.warnings.add("calendar_assumed", f"{message}; set `calendar` in `defaults` to start today")
    return calendar


def _are_monthly(days: list[date]) -> bool:
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    firsts = all(day.day == 1 for day in days)
    lasts = all((day + timedelta(days=1)).day == 1 for day in days)
    return bool(gaps) and (firsts or lasts or (all(28 <= gap <= 31 for gap in gaps) and max(gaps) > 28))
