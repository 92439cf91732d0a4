"""A company's purchases, asked about one item or open order at a time."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import numpy as np

from solver_core.estimates.arrivals import Arrival, Waiting, arrival, days_after
from solver_core.estimates.estimate import Estimate
from solver_core.estimates.orders import Delivery, OpenOrder
from solver_core.estimates.periods import counted_span, median_of
from solver_core.estimates.sample import Clock
from solver_core.estimates.supplier import Supplier
from solver_core.problem.calendar import Calendar, PeriodLength

# A supplier's name, or an item's where the supplier is unknown: such an item has nobody to lean on.
_Source = tuple[str, str]


class History:
    """Past and open orders, by supplier. Names match whatever their letter case.

    Args:
        deliveries: Every order line, received or not.
        today: The day from which open orders' ages are counted.
        period: The unit of the lead times.
    """

    def __init__(self, deliveries: Iterable[Delivery], *, today: date, period: PeriodLength) -> None:
        self._clock = Clock(today, period)
        self._orders: dict[_Source, list[Delivery]] = defaultdict(list)
        self._latest: dict[str, Delivery] = {}
        self._suppliers: dict[_Source, Supplier] = {}
        for delivery in sorted(deliveries, key=lambda delivery: delivery.ordered):
            self._orders[_source(delivery.item, delivery.supplier)].append(delivery)
            self._latest[delivery.item.casefold()] = delivery

    def supplier_of(self, item: str) -> str | None:
        """The supplier of the item's latest order."""
        latest = self._latest.get(item.casefold())
        return latest.supplier if latest and latest.supplier else None

    def estimate(self, item: str, supplier: str | None = None) -> Estimate | None:
        """An item's lead time from its own orders with a supplier, leaning on that supplier's others.

        Without a `supplier`, or with one that no order names, it is that of the item's latest order.
        None if that supplier has delivered nothing.
        """
        return self._supplier(item, supplier).estimate(item)

    def arrival(
        self, order: OpenOrder, calendar: Calendar, lead_days: float | None = None, receiving_days: float = 0
    ) -> Arrival:
        """When an open order will come: from how its supplier has kept due dates, else from the lead time.

        Args:
            order: What is owed.
            calendar: The plan's periods, which start today.
            lead_days: The item's lead time in calendar days, for where there is no history.
            receiving_days: The calendar days from its receipt until it can be used.
        """
        supplier = self._supplier(order.item, order.supplier)
        estimate = supplier.estimate(order.item)
        if estimate and (estimate.deliveries or lead_days is None):
            usual_days = median_of(estimate.law)
        else:
            estimate = None
            usual_days = counted_span(lead_days or 0, calendar.period)
        due = order.due
        if due is None:
            due = days_after(order.ordered, usual_days, calendar) if order.ordered else calendar.start
        if order.due and supplier.lateness:
            law, deliveries = supplier.lateness
            waiting = Waiting(due, law, deliveries)
            basis = f"Its delays are those of {deliveries:,} deliveries against their due dates."
        elif order.ordered and estimate:
            waiting = Waiting(order.ordered, estimate.law, max(estimate.deliveries, 1))
            basis = "Its delays follow from the lead time, given how long it has already taken."
        else:
            waiting = Waiting(due, np.ones(1), 1)
            basis = "No history says how late it may be."
        return arrival(
            waiting, due, usual_days, calendar, basis, counted_span(receiving_days, calendar.period)
        )

    def _supplier(self, item: str, name: str | None) -> Supplier:
        source = _source(item, name or "")
        if not name or source not in self._orders:
            source = _source(item, self.supplier_of(item) or "")
        if source not in self._suppliers:
            self._suppliers[source] = Supplier(self._orders.get(source, []), self._clock)
        return self._suppliers[source]


def _source(item: str, supplier: str) -> _Source:
    return (supplier.casefold(), "") if supplier else ("", item.casefold())
