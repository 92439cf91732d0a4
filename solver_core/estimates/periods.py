"""From days to periods. Days round up: goods that take 10 days cannot serve a demand 7 days away."""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from solver_core.problem.calendar import PeriodLength

Days = NDArray[np.int64]
Law = NDArray[np.float64]

_WEEK = 7
_WORKING_WEEK = 5
_COUNTED_DAYS = {"day": 1, "workday": 1, "week": _WEEK, "month": 365.25 / 12}
# Every lead time with any weight widens a plan's window, so the remotest join their neighbours.
_NEGLIGIBLE = 1e-3
_DIGITS = 6


def periods_for(days: float, period: PeriodLength) -> int:
    """The periods that so many calendar days may take, whichever day they start on."""
    if period == "workday":
        weeks, rest = divmod(ceil(days), _WEEK)
        return weeks * _WORKING_WEEK + min(rest, _WORKING_WEEK)
    return ceil(days / _COUNTED_DAYS[period])


def counted_span(days: float, period: PeriodLength) -> int:
    """So many calendar days, as counted days."""
    return periods_for(days, "workday" if period == "workday" else "day")


def counted_days(ordinals: Days, period: PeriodLength) -> Days:
    """Dates on the scale on which lead times are measured: every day, or for `workday` Monday to Friday.

    `ordinals` are as `date.toordinal` gives them. A weekend counts as the Monday after it.
    """
    if period != "workday":
        return ordinals
    weeks, weekday = np.divmod(ordinals - 1, _WEEK)
    return np.asarray(weeks * _WORKING_WEEK + np.minimum(weekday, _WORKING_WEEK))


def ordinals_of(days: Days, period: PeriodLength) -> Days:
    """The inverse of `counted_days`."""
    if period != "workday":
        return days
    weeks, weekday = np.divmod(days, _WORKING_WEEK)
    return np.asarray(weeks * _WEEK + weekday + 1)


def by_period(law: Law, period: PeriodLength) -> Law:
    """A law by counted days, as one by periods."""
    periods = np.ceil(np.arange(len(law)) / _COUNTED_DAYS[period]).astype(np.int64)
    return np.asarray(np.bincount(periods, law), dtype=np.float64)


def median_of(law: Law) -> int:
    """The longer one, where there are two."""
    return int(np.searchsorted(law.cumsum(), 0.5 + 1e-9))


def as_weights(law: Law) -> dict[str, float]:
    """A law as an instance takes it: rounded, without its zeros, and summing to 1."""
    reached = law.cumsum() / law.sum()
    reached[reached < _NEGLIGIBLE] = 0
    reached[reached > 1 - _NEGLIGIBLE] = 1
    weights = np.diff(reached.round(_DIGITS), prepend=0).round(_DIGITS).tolist()
    return {str(length): weight for length, weight in enumerate(weights) if weight > 0}
