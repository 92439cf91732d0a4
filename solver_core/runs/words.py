"""Dates and quantities as they stand in a reason."""

from datetime import date

from solver_core.problem.calendar import Calendar


def date_of(calendar: Calendar | None, period: int | None) -> date | None:
    """The period's first day, if it has one: an open order may lie past the calendar's last year."""
    try:
        return calendar.date_of(period) if calendar and period else None
    except (OverflowError, ValueError):
        return None


def day(when: date) -> str:
    return f"{when.day} {when:%b} {when.year}"


def period_name(calendar: Calendar | None, period: int) -> str:
    """Such as "8 Mar 2027", or "period 2" with no calendar."""
    first_day = date_of(calendar, period)
    return day(first_day) if first_day else f"period {period}"


def during(calendar: Calendar | None, period: int) -> str:
    """Such as "in the week of 8 Mar 2027"."""
    name = period_name(calendar, period)
    if calendar is None:
        return f"in {name}"
    return f"in the {calendar.period} of {name}" if calendar.period in ("week", "month") else f"on {name}"


def about(quantity: float) -> str:
    """A quantity with no more digits than a forecast deserves."""
    return f"{quantity:,.0f}" if abs(quantity) >= 1 else f"{quantity:.2g}"


def percent(probability: float) -> str:
    """Never 100% for what is not certain."""
    return "over 99%" if 0.99 < probability < 1 - 1e-9 else f"{probability:.0%}"
