"""Periods that are counted from the start of the plan, and not named by the year."""

from collections.abc import Mapping
from datetime import date, timedelta

from solver_core.formats.demand.numbering import counting_of, wraps, years_of
from solver_core.formats.demand.period_labels import Label, Unit, read_label
from solver_core.formats.demand.spans import Span, months_later
from solver_core.formats.demand.time_cells import TimeCells, Times, asking
from solver_core.formats.messages import bad_file
from solver_core.problem.calendar import Calendar
from solver_core.problem.fields import LAST_PERIOD


def are_counted(cells: TimeCells, labels: Mapping[int, Label]) -> bool:
    """Whether the numbers count from the start of the plan. Refuses the file if that cannot be told."""
    if cells.options.periods == "counted" or any(label.is_ahead for label in labels.values()):
        return True
    index, first = next(iter(labels.items()))
    has_years = any(label.year for label in labels.values())
    if not cells.options.periods and (cells.start or has_years):
        _refuse_fiscal_periods(cells, labels)
    if cells.start is None:
        return _are_counted_with_no_calendar(cells, labels)
    if has_years or any(label.of_year for label in labels.values()):
        return False
    unit = first.unit or unit_of_bare_numbers(cells, labels)
    if unit == "period" and cells.is_wide:
        _refuse_periods_of_a_year(cells, labels)
    if unit not in ("week", "month"):
        return True
    counting = counting_of(_numbers(labels), unit, cells.start)
    if counting is None:
        question = f"may be counted from {cells.start}, or be a {unit} of the year"
        raise asking(cells, index, question, ("counted", f"{unit}s"))
    return counting == "counted"


def _refuse_fiscal_periods(cells: TimeCells, labels: Mapping[int, Label]) -> None:
    """A month's name is the same in any fiscal year, but that year need not be the month's own."""
    for index, label in labels.items():
        stamp = cells.stamps[index]
        if stamp.hint.is_fiscal and (stamp.year or not label.is_named):
            remedy = "; if that is not the calendar's, list its column in `ignore_columns`"
            answer = "weeks" if label.unit == "week" else "months"
            raise asking(
                cells, index, f"is of a fiscal year{remedy if label.is_named else ''}", ("counted", answer)
            )


def _refuse_periods_of_a_year(cells: TimeCells, labels: Mapping[int, Label]) -> None:
    """Periods that are counted never go back to 1."""
    numbers = _numbers(labels)
    index = next(iter(labels))
    for unit in ("month", "week"):
        if wraps(numbers, unit):
            raise asking(cells, index, "is one of periods that start again at 1", ("counted", f"{unit}s"))


def _numbers(labels: Mapping[int, Label]) -> list[int]:
    return list(dict.fromkeys(label.number for label in labels.values()))


def _are_counted_with_no_calendar(cells: TimeCells, labels: Mapping[int, Label]) -> bool:
    years = {label.year for label in labels.values()}
    if len(years) > 1 or any(label.year and label.of_year for label in labels.values()):
        return False
    index, first = next(iter(labels.items()))
    numbers = _numbers(labels)
    if (
        first.unit in ("week", "month")
        and not first.is_named
        and numbers[0] > 1
        and wraps(numbers, first.unit)
    ):
        message = f"is one of {first.unit}s that go on into the next year"
        remedy = "give `calendar` in `defaults`, or set `periods` to `counted`"
        raise bad_file(f"{cells.about(index)}{message}; {remedy}")
    return True


def unit_of_bare_numbers(cells: TimeCells, labels: Mapping[int, Label]) -> Unit | None:
    """Above columns they count the calendar's weeks or months, though 1 to 12 may be months in any."""
    if not cells.is_wide:
        return None
    if cells.period == "month":
        return "month"
    numbers = _numbers(labels)
    if numbers == list(range(1, 13)) or wraps(numbers, "month"):
        raise asking(cells, next(iter(labels)), "may be a period or a month", ("counted", "months"))
    return "week" if cells.period == "week" else None


def count_from_the_start_too(cells: TimeCells, labels: Mapping[int, Label], times: Times) -> bool:
    """Week 3 of a plan that starts in week 1 is period 3 either way."""
    if cells.is_wide or cells.start is None or times.spans.keys() != labels.keys():
        return False
    for index, label in labels.items():
        alone = read_label(cells.stamps[index].cell, cells.stamps[index].hint)
        has_own_year = alone is None or alone.year or label.is_named
        span = _counted_span(cells.start, label.unit, label.number)
        is_aligned = cells.period == "week" or cells.start.day == 1
        if has_own_year or label.unit != cells.period or times.spans[index] != span or not is_aligned:
            return False
    return len({label.year for label in labels.values()}) == 1


def counted_times(cells: TimeCells, labels: Mapping[int, Label]) -> Times:
    """Numbers of periods, or spans if what is counted is not the calendar's period."""
    first = next(iter(labels.values()))
    numbers = {index: label.number + label.is_ahead for index, label in labels.items()}
    if first.is_named:
        numbers = _months_in_turn(cells, numbers)
    may_start_at_0 = cells.is_wide or cells.options.periods or first.unit not in (None, "period")
    if min(numbers.values()) == 0 and may_start_at_0:
        zero = cells.about(next(index for index, number in numbers.items() if number == 0))
        cells.warnings.add("periods_from_zero", f"{zero}is period 1, since the count starts at 0")
        numbers = {index: number + 1 for index, number in numbers.items()}
    numbers = {index: number for index, number in numbers.items() if 1 <= number <= LAST_PERIOD}
    units = {label.unit for label in labels.values()} - {None, "period"}
    if units <= {cells.period} or (cells.period is None and len(units) == 1):
        return Times(numbers, unit=first.unit)
    if cells.start is None:
        odd = cells.about(next(index for index, label in labels.items() if label.unit != cells.period))
        remedy = "give `calendar` in `defaults`, with its `start`"
        raise bad_file(f"{odd}is not of the length of the other periods; {remedy}")
    spans = {index: _counted_span(cells.start, labels[index].unit, n) for index, n in numbers.items()}
    return Times(spans=spans, unit=first.unit)


def _months_in_turn(cells: TimeCells, numbers: dict[int, int]) -> dict[int, int]:
    """With no calendar, the first month that is named is period 1."""
    months = list(numbers.values())
    years = years_of(months, "month", date(2001, months[0], 1), 2001, in_order=cells.is_wide)[0]
    counts = [year * 12 + month for year, month in zip(years, months, strict=True)]
    return {index: count - min(counts) + 1 for index, count in zip(numbers, counts, strict=True)}


def _counted_span(start: date, unit: Unit | None, number: int) -> Span:
    before = number - 1
    if unit in ("month", "quarter"):
        return Span(months_later(start, before * (3 if unit == "quarter" else 1)), unit)
    if unit == "week":
        return Span(start + timedelta(weeks=before), unit)
    if unit == "workday":
        return Span(Calendar(start=start, period="workday").date_of(number))
    return Span(start + timedelta(days=before))
