"""What the plan DP remembers of the latest orders, so that it can price scenarios that aim at them.

An order's interval is the number of order periods since the order before it. A history is the intervals of
the orders in the last few periods, and the interval that an order placed now would have.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Ints

# The two moves from a history.
SKIP, PLACE = range(2)
# In place of an interval.
NOT_PLACED = 0


class RecentOrders(NamedTuple):
    """The histories as an automaton that reads a plan period by period. It starts in history 0."""

    intervals: Ints  # by history and periods back; 0 back is the order that is yet to be decided
    following: Ints  # by history and move: the next history


# One history and one move, which stands for every choice.
NO_MEMORY = RecentOrders(intervals=np.zeros((1, 0), np.int64), following=np.zeros((1, 1), np.int64))


def recent_orders(periods: int, longest_interval: int) -> RecentOrders:
    """The histories of so many `periods`. A longer interval than `longest_interval` counts as that."""
    histories = [(longest_interval, *[NOT_PLACED] * (periods - 1))]
    following = []
    for interval, *earlier in histories:  # grows as it is read
        skipped = (min(interval + 1, longest_interval), NOT_PLACED, *earlier)[:periods]
        placed = (1, interval, *earlier)[:periods]
        histories.extend(history for history in dict.fromkeys((skipped, placed)) if history not in histories)
        following.append((histories.index(skipped), histories.index(placed)))
    return RecentOrders(np.array(histories), np.array(following))
