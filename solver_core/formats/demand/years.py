"""The years of days, weeks and months that are written with none."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from solver_core.formats.demand.numbering import wraps, years_of
from solver_core.formats.demand.period_labels import Label, Unit
from solver_core.formats.demand.spans import Span
from solver_core.formats.demand.time_cells import TimeCells
from solver_core.formats.messages import Choice, bad_file, doubt, either
from solver_core.formats.sheets.date_spellings import without_year

_LONGEST_STEP = timedelta(days=100)
_ORDERS = {"dmy": "The day comes first", "mdy": "The month comes first"}
# A month and a day, by the index of their stamp.
_Days = Mapping[int, tuple[int, int]]


def across_new_year(cells: TimeCells, labels: Mapping[int, Label]) -> dict[int, int]:
    """The years of columns that run over New Year under one year, which may be that of either end."""
    stated = {index: year for index in labels if (year := cells.stamps[index].year)}
    years = dict(stated)
    for before, index in pairwise(stated):
        if stated[index] == stated[before]:
            years[index] = years[before] + _starts_a_year(labels[index], labels[before])
    if years == stated:
        return {}
    index, year = next(iter(stated.items()))
    first = labels[index]
    ways = [year, year - 1]
    if cells.start and first.unit in ("week", "month") and set(stated.values()) == {year}:
        numbers = [labels[at].number for at in stated if labels[at].unit == first.unit]
        likely = [way[0] for way in years_of(numbers, first.unit, cells.start, None, in_order=True)]
        ways = [way for way in ways if way in likely] or ways
    chosen = _chosen_year(cells, index, first, [cells.options.year] if cells.options.year else ways)
    return {at: own + chosen - year for at, own in years.items()}


def _starts_a_year(label: Label, before: Label) -> bool:
    unit = label.unit
    return (
        unit in ("week", "month", "quarter")
        and unit == before.unit
        and wraps([before.number, label.number], unit)
    )


def _chosen_year(cells: TimeCells, index: int, label: Label, years: list[int]) -> int:
    if len(years) > 1:
        choices = [Choice(option="year", value=str(year), label=f"It is in {year}") for year in years]
        raise doubt(f"{cells.about(index)}may be in either of two years; {either(choices)}", choices)
    reading = f"was read as {label.unit} {label.number} of {years[0]}; `year` and `periods` change that"
    cells.warnings.add("year_assumed", f"{cells.about(index)}{reading}", label.unit or "")
    return years[0]


def years_of_labels(cells: TimeCells, unit: Unit, labels: Mapping[int, Label], start: date) -> dict[int, int]:
    """The year of each label of one unit, as they run on from around `start`."""
    numbers = [label.number for label in labels.values()]
    ways = years_of(numbers, unit, start, cells.options.year, in_order=cells.is_wide)
    _chosen_year(cells, *next(iter(labels.items())), [way[0] for way in ways])
    return dict(zip(labels, ways[0], strict=True))


def yearless_days(cells: TimeCells, indices: Sequence[int]) -> dict[int, Span]:
    """Those of some stamps that are such as "4 Jan" or "04/01". Above columns they run on in small steps."""
    written = {index: orders for index in indices if (orders := without_year(cells.stamps[index].cell))}
    if not written:
        return {}
    first = next(iter(written))
    year = cells.options.year or cells.stamps[first].year
    start = cells.start or (date(year, 1, 1) if year else None)
    if start is None:
        raise bad_file(f"{cells.about(first)}has no year; set `year`, or give `calendar` in `defaults`")
    ways: dict[str, _Days] = {}
    for order in _ORDERS:
        days = {index: orders[order] for index, orders in written.items() if order in orders}
        fits = cells.options.date_order in (None, order) and len(days) == len(written)
        if fits and days not in ways.values() and (not cells.is_wide or _run(days, start, year)):
            ways[order] = days
    if len(ways) > 1:
        choices = [Choice(option="date_order", value=order, label=_ORDERS[order]) for order in ways]
        raise doubt(f"{cells.about(first)}may have the day or the month first; {either(choices)}", choices)
    if not ways:
        return {}
    [only] = ways.values()
    dates = _run(only, start, year) if cells.is_wide else _days_of_rows(cells, only, start)
    return {index: Span(day) for index, day in dates.items()}


def _run(days: _Days, start: date, year: int | None) -> dict[int, date]:
    """Empty unless each day follows the one before it closely."""
    (month, day), *later = days.values()
    try:
        firsts = (date(start.year + more, month, 1) for more in (-1, 0, 1))
        dates = [date(year or min(firsts, key=lambda first: abs(first - start)).year, month, day)]
        for month, day in later:
            dates.append(date(dates[-1].year + (month < dates[-1].month), month, day))
    except ValueError:
        return {}
    is_a_run = all(timedelta() <= after - before <= _LONGEST_STEP for before, after in pairwise(dates))
    return dict(zip(days, dates, strict=True)) if is_a_run else {}


def _days_of_rows(cells: TimeCells, days: _Days, start: date) -> dict[int, date]:
    """Each is in the year beside it, else in the year that its month would be given."""
    firsts: dict[int, int] = {}
    for index, (month, _) in days.items():
        if not cells.stamps[index].year:
            firsts.setdefault(month, index)
    labels = {index: Label("month", month) for month, index in firsts.items()}
    years = years_of_labels(cells, "month", labels, start) if labels else {}
    dates = {}
    for index, (month, day) in days.items():
        with suppress(ValueError):
            dates[index] = date(cells.stamps[index].year or years[firsts[month]], month, day)
    return dates
