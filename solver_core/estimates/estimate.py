"""An estimated lead time, and what it rests on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solver_core.estimates.overtaking import effective_law
from solver_core.estimates.periods import Law, as_weights, by_period, counted_span, median_of
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.lead_time import LeadTime


@dataclass(frozen=True)
class Estimate:
    """How long an order takes.

    Attributes:
        law: By counted days.
        period: The unit of `lead_time`.
        independence: How freely the supplier's orders overtake, from 0 to 1.
        deliveries: The deliveries of its own that it rests on.
        open_orders: Likewise, the orders that have not come yet.
        borrowed: The share of its weight that comes from the supplier's other orders.
    """

    law: Law
    period: PeriodLength
    independence: float
    deliveries: int
    open_orders: int
    borrowed: float = 0.0

    def lead_time(self, order_every: int | None = None) -> LeadTime:
        """In whole periods. With `order_every` periods between orders, it is the effective lead time."""
        law = by_period(self.law, self.period)
        if order_every and self.independence:
            law = self.independence * effective_law(law, order_every) + (1 - self.independence) * law
        return LeadTime(nominal=median_of(law), probabilities=as_weights(law))

    def later_by(self, days: float) -> Self:
        """With so many calendar days added to every delivery."""
        return replace(self, law=np.pad(self.law, (counted_span(days, self.period), 0)))

    @property
    def basis(self) -> str:
        """What it rests on, in a sentence."""
        if not self.deliveries:
            return "It has never been delivered, so it rests on its supplier's other orders."
        own = "1 delivery" if self.deliveries == 1 else f"{self.deliveries:,} deliveries"
        if self.open_orders:
            own += f" and {self.open_orders:,} open order{'s' * (self.open_orders > 1)}"
        if self.borrowed < 0.005:
            return f"It rests on {own}."
        return f"It rests on {own}, and for {self.borrowed:.0%} on its supplier's other orders."
