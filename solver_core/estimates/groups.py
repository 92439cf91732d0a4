"""The lead time of each group of orders, with the plain figures that a reader can check it against."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver_core.estimates.estimate import Estimate
from solver_core.estimates.orders import Delivery
from solver_core.estimates.overtaking import count_overtaken
from solver_core.estimates.periods import median_of
from solver_core.estimates.sample import Clock, Sample
from solver_core.estimates.supplier import Supplier

Groups = Mapping[str, Sequence[Delivery]]


class Group(NamedTuple):
    """An estimate, and the group's own orders in figures. Days are calendar days, up to the receipt."""

    estimate: Estimate
    median_days: float
    fewest_days: int
    most_days: int
    overtaken: int
    mistyped: int
    forgotten: int
    suppliers: int = 1


def estimate_groups(groups: Groups, clock: Clock) -> dict[str, Group]:
    """Each group from its own orders alone. One with no delivery is left out."""
    estimates = {key: _alone(orders, clock) for key, orders in groups.items()}
    return {key: group for key, group in estimates.items() if group}


def estimate_items(items: Groups, clock: Clock) -> dict[str, Group]:
    """Each item leaning on its supplier. One that has several suppliers, or none, stands alone."""
    orders_to = defaultdict(list)
    for item, orders in items.items():
        for order in orders:
            orders_to[order.supplier].append(order._replace(item=item))
    suppliers = {name: Supplier(orders, clock) for name, orders in orders_to.items() if name}
    estimates = {}
    for item, orders in items.items():
        names = {order.supplier for order in orders}
        is_leaning = len(names) == 1 and orders[0].supplier
        group = _group(suppliers[orders[0].supplier], item) if is_leaning else _alone(orders, clock)
        if group:
            estimates[item] = group._replace(suppliers=len(names - {""}))
    return estimates


def _alone(orders: Sequence[Delivery], clock: Clock) -> Group | None:
    # One item from two suppliers has two usual times.
    kinds = [order._replace(item=f"{order.supplier}\n{order.item}") for order in orders]
    return _group(Supplier(kinds, clock), None)


def _group(supplier: Supplier, item: str | None) -> Group | None:
    estimate = supplier.estimate(item)
    if estimate is None:
        return None
    own = supplier.orders(item)
    delivered = own[~own.is_open]
    everything = supplier.orders()
    shown = delivered if len(delivered.days) else everything[~everything.is_open]
    mistyped, forgotten = supplier.left_out(item)
    return Group(
        estimate=estimate,
        median_days=_median_days(shown),
        fewest_days=int(shown.calendar_days.min()),
        most_days=int(shown.calendar_days.max()),
        overtaken=count_overtaken(delivered.ordered, delivered.days),
        mistyped=mistyped,
        forgotten=forgotten,
    )


def _median_days(delivered: Sample) -> float:
    """By quantity within an order, and midway where there are two."""
    law = np.bincount(delivered.calendar_days, delivered.shares) / delivered.shares.sum()
    shorter = len(law) - 1 - median_of(law[::-1])
    return (shorter + median_of(law)) / 2
