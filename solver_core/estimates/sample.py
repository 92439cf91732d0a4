"""One supplier's orders as columns of numbers, less what cannot be true."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solver_core.estimates.orders import Delivery
from solver_core.estimates.periods import Days, Law, counted_days
from solver_core.estimates.survival import kaplan_meier
from solver_core.problem.calendar import PeriodLength

Flags = NDArray[np.bool_]

# The fewest orders whose median is not a single fluke.
FEW_ORDERS = 3
_YEAR = 365
_LONGEST_POSSIBLE = 5 * _YEAR
# A lead time this far beyond all others has another cause than delay.
_OUT_OF_REACH = _YEAR // 2
_NO_DATE = 0


class Clock(NamedTuple):
    """How time is counted. Without `today`, open orders have no age and are left out."""

    today: date | None
    period: PeriodLength
    receiving_days: int = 0


@dataclass(frozen=True)
class Sample:
    """Arrays with an entry for each delivery or open order, oldest order first. Days are counted days."""

    items: NDArray[np.int64]
    ordered: Days
    # From the order to the receipt, or to today if it is open.
    days: Days
    # The same as a calendar counts them, and with no days for receiving.
    calendar_days: Days
    # Counted from the due date, where `has_due`. Early counts as on time.
    days_late: Days
    has_due: Flags
    is_open: Flags
    shares: NDArray[np.float64]
    # The share, less for an older order.
    weights: NDArray[np.float64]

    def __getitem__(self, which: Flags | NDArray[np.int64]) -> Self:
        return type(self)(**{name: column[which] for name, column in vars(self).items()})

    def law(self) -> Law:
        return kaplan_meier(self.days, self.is_open, self.weights)


class Screened(NamedTuple):
    """A supplier's usable orders, and the item of each of the others."""

    sample: Sample
    mistyped: NDArray[np.int64]
    forgotten: NDArray[np.int64]


def screen(deliveries: Sequence[Delivery], items: Sequence[int], clock: Clock) -> Screened:
    """Measures a supplier's orders as they stood on `clock.today`. `items` numbers the item of each."""
    item = np.array(items, dtype=np.int64)
    ordered = _ordinals([delivery.ordered for delivery in deliveries])
    received = _ordinals([delivery.received for delivery in deliveries])
    due = _ordinals([delivery.due for delivery in deliveries])
    shares = np.array([delivery.share for delivery in deliveries], dtype=np.float64)
    today = (clock.today or date.max).toordinal()

    is_mistyped = _has_mistyped_year(received - ordered, received != _NO_DATE, item)
    is_open = (received == _NO_DATE) | (received > today)
    ended = np.where(is_open, today, received)
    is_known = ~is_mistyped & (ordered <= today) & (~is_open | (clock.today is not None))
    longest = (ended - ordered)[is_known & ~is_open].max(initial=0)
    is_forgotten = is_known & (ended - ordered > longest + _OUT_OF_REACH)

    kept = np.flatnonzero(is_known & ~is_forgotten)
    kept = kept[ordered[kept].argsort(kind="stable")]
    start = counted_days(ordered[kept], clock.period)
    lateness = counted_days(ended[kept], clock.period) - counted_days(due[kept], clock.period)
    sample = Sample(
        items=item[kept],
        ordered=start,
        days=counted_days(ended[kept] + clock.receiving_days, clock.period) - start,
        calendar_days=(ended - ordered)[kept],
        days_late=lateness.clip(min=0),
        has_due=due[kept] >= ordered[kept],
        is_open=is_open[kept],
        shares=shares[kept],
        weights=shares[kept] * _recency(ordered[kept]),
    )
    return Screened(sample, item[is_mistyped], item[is_forgotten])


def _ordinals(dates: Sequence[date | None]) -> Days:
    return np.array([day.toordinal() if day else _NO_DATE for day in dates], dtype=np.int64)


def _has_mistyped_year(days: Days, is_delivered: Flags, items: NDArray[np.int64]) -> Flags:
    """The deliveries of a year or more that are cut off from the rest, unless their item is like that."""
    is_mistyped = is_delivered & (days > _LONGEST_POSSIBLE)
    possible = np.sort(days[is_delivered & ~is_mistyped])
    slower_half = possible[(len(possible) - 1) // 2 :]
    cut_off = slower_half[1:][np.diff(slower_half) > _OUT_OF_REACH]
    if len(cut_off):
        is_suspect = is_delivered & ~is_mistyped & (days >= max(cut_off[0], _YEAR))
        is_mistyped |= is_suspect
        has_a_few = np.bincount(items, is_delivered) >= FEW_ORDERS
        for item in np.unique(items[is_suspect & has_a_few[items]]):
            is_own = is_delivered & (items == item)
            is_mistyped &= ~(is_own & is_suspect & (days <= np.median(days[is_own]) + _OUT_OF_REACH))
    return is_mistyped


def _recency(ordered: Days) -> NDArray[np.float64]:
    """1 for the newest orders, 1/4 a year before, 1/9 two years before: old delays fade, but slowly."""
    # Counted from the last few orders, so that one stray date cannot make all the others old.
    newest = ordered[-FEW_ORDERS:][:1]
    years = (newest - ordered).clip(min=0) / _YEAR
    return np.asarray(1 / (1 + years) ** 2)
