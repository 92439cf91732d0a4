"""The periods of each row, or of each column in a wide sheet."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from solver_core.formats.demand.period_columns import PeriodColumn
from solver_core.formats.demand.row_times import month_columns, stamps_of_rows
from solver_core.formats.demand.spans import PAST, Shares, Span, are_monthly, calendar_for, shares_of
from solver_core.formats.demand.time_cells import TimeCells, Times, asking
from solver_core.formats.demand.times import read_times
from solver_core.formats.demand.title_times import check_title_times
from solver_core.formats.messages import Choice, bad_file, blaming, doubt, either, quoted
from solver_core.formats.options import ImportOptions
from solver_core.formats.sheets.table import Table
from solver_core.problem.calendar import Calendar, PeriodLength
from solver_core.problem.fields import refusal

_LENGTHS: tuple[PeriodLength, ...] = ("day", "workday", "week", "month")
_STARTS = range(1900, 3000)
_FAR = 10_000
# Days from a week's start. A firm's months of four or five weeks are within these of the calendar's.
_NEAR_A_WEEK = (-7, 13)
_SATURDAY = 5


@dataclass(frozen=True)
class Timeline:
    """Where a sheet's demand falls. A bucket is one of its different times.

    Attributes:
        shares: For each bucket that could be read.
        spans: The days of each bucket, if the sheet is dated.
        buckets: That of each row, or -1. In a wide sheet the buckets are the positions of the columns.
        calendar: Set if the sheet is dated.
        period: The length of a period, if anything tells it.
    """

    shares: dict[int, Shares]
    spans: dict[int, Span]
    buckets: list[int]
    calendar: Calendar | None
    period: PeriodLength | None

    @property
    def is_wide(self) -> bool:
        return not self.buckets

    def past_buckets(self) -> set[int]:
        """Those that lie wholly before the calendar's start."""
        return {bucket for bucket, shares in self.shares.items() if shares.keys() == {PAST}}


def time_role(table: Table) -> str:
    return "period" if "period" in table.columns else "date"


def timeline_of_rows(
    table: Table, options: ImportOptions, max_periods: int, *, is_forecast: bool
) -> Timeline:
    """Rejects each row whose time is missing, cannot be read or is too far ahead."""
    role = time_role(table)
    stamps, buckets = stamps_of_rows(table, role)
    first_rows = {bucket: row for row, bucket in reversed(list(enumerate(buckets)))}
    table.reject_cells(role, {None: f"is empty; expected a {role}"} if None in table.columns[role] else {})
    cells = TimeCells(
        stamps,
        lambda index: table.place(role, first_rows[index]),
        options,
        table.warnings,
        *_given_start_and_period(options),
        is_wide=False,
        are_dates=role == "date",
        is_forecast=is_forecast or role == "period",
    )
    times = read_times(cells)
    timeline = _timeline(cells, times, options, max_periods, buckets)
    for row, bucket in enumerate(buckets if times.faults else ()):
        if bucket in times.faults:
            table.reject(row, f"{table.place(role, row)}: {times.faults[bucket]}")
    _refuse_other_months(cells, timeline, [table.naming("period", at) for at in month_columns(table)])
    check_title_times(table, cells, times)
    if times.lack_years or times.unit in ("week", "month"):
        _refuse_a_second_year(table, role, buckets)
    _warn_of_monthly_days(cells, timeline)
    _warn_of_weekends(cells, times)
    return timeline


def timeline_of_columns(
    table: Table, columns: Mapping[int, PeriodColumn], options: ImportOptions, max_periods: int
) -> Timeline:
    """Refuses the file if a column's time cannot be read, is too far ahead or stands twice."""
    positions = list(columns)
    cells = TimeCells(
        [column.stamp for column in columns.values()],
        lambda index: table.header_place(positions[index]),
        options,
        table.warnings,
        *_given_start_and_period(options),
        is_wide=True,
        are_dates=False,
        is_forecast=True,
    )
    times = read_times(cells)
    timeline = _timeline(cells, times, options, max_periods, [])
    first: dict[Hashable, int] = {}
    for index, position in enumerate(positions):
        twin = first.setdefault(times.spans.get(index) or times.numbers.get(index), position)
        if index in times.faults or twin != position:
            fault = times.faults.get(index) or f"is the same period as {table.header_place(twin)}"
            choices = [table.ignoring(position)]
            raise doubt(f"{table.header_place(position)}: {fault}; correct it, or {either(choices)}", choices)
    _refuse_other_months(cells, timeline)
    check_title_times(table, cells, times)
    _warn_of_weekends(cells, times)
    shares = {positions[index]: share for index, share in timeline.shares.items()}
    spans = {positions[index]: span for index, span in timeline.spans.items()}
    return Timeline(shares, spans, [], timeline.calendar, timeline.period)


def _refuse_other_months(cells: TimeCells, timeline: Timeline, others: Sequence[Choice] = ()) -> None:
    """Under "March", 1 may be the first week or the first day of that month. `others` are more answers."""
    if cells.start is None or cells.options.periods:
        return
    calendar = Calendar(start=cells.start, period=timeline.period or "week")
    for index, stamp in enumerate(cells.stamps):
        if stamp.month and index in timeline.shares:
            span = timeline.spans.get(index)
            day = span.first if span else calendar.date_of(min(*timeline.shares[index], _FAR))
            if all((day + timedelta(days=days)).month != stamp.month for days in _NEAR_A_WEEK):
                question = f"would start on {day}, in another month than is written with it. Write its date"
                raise asking(cells, index, question, ("counted", "weeks"), others)


def _given_calendar(options: ImportOptions) -> dict[str, Any]:
    given = options.defaults.get("calendar") or {}
    if not isinstance(given, dict):
        raise refusal(
            "defaults.calendar", 'expected an object such as {"start": "2027-01-04", "period": "week"}'
        )
    return given


def _given_start_and_period(options: ImportOptions) -> tuple[date | None, str | None]:
    given = _given_calendar(options)
    with blaming("defaults"), blaming("calendar"):
        calendar = Calendar.model_validate({"start": date.min, "period": "workday", **given})
    start = calendar.start if calendar.start.year in _STARTS else None
    return start, calendar.period if "period" in given else None


def _timeline(
    cells: TimeCells, times: Times, options: ImportOptions, most: int, buckets: list[int]
) -> Timeline:
    """What is too far ahead joins the faults."""
    if not times.spans:
        period = next((length for length in _LENGTHS if length == (cells.period or times.unit)), None)
        return Timeline(
            {index: {number: 1} for index, number in times.numbers.items()}, {}, buckets, None, period
        )
    calendar = calendar_for(list(times.spans.values()), _given_calendar(options), cells.warnings)
    shares = {}
    for index, span in times.spans.items():
        share = shares_of(span, calendar)
        if max(share) > most:
            far = f"is {calendar.period} {max(share):,} from {calendar.start}; the limit is {most:,} periods"
            times.faults[index] = f"{quoted(cells.stamps[index].cell)} {far}"
            continue
        shares[index] = share
        if len(share.keys() - {PAST}) > 1:
            reading = f"is a whole {span.unit}, and was spread over {calendar.period}s by its days"
            cells.warnings.add("spread", f"{cells.about(index)}{reading}", span.unit)
    return Timeline(
        shares, {index: times.spans[index] for index in shares}, buckets, calendar, calendar.period
    )


def _refuse_a_second_year(table: Table, role: str, buckets: list[int]) -> None:
    """Rows that run through a whole year and on would be added to those of its start."""
    if len(set(buckets)) not in (12, 52, 53):
        return
    texts = [
        column
        for at, column in table.cells.items()
        if at in table.unread() or at == table.positions.get("item")
    ]
    seen: dict[Hashable, int] = {}
    cycle = len(set(buckets))
    for row, key in enumerate(zip(buckets, *texts, strict=True)):
        if row - seen.setdefault(key, row) >= cycle and len(set(buckets[row - cycle : row])) == cycle:
            again = f"stands again after a whole year, as in row {table.numbers[seen[key]]}"
            raise bad_file(
                f"{table.place(role, row)}: {quoted(table.columns[role][row])} {again}; add a year column"
            )


def _warn_of_monthly_days(cells: TimeCells, timeline: Timeline) -> None:
    days = sorted(span.first for span in timeline.spans.values() if span.unit == "day")
    if timeline.period != "month" and len(days) == len(timeline.spans) and are_monthly(days):
        message = "the dates are a month apart, and each quantity is due on its day"
        cells.warnings.add("not_spread", f"{message}; to spread it over its month, set `periods` to `months`")


def _warn_of_weekends(cells: TimeCells, times: Times) -> None:
    """A week that is dated on a Sunday may start on it or end on it."""
    weekdays = {span.first.weekday() if span.unit == "day" else 0 for span in times.spans.values()}
    if cells.is_forecast and cells.period == "week" and cells.start and len(weekdays) == 1:
        [weekday] = weekdays
        if weekday >= _SATURDAY and weekday != cells.start.weekday():
            index, span = next(iter(times.spans.items()))
            reading = f"is a {span.first:%A}, and was read as the end of its week"
            remedy = f"if the weeks start then, set `calendar.start` to a {span.first:%A}"
            cells.warnings.add("week_assumed", f"{cells.about(index)}{reading}; {remedy}")
