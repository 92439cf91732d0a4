"""Effective lead times: from the k-th order to the k-th arrival, whichever order that is.

Orders of one size that overtake cost exactly what orders in sequence cost under the effective law.
"""

import numpy as np

from solver_core.estimates.periods import Days, Law

# Each order is compared with this many later ones: the next few, and ever fewer of those further off.
_LAGS = 24
# Lead times drift over the years, which widens their law but lets no order overtake. So this share of the
# overtaking that the law predicts already counts as all of it.
_AS_GOOD_AS_INDEPENDENT = 0.5


def effective_law(law: Law, order_every: int) -> Law:
    """The effective law of independent lead times, for an order every so many periods.

    It is at most `l` when no more than `l // order_every` orders are outstanding `l` periods after an order.
    """
    order_every = min(order_every, len(law))
    cycles = -(-len(law) // order_every)
    # By an order's age, in whole cycles and periods beyond them.
    still_out = np.zeros((cycles, order_every))
    still_out.flat[: len(law)] = (1 - law.cumsum()).clip(min=0)
    # The law of the number outstanding, for each period of a cycle.
    outstanding = np.zeros((cycles + 1, order_every))
    outstanding[0] = 1
    for chance in still_out:
        one_more = outstanding * chance
        outstanding -= one_more
        outstanding[1:] += one_more[:-1]
    reached = outstanding.cumsum(axis=0).ravel()[: len(law)]
    return np.diff(reached, prepend=0).clip(min=0)


def independence(ordered: Days, days: Days) -> float:
    """How freely orders overtake: 0 if none ever did, 1 if as often as independent lead times would.

    Args:
        ordered: The day of each delivered order, oldest first.
        days: How long each took.
    """
    if len(days) < 2:
        return 0.0
    law = np.bincount(days - days.min()) / len(days)
    slower_by = np.correlate(law, law, "full")[len(law) :]
    # The chance that an order takes over so many days longer than another, were they independent.
    chance = np.append(slower_by[::-1].cumsum()[::-1], 0)
    lags = np.unique(np.geomspace(1, len(days) - 1, _LAGS).round().astype(np.int64))
    seen = 0.0
    predicted = 0.0
    for lag, stands_for in zip(lags.tolist(), np.diff(lags, prepend=0).tolist(), strict=True):
        head_start = ordered[lag:] - ordered[:-lag]
        is_earlier = head_start > 0
        seen += stands_for * np.count_nonzero(is_earlier & (days[:-lag] - days[lag:] > head_start))
        predicted += stands_for * chance.take(head_start[is_earlier], mode="clip").sum()
    return min(float(seen / (_AS_GOOD_AS_INDEPENDENT * predicted)), 1.0) if seen else 0.0


def count_overtaken(ordered: Days, days: Days) -> int:
    """The orders that arrived after one that was placed on a later day."""
    received = ordered + days
    # Among orders of one day the later receipts come first, so they do not count against each other.
    newest_first = received[np.lexsort((received, ordered))[::-1]]
    return int(np.count_nonzero(newest_first > np.minimum.accumulate(newest_first)))
