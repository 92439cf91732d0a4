"""When an open order will come."""

from collections.abc import Callable
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from solver_core.estimates.periods import Law, as_weights, counted_days, ordinals_of
from solver_core.problem.calendar import Calendar


class Arrival(NamedTuple):
    """An open order as a scheduled receipt.

    Attributes:
        period: The first period that it can serve if it comes on `due`, or today if that is past.
        due: The order's due date, else the day on which it would usually come.
        delays: Weights by periods late.
        basis: What the delays rest on, in a sentence.
    """

    period: int
    due: date
    delays: dict[str, float]
    basis: str


class Waiting(NamedTuple):
    """The law of the counted days from `since` to an arrival, and the number of orders that it rests on."""

    since: date
    law: Law
    orders: int


def days_after(day: date, days: int, calendar: Calendar) -> date:
    """The date so many counted days later."""
    ordinal = int(ordinals_of(np.array(_counted(day, calendar) + days), calendar.period))
    return date.fromordinal(min(ordinal, date.max.toordinal()))


def arrival(
    waiting: Waiting, due: date, usual_days: int, calendar: Calendar, basis: str, receiving: int
) -> Arrival:
    """The arrival of an order that has not come by the calendar's start.

    Args:
        waiting: How long such orders take.
        due: When this one is due. It does not come earlier.
        usual_days: The counted days that a new order would take.
        calendar: The periods of the plan.
        basis: Passed on.
        receiving: The counted days from its receipt until it can be used.
    """
    today = _counted(calendar.start, calendar)
    due_day = _counted(due, calendar)
    days = _counted(waiting.since, calendar) + np.arange(len(waiting.law))
    overdue = today - due_day
    # An order that is not overdue may yet come today.
    is_possible = (waiting.law > 0) & (days >= today + (overdue > 0))
    weights = waiting.law[is_possible] * waiting.orders
    days = days[is_possible].clip(min=due_day)
    if overdue > 0:
        # Few orders were ever this late, or none. So one more is imagined, which may take as long again as
        # it is overdue, but no longer than a new order.
        more = np.arange(min(overdue, usual_days) + 1)
        days = np.concatenate((days, today + more))
        weights = np.concatenate((weights, np.full(len(more), 1 / len(more))))
    elif not len(days):
        days = np.array([due_day])
        weights = np.ones(1)
    period_from = _periods(calendar)
    period = period_from(days_after(max(due, calendar.start), receiving, calendar).toordinal())
    late = [
        max(period_from(day) - period, 0) for day in ordinals_of(days + receiving, calendar.period).tolist()
    ]
    return Arrival(period, due, as_weights(np.asarray(np.bincount(late, weights), dtype=np.float64)), basis)


def _counted(day: date, calendar: Calendar) -> int:
    return int(counted_days(np.array(day.toordinal()), calendar.period))


@lru_cache(maxsize=4)
def _periods(calendar: Calendar) -> Callable[[int], int]:
    """From a date's ordinal to the first period that goods can serve if they come then."""

    @cache
    def period_from(ordinal: int) -> int:
        day = max(date.fromordinal(min(ordinal, date.max.toordinal())), calendar.start)
        period = max(calendar.period_of(day), 1)
        return period + (calendar.date_of(period) < day)

    return period_from
