"""What one supplier's record says of it, and of each of its items."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver_core.estimates.estimate import Estimate
from solver_core.estimates.orders import Delivery
from solver_core.estimates.overtaking import independence
from solver_core.estimates.periods import Days, Law, median_of
from solver_core.estimates.sample import FEW_ORDERS, Clock, Sample, screen
from solver_core.estimates.survival import kaplan_meier

# Beside an item's own orders, the supplier's others count for at most this many recent ones.
_LENT_ORDERS = 3
_NO_ITEM = -1


class Supplier:
    """The estimates from one supplier's orders.

    Its items need not take equally long. An item with a few deliveries has a *usual time*, their median, and
    borrows only how far such items stray from theirs. A thinner item borrows the supplier's lead times whole.
    """

    def __init__(self, deliveries: Sequence[Delivery], clock: Clock) -> None:
        self._period = clock.period
        self._numbers: dict[str, int] = {}
        items = [self._numbers.setdefault(each.item.casefold(), len(self._numbers)) for each in deliveries]
        self._screened = screen(deliveries, items, clock)
        self._sample = self._screened.sample

    def estimate(self, item: str | None = None) -> Estimate | None:
        """The lead time of an item, or of all together. None if the supplier has delivered nothing."""
        if self._sample.is_open.all():
            return None
        own = self.orders(item)
        if len(own.days) == len(self._sample.days):
            return self._described(self._law, own)
        usual = self._usual_times[self._number(item)]
        if np.isnan(usual):
            lent_days = np.arange(len(self._law))
            lent_law = self._law
            others = self._sample.shares.sum() - own.shares.sum()
        else:
            lent_days = _moved(np.arange(len(self._levelled_law)), self._typical_time, usual)
            lent_law = self._levelled_law
            others = self._sample.shares[self._has_usual_time].sum() - own.shares.sum()
        lent = _LENT_ORDERS * max(others, 0) / (others + _LENT_ORDERS)
        is_lent = lent * lent_law > 0
        law = kaplan_meier(
            np.concatenate((own.days, lent_days[is_lent])),
            np.concatenate((own.is_open, np.zeros(np.count_nonzero(is_lent), dtype=np.bool_))),
            np.concatenate((own.weights, lent * lent_law[is_lent])),
        )
        return self._described(law, own, borrowed=lent / (lent + own.weights.sum()))

    def orders(self, item: str | None = None) -> Sample:
        """The usable orders of an item, or all of them."""
        if item is None:
            return self._sample
        return self._sample[self._rows[self._number(item)]]

    def left_out(self, item: str | None = None) -> tuple[int, int]:
        """How many deliveries have a mistyped year, and how many open orders seem forgotten."""
        if item is None:
            return len(self._screened.mistyped), len(self._screened.forgotten)
        number = self._number(item)
        return int((self._screened.mistyped == number).sum()), int((self._screened.forgotten == number).sum())

    @cached_property
    def lateness(self) -> tuple[Law, int] | None:
        """The law of the days past the due date and the deliveries behind it, if there are a few."""
        promised = self._sample[self._sample.has_due]
        deliveries = int(np.count_nonzero(~promised.is_open))
        if deliveries < FEW_ORDERS:
            return None
        return kaplan_meier(promised.days_late, promised.is_open, promised.weights), deliveries

    def _described(self, law: Law, own: Sample, borrowed: float = 0.0) -> Estimate:
        open_orders = int(np.count_nonzero(own.is_open))
        return Estimate(
            law=law,
            period=self._period,
            independence=self._independence,
            deliveries=len(own.days) - open_orders,
            open_orders=open_orders,
            borrowed=float(borrowed),
        )

    def _number(self, item: str | None) -> int:
        return self._numbers.get((item or "").casefold(), _NO_ITEM)

    @cached_property
    def _rows(self) -> list[NDArray[np.int64]]:
        """Where each item's orders are in the sample. The last entry, `_NO_ITEM`'s, is empty."""
        counts = np.bincount(self._sample.items, minlength=len(self._numbers))
        return np.split(self._sample.items.argsort(kind="stable"), counts.cumsum())

    @cached_property
    def _law(self) -> Law:
        return self._sample.law()

    @cached_property
    def _typical_time(self) -> int:
        return median_of(self._law)

    @cached_property
    def _usual_times(self) -> NDArray[np.float64]:
        """By item; NaN for one with too few deliveries."""
        sample = self._sample
        times = np.full(len(self._rows), np.nan)
        for item, rows in enumerate(self._rows):
            delivered = rows[~sample.is_open[rows]]
            if len(set(sample.ordered[delivered].tolist())) >= FEW_ORDERS:
                weights = np.bincount(sample.days[delivered], sample.weights[delivered])
                times[item] = median_of(weights / weights.sum())
        return times

    @cached_property
    def _has_usual_time(self) -> NDArray[np.bool_]:
        return np.asarray(~np.isnan(self._usual_times[self._sample.items]))

    @cached_property
    def _levelled_days(self) -> Days:
        """Each order's days, had its item's usual time been the supplier's typical one."""
        usual = np.nan_to_num(self._usual_times[self._sample.items], nan=self._typical_time)
        return _moved(self._sample.days, usual, self._typical_time)

    @cached_property
    def _levelled_law(self) -> Law:
        known = self._has_usual_time
        sample = self._sample
        return kaplan_meier(self._levelled_days[known], sample.is_open[known], sample.weights[known])

    @cached_property
    def _independence(self) -> float:
        # A quick item that passes a slow one covers for nothing, so items are levelled first. One order's
        # main part stands for it: a remainder is late whatever the other orders do.
        is_main_part = ~self._sample.is_open & (self._sample.shares >= 0.5)
        return independence(self._sample.ordered[is_main_part], self._levelled_days[is_main_part])


def _moved(days: Days, usual: float | NDArray[np.float64], to: float) -> Days:
    """Lead times around one usual time, moved to another. Their variance grows in step with it."""
    roots = np.sqrt(days) - np.sqrt(usual) + np.sqrt(to)
    return np.asarray(np.rint(roots.clip(min=0) ** 2), dtype=np.int64)
