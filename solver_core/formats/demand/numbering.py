"""What the numbers of periods count: from the start of the plan, or the weeks or months of which year."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal

from solver_core.formats.demand.period_labels import Unit

Counting = Literal["counted", "of_year"]

_CYCLE: dict[Unit, int] = {"week": 52, "month": 12, "quarter": 4}
# A plan that is counted from its start may begin with a few empty periods, but hardly with this many.
_LATE_START: dict[Unit, int] = {"week": 5, "month": 3}
_HALF_A_YEAR = timedelta(days=183)
_TWO_MONTHS = timedelta(days=62)


def position_in_year(day: date, unit: Unit) -> tuple[int, int]:
    """The year of a day, and the number of its week, month or quarter."""
    if unit == "week":
        return day.isocalendar().year, day.isocalendar().week
    return day.year, day.month if unit == "month" else (day.month + 2) // 3


def first_day(unit: Unit, year: int, number: int) -> date:
    """Weeks are those of ISO 8601. Raises `ValueError` if the year has no such period."""
    if unit == "week":
        return date.fromisocalendar(year, number, 1)
    return date(year, number if unit == "month" else 3 * number - 2, 1)


def wraps(numbers: Sequence[int], unit: Unit) -> bool:
    """Whether they go from the end of a year to the start of the next."""
    cycle = _CYCLE[unit]
    steps = pairwise(numbers)
    return max(numbers) <= cycle + (unit == "week") and any(
        a >= cycle - (unit == "week") and b <= 1 + (unit == "week") for a, b in steps
    )


def counting_of(numbers: Sequence[int], unit: Unit, start: date) -> Counting | None:
    """How bare weeks or months are meant, or None if both ways are likely.

    Args:
        numbers: The different ones, in the file's order.
        unit: `week` or `month`.
        start: The first day of the plan.
    """
    cycle = _CYCLE[unit]
    now = position_in_year(start, unit)[1]
    low = min(numbers)
    high = max(numbers)
    if low == 0 or high > cycle + (unit == "week"):
        return "counted"
    if wraps(numbers, unit) and numbers[0] > cycle // 2 and len(numbers) < high:
        return "of_year"
    if now == 1:
        return "counted"
    if low == 1:
        if numbers[0] == now and wraps(numbers, unit):
            return "of_year"
        return None if high >= cycle else "counted"
    if high >= now:
        return "of_year" if low >= _LATE_START[unit] or low == now else None
    return "counted" if low < _LATE_START[unit] and now < cycle * 3 // 4 else None


def years_of(
    numbers: Sequence[int], unit: Unit, start: date, first_year: int | None, *, in_order: bool
) -> list[list[int]]:
    """The likely ways to give each week, month or quarter its year. There is at least one.

    Args:
        numbers: In the file's order.
        unit: What they count.
        start: The first day of the plan.
        first_year: That of the first, if the caller gave it.
        in_order: Whether they surely follow one another, as columns do.
    """
    cycle = _CYCLE[unit]
    year, now = position_in_year(start, unit)
    steps = [(later - earlier) % cycle for earlier, later in pairwise(numbers)]
    is_a_run = all(step <= cycle // 4 for step in steps) and (in_order or sum(steps) <= cycle)
    if not is_a_run and not (in_order and list(numbers) == sorted(numbers)):
        years = [year + _years_ahead(number, numbers, now, cycle) for number in numbers]
        return [[own + (first_year or years[0]) - years[0] for own in years]]
    ahead = [0]
    for earlier, later in pairwise(numbers):
        ahead.append(ahead[-1] + (later < earlier))
    if first_year is None:
        first_year = next(
            y for y in (year - 1, year, year + 1) if (y + ahead[-1], numbers[-1]) >= (year, now)
        )
        if first_year < year and numbers[0] >= now and numbers[0] - now <= cycle // 2:
            first_year = year
        if _about(unit, first_year, numbers[0]) > start + _HALF_A_YEAR and first_year > year:
            first_year = year
        began_long_ago = _about(unit, first_year, numbers[0]) < start - _HALF_A_YEAR
        if began_long_ago and _about(unit, first_year + 1, numbers[0]) <= start + _TWO_MONTHS:
            return [[y + more for more in ahead] for y in (first_year, first_year + 1)]
    return [[first_year + more for more in ahead]]


def _about(unit: Unit, year: int, number: int) -> date:
    return date(year, 1, 1) + timedelta(days=(min(number, _CYCLE[unit]) - 1) * 365 // _CYCLE[unit])


def _years_ahead(number: int, numbers: Sequence[int], now: int, cycle: int) -> int:
    """For rows in no order: what is long past is next year's, and a stray at the year's end last year's."""
    if number < now:
        return int(now - number >= cycle // 2)
    lately = cycle + now - cycle // 8
    is_a_stray = number >= lately and not any(lately - cycle // 4 <= other < lately for other in numbers)
    return -int(is_a_stray)
