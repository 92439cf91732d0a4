"""From the cells that tell times to numbers of periods, or to spans of days."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from solver_core.formats.demand.counted import (
    are_counted,
    count_from_the_start_too,
    counted_times,
    unit_of_bare_numbers,
)
from solver_core.formats.demand.date_spans import date_spans, range_of_days
from solver_core.formats.demand.false_weeks import refuse_false_weeks
from solver_core.formats.demand.numbering import first_day, wraps
from solver_core.formats.demand.period_columns import Stamp
from solver_core.formats.demand.period_labels import MOST_IN_A_YEAR, Label, Unit, read_label
from solver_core.formats.demand.spans import Span
from solver_core.formats.demand.time_cells import TimeCells, Times, asking
from solver_core.formats.demand.years import across_new_year, yearless_days, years_of_labels
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.date_spellings import without_year
from solver_core.formats.sheets.dates import DateCells, settle_dates
from solver_core.formats.sheets.rows import cell_text

_ASKED: dict[str, Unit] = {"weeks": "week", "months": "month", "quarters": "quarter"}
_DAYS = ("day", "workday")
_SOON = timedelta(days=62)


def read_times(cells: TimeCells) -> Times:
    """Refuses the file where its times can be meant in two ways."""
    labels = _labels(cells)
    refuse_false_weeks(cells, labels)
    labels = _with_units(cells, labels)
    others = {index: stamp for index, stamp in enumerate(cells.stamps) if index not in labels}
    times = Times()
    _add_dates(cells, others, times)
    has_dates = bool(times.spans)
    if labels and not has_dates and are_counted(cells, labels):
        times = counted_times(cells, labels)
        times.are_counted = True
    else:
        if not has_dates and any(label.unit is None for label in labels.values()):
            unit = unit_of_bare_numbers(cells, labels)
            labels = {index: label._replace(unit=label.unit or unit) for index, label in labels.items()}
        _add_spans(cells, labels, times)
        if labels and count_from_the_start_too(cells, labels, times):
            times = counted_times(cells, labels)
    order = f" in the order `{cells.options.date_order}`" if cells.options.date_order else ""
    is_dated = bool(times.spans) or cells.are_dates
    expected = (
        f"a date such as 2027-01-04{order}"
        if is_dated
        else "a period counted from 1, a week, a month or a date"
    )
    for index, stamp in enumerate(cells.stamps):
        if index not in times.numbers and index not in times.spans:
            times.faults.setdefault(index, f"expected {expected}, not {quoted(stamp.cell)}")
    return times


def _labels(cells: TimeCells) -> dict[int, Label]:
    near = cells.start.year if cells.start else None
    asked = _ASKED.get(cells.options.periods or "")
    labels = {}
    for index, stamp in enumerate(cells.stamps):
        hint = stamp.hint._replace(unit=asked, of_year=True) if asked else stamp.hint
        if isinstance(stamp.cell, date) or not (label := read_label(stamp.cell, hint, near)):
            continue
        if cells.are_dates and label.unit is None and label.year is None:
            continue
        labels[index] = label._replace(year=label.year or (None if label.unit in _DAYS else stamp.year))
    short = {i: label for i, label in labels.items() if label.is_named and without_year(cells.stamps[i].cell)}
    if short and not _are_months(cells, short):
        return {index: label for index, label in labels.items() if index not in short}
    return labels


def _are_months(cells: TimeCells, short: Mapping[int, Label]) -> bool:
    """Whether Jan-27 is January 2027, and not a day with no year."""
    if "month" in (cells.stamps[0].hint.unit, _ASKED.get(cells.options.periods or "")):
        return True
    if cells.period == "month" and not any(
        cell_text(cells.stamps[index].cell)[0].isdigit() for index in short
    ):
        return True
    years = {label.year or 0 for label in short.values()}
    is_near = (
        all(-2 <= year - cells.start.year <= 5 for year in years)
        if cells.start
        else max(years) - min(years) <= 3
    )
    days = sum(bool(without_year(stamp.cell)) for stamp in cells.stamps)
    is_whole = cells.is_wide or cells.is_forecast or not cells.are_dates
    is_steady = len(years) < len({(label.year, label.number) for label in short.values()})
    return is_near and days == len(short) and (is_steady or (is_whole and len(short) <= 2))


def _with_units(cells: TimeCells, labels: dict[int, Label]) -> dict[int, Label]:
    """Tells whether 2027/10 is a week or a month, where no header does."""
    vague = {i: label for i, label in labels.items() if label.unit in (None, "period") and label.year}
    is_written = any(label.of_year for label in vague.values())
    if not is_written and len({label.year for label in vague.values()}) <= 1:
        return labels | {index: label._replace(year=None) for index, label in vague.items()}
    unit = _unit_of(cells, vague)
    return labels | {index: label._replace(unit=unit, of_year=True) for index, label in vague.items()}


def _unit_of(cells: TimeCells, vague: Mapping[int, Label]) -> Unit:
    numbers = [label.number for label in vague.values()]
    index = next(iter(vague))
    text = cell_text(cells.stamps[index].cell)
    if max(numbers) > MOST_IN_A_YEAR["month"] + 1:
        return "week"
    year, number = min((label.year or 0, label.number) for label in vague.values())
    if max(numbers) <= MOST_IN_A_YEAR["month"] and number:
        if cells.start is None or cells.period == "month" or wraps(numbers, "month"):
            return "month"
        last_year, last = max((label.year or 0, max(label.number, 1)) for label in vague.values())
        weeks_are_over = first_day("week", last_year, last) < cells.start
        is_soon = first_day("month", year, number) < cells.start + _SOON
        if weeks_are_over or (is_soon and not text.isdecimal()) or text[4:5] == "-":
            cells.warnings.add(
                "unit_assumed", f"{cells.about(index)}was read as a month; `periods` changes that"
            )
            return "month"
    elif max(numbers) > MOST_IN_A_YEAR["month"] and cells.period == "week":
        return "week"
    raise asking(cells, index, "may be a week or a month", ("weeks", "months"))


def _add_dates(cells: TimeCells, stamps: Mapping[int, Stamp], times: Times) -> None:
    first = {stamp.cell: index for index, stamp in reversed(list(stamps.items()))}
    column = DateCells(
        list(dict.fromkeys(s.cell for s in stamps.values())), lambda cell: cells.place_of(first[cell])
    )
    dates = settle_dates({"date": column}, cells.options.date_order, cells.warnings)["date"]
    spans = {index: Span(*dates[stamp.cell]) for index, stamp in stamps.items() if stamp.cell in dates}
    # Among rows with whole dates, one with no year is a slip.
    if cells.is_wide or not spans:
        spans |= yearless_days(cells, [index for index in stamps if index not in spans])
    spans = dict(sorted(spans.items()))
    ranges = {i: range_of_days(span.first, stamps[i]) for i, span in spans.items() if stamps[i].until}
    for index in (index for index, span in ranges.items() if span is None):
        fault = f"{quoted(stamps[index].until)} is no day in the year from {quoted(stamps[index].cell)}"
        times.faults[index] = (
            fault if cells.is_wide else f"{fault}; `ignore_columns` can leave out its column"
        )
    asked = _ASKED.get(cells.options.periods or "")
    hints = {index: stamps[index].hint._replace(unit=asked or stamps[index].hint.unit) for index in spans}
    spans = date_spans(spans, hints, cells.period, is_forecast=cells.is_forecast, is_wide=cells.is_wide)
    times.spans |= {index: kept for index, span in spans.items() if (kept := ranges.get(index, span))}


def _add_spans(cells: TimeCells, labels: Mapping[int, Label], times: Times) -> None:
    years = {index: label.year for index, label in labels.items()}
    if cells.is_wide:
        years |= across_new_year(cells, labels)
    yearless: dict[Unit, list[int]] = defaultdict(list)
    for index, label in labels.items():
        is_sure = label.of_year or not times.spans
        if (
            label.unit
            and label.year is None
            and is_sure
            and 1 <= label.number <= MOST_IN_A_YEAR.get(label.unit, 0)
        ):
            yearless[label.unit].append(index)
    start = cells.start or min((span.first for span in times.spans.values()), default=None)
    for unit, indices in yearless.items():
        if start:
            years |= years_of_labels(cells, unit, {index: labels[index] for index in indices}, start)
            times.lack_years = True
    for index, year in years.items():
        label = labels[index]
        if year and label.unit and label.unit in MOST_IN_A_YEAR:
            try:
                times.spans[index] = Span(first_day(label.unit, year, label.number), label.unit)
            except ValueError:
                times.faults[index] = f"{year} has no {label.unit} {label.number}"
