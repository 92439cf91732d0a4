"""The periods of each row, or of each column in a wide sheet."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from solver_core.formats.demand.period_columns import PeriodColumn, Stamp
from solver_core.formats.demand.period_labels import Hint, full_year, hint_of, read_label
from solver_core.formats.demand.spans import PAST, Shares, Span, are_monthly, calendar_for, shares_of
from solver_core.formats.demand.time_cells import TimeCells, Times
from solver_core.formats.demand.times import read_times
from solver_core.formats.messages import bad_file, blaming, doubt, either, quoted
from solver_core.formats.options import ImportOptions
from solver_core.formats.sheets.date_spellings import without_time
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.problem.calendar import Calendar, PeriodLength
from solver_core.problem.fields import refusal

_LENGTHS: tuple[PeriodLength, ...] = ("day", "workday", "week", "month")
_STARTS = range(1900, 3000)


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


def time_role(table: Table) -> str:
    return "period" if "period" in table.columns else "date"


def timeline_of_rows(
    table: Table, options: ImportOptions, max_periods: int, *, is_forecast: bool
) -> Timeline:
    """Rejects each row whose time is missing, cannot be read or is too far ahead."""
    role = time_role(table)
    hint = hint_of(table.heading(role))
    if "year" in table.columns and table.heading("year").means("fiscal_year"):
        hint = hint._replace(is_fiscal=True)
    if hint.unit == "day" and "year" in table.columns:
        _join_day_and_month(table, role)
    table.columns[role][:] = map(without_time, table.columns[role])
    years = years_of_rows(table) if role == "period" else [None] * len(table.numbers)
    pairs = list(zip(table.columns[role], years, strict=True))
    first_rows: dict[tuple[Cell | None, int | None], int] = {}
    for row, pair in enumerate(pairs):
        first_rows.setdefault(pair, row)
    stamps = {(cell, year): Stamp(cell, year, hint) for cell, year in first_rows if cell is not None}
    rows = [first_rows[pair] for pair in stamps]
    table.reject_cells(role, {None: f"is empty; expected a {role}"} if None in table.columns[role] else {})
    cells = TimeCells(
        list(stamps.values()),
        lambda index: table.place(role, rows[index]),
        options,
        table.warnings,
        *_given_start_and_period(options),
        is_wide=False,
        are_dates=role == "date",
        is_forecast=is_forecast or role == "period",
    )
    times = read_times(cells)
    indices: dict[Hashable, int] = {pair: index for index, pair in enumerate(stamps)}
    buckets = [indices.get(pair, -1) for pair in pairs]
    timeline = _timeline(cells, times, options, max_periods, buckets)
    for row, bucket in enumerate(buckets if times.faults else ()):
        if bucket in times.faults:
            table.reject(row, f"{table.place(role, row)}: {times.faults[bucket]}")
    if times.lack_years or times.unit in ("week", "month"):
        _refuse_a_second_year(table, role, buckets)
    _warn_of_monthly_days(cells, timeline)
    return timeline


def _join_day_and_month(table: Table, role: str) -> None:
    """Makes dates of the columns Year, Month and Day."""
    position = next((at for at in table.unread() if table.headings[at].means("month")), None)
    if position is not None:
        table.use(position, "month")
        labels = {cell: read_label(cell, Hint("month")) for cell in table.distinct(position)}
        months = {cell: label.number for cell, label in labels.items() if label}
        rows = zip(years_of_rows(table), table.cells[position], table.columns[role], strict=True)
        days = [f"{year}-{months.get(month or '', '?')}-{cell_text(day)}" for year, month, day in rows]
        table.columns[role][:] = days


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
    shares = {positions[index]: share for index, share in timeline.shares.items()}
    spans = {positions[index]: span for index, span in timeline.spans.items()}
    return Timeline(shares, spans, [], timeline.calendar, timeline.period)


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


def years_of_rows(table: Table) -> Sequence[int | None]:
    """Each row's year, from a column of them."""
    if "year" not in table.columns:
        return [None] * len(table.numbers)
    years: dict[Cell | None, int | None] = {}
    for cell in table.distinct("year"):
        digits = re.fullmatch(r"(?i)(?:[fc]y ?)?(\d\d|\d[.,]?\d{3})(?:[.,]0+)?", cell_text(cell))
        years[cell] = full_year(re.sub(r"\D", "", digits[1])) if digits else None
    if len(years) > 1:
        faults = {cell: f"expected a year, not {quoted(cell)}" for cell, year in years.items() if not year}
        table.reject_cells("year", faults | {None: "is empty; expected a year"})
    only = next(iter(years.values())) if len(years) == 1 else None
    return [years.get(cell, only) for cell in table.columns["year"]]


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
