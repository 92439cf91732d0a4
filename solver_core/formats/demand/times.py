"""From the cells that tell times to numbers of periods, or to spans of days."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from solver_core.formats.demand.date_spans import date_spans, yearless_days
from solver_core.formats.demand.numbering import counting_of, first_day, wraps, years_of
from solver_core.formats.demand.period_columns import Stamp
from solver_core.formats.demand.period_labels import MOST_IN_A_YEAR, Label, Unit, read_label
from solver_core.formats.demand.spans import Span, months_later
from solver_core.formats.messages import Choice, Warnings, bad_file, doubt, either, quoted
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.date_spellings import without_year
from solver_core.formats.sheets.dates import DateCells, settle_dates
from solver_core.formats.sheets.rows import cell_text
from solver_core.problem.fields import LAST_PERIOD

_ASKED: dict[str, Unit] = {"weeks": "week", "months": "month"}
_SOON = timedelta(days=62)


@dataclass(frozen=True)
class TimeCells:
    """The times of a sheet, and what else tells how they are meant.

    Attributes:
        stamps: In the file's order. Those of rows are all different; those of columns may repeat.
        place_of: Where the one at an index stands.
        start: The first day of the caller's calendar, if it has one.
        period: The length of that calendar's periods.
        is_wide: Whether each stands above a column.
        are_dates: Whether their header promises dates.
        is_forecast: Whether each stands for a whole period, as far as the headers tell.
    """

    stamps: Sequence[Stamp]
    place_of: Callable[[int], str]
    options: DemandOptions
    warnings: Warnings
    start: date | None
    period: str | None
    is_wide: bool
    are_dates: bool
    is_forecast: bool

    def about(self, index: int) -> str:
        place = self.place_of(index)
        return f"{place} " if self.is_wide else f"{place}: {quoted(self.stamps[index].cell)} "


@dataclass
class Times:
    """What each stamp stands for, by index. A sheet has `numbers` or `spans`, and never both.

    Attributes:
        unit: What the numbers count, if the sheet says.
        faults: Why a stamp is neither.
    """

    numbers: dict[int, int] = field(default_factory=dict)
    spans: dict[int, Span] = field(default_factory=dict)
    unit: Unit | None = None
    faults: dict[int, str] = field(default_factory=dict)
    lack_years: bool = False


def read_times(cells: TimeCells) -> Times:
    """Refuses the file where its times can be meant in two ways."""
    labels = _with_units(cells, _labels(cells))
    others = {index: stamp for index, stamp in enumerate(cells.stamps) if index not in labels}
    spans = _spans_of_dates(cells, others)
    times = Times(spans=spans)
    if labels and not spans and _are_counted(cells, labels):
        times = _counted(cells, labels)
    else:
        _add_spans(cells, labels, times)
        if labels and _count_from_the_start_too(cells, labels, times):
            times = _counted(cells, labels)
    order = f" in the order `{cells.options.date_order}`" if cells.options.date_order else ""
    is_dated = bool(spans) or cells.are_dates
    expected = (
        f"a date such as 2027-01-04{order}"
        if is_dated
        else "a period counted from 1, a week, a month or a date"
    )
    for index, stamp in enumerate(cells.stamps):
        if index not in times.numbers and index not in times.spans:
            times.faults.setdefault(index, f"expected {expected}, not {quoted(stamp.cell)}")
    return times


def _count_from_the_start_too(cells: TimeCells, labels: Mapping[int, Label], times: Times) -> bool:
    """Week 3 of a plan that starts in week 1 is period 3 either way."""
    if cells.is_wide or cells.start is None or times.spans.keys() != labels.keys():
        return False
    for index, label in labels.items():
        has_own_year = label.year != cells.stamps[index].year or label.is_named
        span = _counted_span(cells.start, label.unit, label.number)
        is_aligned = cells.period == "week" or cells.start.day == 1
        if has_own_year or label.unit != cells.period or times.spans[index] != span or not is_aligned:
            return False
    return len({label.year for label in labels.values()}) == 1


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
        labels[index] = label._replace(
            year=label.year or (None if label.unit in ("day", "workday") else stamp.year)
        )
    short = {i: label for i, label in labels.items() if label.is_named and without_year(cells.stamps[i].cell)}
    if short and not _are_months(cells, short):
        return {index: label for index, label in labels.items() if index not in short}
    return labels


def _are_months(cells: TimeCells, short: Mapping[int, Label]) -> bool:
    """Whether Jan-27 is January 2027, and not a day with no year."""
    if "month" in (cells.period, cells.stamps[0].hint.unit, _ASKED.get(cells.options.periods or "")):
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
    raise _asking(cells, index, "may be a week or a month", ("weeks", "months"))


def _asking(cells: TimeCells, index: int, question: str, answers: Sequence[str]) -> Exception:
    labels = {
        "counted": "They are counted from the start of the plan",
        "weeks": "They are the weeks of the year",
        "months": "They are the months of the year",
    }
    choices = [Choice(option="periods", value=answer, label=labels[answer]) for answer in answers]
    return doubt(f"{cells.about(index)}{question}; {either(choices)}", choices)


def _spans_of_dates(cells: TimeCells, stamps: Mapping[int, Stamp]) -> dict[int, Span]:
    first = {stamp.cell: index for index, stamp in reversed(list(stamps.items()))}
    column = DateCells(
        list(dict.fromkeys(s.cell for s in stamps.values())), lambda cell: cells.place_of(first[cell])
    )
    dates = settle_dates({"date": column}, cells.options.date_order, cells.warnings)["date"]
    spans = {index: Span(*dates[stamp.cell]) for index, stamp in stamps.items() if stamp.cell in dates}
    if cells.is_wide and (rest := {index: stamp for index, stamp in stamps.items() if index not in spans}):
        spans |= yearless_days(rest, cells.start, cells.options)
    spans = dict(sorted(spans.items()))
    asked = _ASKED.get(cells.options.periods or "")
    hints = {index: stamps[index].hint._replace(unit=asked or stamps[index].hint.unit) for index in spans}
    return date_spans(spans, hints, cells.period, is_forecast=cells.is_forecast, is_wide=cells.is_wide)


def _are_counted(cells: TimeCells, labels: dict[int, Label]) -> bool:
    """Whether the numbers count from the start of the plan. Bare ones that do not are given their unit."""
    if cells.options.periods == "counted" or any(label.is_ahead for label in labels.values()):
        return True
    index, first = next(iter(labels.items()))
    numbers = list(dict.fromkeys(label.number for label in labels.values()))
    years = {label.year for label in labels.values()}
    if cells.stamps[index].hint.is_fiscal and not cells.options.periods and (cells.start or years != {None}):
        raise _asking(
            cells,
            index,
            "is of a fiscal year",
            ("counted", f"{first.unit}s" if first.unit == "week" else "months"),
        )
    if cells.start is None:
        is_dated = len(years) > 1 or any(label.year and label.of_year for label in labels.values())
        if (
            not is_dated
            and first.unit in ("week", "month")
            and not first.is_named
            and numbers[0] > 1
            and wraps(numbers, first.unit)
        ):
            remedy = "give `calendar` in `defaults`, or set `periods` to `counted`"
            raise bad_file(
                f"{cells.about(index)}is one of {first.unit}s that go on into the next year; {remedy}"
            )
        return not is_dated
    if any(label.of_year or label.year for label in labels.values()):
        return False
    unit = first.unit
    if unit is None and cells.is_wide:
        unit = (
            "month"
            if numbers == list(range(1, 13)) or wraps(numbers, "month")
            else "week"
            if cells.period == "week"
            else None
        )
        if unit == "month" and cells.period != "month":
            raise _asking(cells, index, "may be a period or a month", ("counted", "months"))
        unit = unit or ("month" if cells.period == "month" else None)
    if unit not in ("week", "month"):
        return True
    counting = counting_of(numbers, unit, cells.start)
    if counting is None:
        question = f"may be counted from {cells.start}, or be a {unit} of the year"
        raise _asking(cells, index, question, ("counted", f"{unit}s"))
    if counting == "of_year":
        labels |= {index: label._replace(unit=label.unit or unit) for index, label in labels.items()}
    return counting == "counted"


def _counted(cells: TimeCells, labels: Mapping[int, Label]) -> Times:
    first = next(iter(labels.values()))
    numbers = {index: label.number + label.is_ahead for index, label in labels.items()}
    if first.is_named:
        numbers = _months_in_turn(cells, numbers)
    may_start_at_0 = cells.is_wide or cells.options.periods or first.unit not in (None, "period")
    if min(numbers.values()) == 0 and may_start_at_0:
        zero = next(index for index, number in numbers.items() if number == 0)
        cells.warnings.add(
            "periods_from_zero", f"{cells.about(zero)}is period 1, since the count starts at 0"
        )
        numbers = {index: number + 1 for index, number in numbers.items()}
    times = Times(
        {index: number for index, number in numbers.items() if 1 <= number <= LAST_PERIOD}, unit=first.unit
    )
    units = {label.unit for label in labels.values()} - {None, "period"}
    if units <= {cells.period} or (cells.period is None and len(units) == 1):
        return times
    if cells.start is None:
        message = "is not of the length of the other periods; give `calendar` in `defaults`, with its `start`"
        raise bad_file(
            f"{cells.about(next(i for i, label in labels.items() if label.unit != cells.period))}{message}"
        )
    return Times(
        spans={i: _counted_span(cells.start, labels[i].unit, number) for i, number in times.numbers.items()},
        unit=first.unit,
    )


def _months_in_turn(cells: TimeCells, numbers: dict[int, int]) -> dict[int, int]:
    """With no calendar, the first month that is named is period 1."""
    months = list(numbers.values())
    years = years_of(months, "month", date(2001, months[0], 1), 2001, in_order=cells.is_wide)[0]
    counts = [year * 12 + month for year, month in zip(years, months, strict=True)]
    return {index: count - min(counts) + 1 for index, count in zip(numbers, counts, strict=True)}


def _counted_span(start: date, unit: Unit | None, number: int) -> Span:
    if unit in ("month", "quarter"):
        return Span(months_later(start, (number - 1) * (3 if unit == "quarter" else 1)), unit)
    if unit == "workday":
        weeks, rest = divmod(min(start.weekday(), 5) + number - 1, 5)
        return Span(start + timedelta(days=7 * weeks + rest - start.weekday()))
    return (
        Span(start + timedelta(weeks=number - 1), unit)
        if unit == "week"
        else Span(start + timedelta(days=number - 1))
    )


def _add_spans(cells: TimeCells, labels: Mapping[int, Label], times: Times) -> None:
    years = {index: label.year for index, label in labels.items()}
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
            years |= _years(cells, unit, {index: labels[index].number for index in indices}, start)
            times.lack_years = True
    for index, year in years.items():
        label = labels[index]
        if year and label.unit and label.unit in MOST_IN_A_YEAR:
            try:
                times.spans[index] = Span(first_day(label.unit, year, label.number), label.unit)
            except ValueError:
                times.faults[index] = f"{year} has no {label.unit} {label.number}"


def _years(cells: TimeCells, unit: Unit, numbers: Mapping[int, int], start: date) -> dict[int, int]:
    ways = years_of(list(numbers.values()), unit, start, cells.options.year, in_order=cells.is_wide)
    index, number = next(iter(numbers.items()))
    if len(ways) > 1:
        choices = [Choice(option="year", value=str(way[0]), label=f"It is in {way[0]}") for way in ways]
        raise doubt(f"{cells.about(index)}names no year; {either(choices)}", choices)
    reading = f"was read as {unit} {number} of {ways[0][0]}; `year` and `periods` change that"
    cells.warnings.add("year_assumed", f"{cells.about(index)}{reading}", unit)
    return dict(zip(numbers, ways[0], strict=True))
