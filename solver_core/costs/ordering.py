"""The order cost: the part of a plan's cost that no scenario changes."""

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance


class OrderCost:
    """An order pays its period's setup, and its tier's price for every unit.

    Tier 0 is `unit_cost`, and each price break adds one. In the paper `setup` is c^S and `price` c^P.
    """

    def __init__(self, instance: Instance) -> None:
        orders = instance.order_count
        breaks = instance.price_breaks
        self.setup: Floats = np.array(spread(instance.setup_cost, orders), dtype=float)
        self.tier_minimum: Floats = np.array([0.0, *(tier.min_quantity for tier in breaks)])
        # By order and tier: what the supplier charges, and the part of that which is a cost of the plan.
        self.list_price: Floats = np.empty((orders, 1 + len(breaks)))
        self.list_price[:, 0] = instance.unit_cost
        self.list_price[:, 1:] = [tier.unit_cost for tier in breaks]
        self.price: Floats = self.list_price - (self.list_price.min() if instance.open_ended else 0.0)
        self._orders = np.arange(orders)

    def tiers(self, quantities: Floats) -> Ints:
        """The tier that each order reaches."""
        return self.tier_minimum.searchsorted(quantities, "right") - 1

    def list_prices(self, quantities: Floats) -> Floats:
        """What each order pays the supplier for a unit."""
        return self.list_price[self._orders, self.tiers(quantities)]

    def of_setups(self, quantities: Floats) -> float:
        return float(self.setup @ (quantities > 0))

    def of_goods(self, quantities: Floats) -> float:
        return float(self.price[self._orders, self.tiers(quantities)] @ quantities)

    def of_plan(self, quantities: Floats) -> float:
        return self.of_setups(quantities) + self.of_goods(quantities)
