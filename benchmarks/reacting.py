"""An item that is planned again every week, and the exact cost of any rule for doing so.

Orders never overtake, so the stock position (on hand plus on order, less backorders) is all that a rule
needs to know. The position after ordering in week t is what serves week t + l, less the demand between,
with the chance that the lead time is l. That gives each week's order a cost of its own, and a stochastic
dynamic programme over whole units finds the best rule. None of this uses Lotwise's solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import norm

# Far beyond where a position can be. One outside is taken as at the edge.
POSITIONS = np.arange(-1500, 3000)
_TAIL_DEVIATIONS = 6

# A week, from 0, and what each position costs from there on once the order is placed -> the new positions.
Rule = Callable[[int, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class World:
    """Demand is normal around the forecast, in whole units, with `error` times it as its deviation."""

    forecast: tuple[int, ...]
    error: float
    lead_times: dict[int, float]
    holding_cost: float
    backorder_cost: float
    setup_cost: float
    opening_stock: int

    def cost(self, rule: Rule) -> float:
        """The rule's expected cost, less that of the first weeks, which no order can reach."""
        ahead = np.zeros(len(POSITIONS))
        for week in reversed(range(len(self.forecast))):
            after_order = self._stock_costs[week] + self._before_demand(week, ahead)
            targets = rule(week, after_order)
            ahead = self.setup_cost * (targets > POSITIONS) + after_order[targets - POSITIONS[0]]
        return float(ahead[self.opening_stock - POSITIONS[0]])

    def optimal_rule(self, _week: int, after_order: np.ndarray) -> np.ndarray:
        """Each position's best choice among staying and every higher position. It assumes no (s, S) form."""
        cheapest = np.minimum.accumulate(after_order[::-1])[::-1]
        records = POSITIONS[after_order == cheapest]
        best = records[np.searchsorted(records, POSITIONS)]
        return np.where(self.setup_cost + cheapest < after_order, best, POSITIONS)

    @cached_property
    def _stock_costs(self) -> list[np.ndarray]:
        """By week and position after ordering: the holding and backorder cost that it is answerable for."""
        weeks = len(self.forecast)
        costs = [np.zeros(len(POSITIONS)) for _ in range(weeks)]
        for closing in range(weeks):
            cost = np.maximum(self.holding_cost * POSITIONS, -self.backorder_cost * POSITIONS)
            for lead in range(min(max(self.lead_times), closing) + 1):
                cost = self._before_demand(closing - lead, cost)
                costs[closing - lead] += self.lead_times.get(lead, 0) * cost
        return costs

    def _before_demand(self, week: int, costs: np.ndarray) -> np.ndarray:
        """position -> the mean of `costs` at that position less the week's demand."""
        errors = self._error_laws[week]
        reach = len(errors) // 2
        margin = self.forecast[week] + reach
        return np.convolve(np.pad(costs, (margin, reach), "edge"), errors, "valid")[: len(costs)]

    @cached_property
    def _error_laws(self) -> list[np.ndarray]:
        """By week, the chance of each whole error, centred on none."""
        laws = []
        for deviation in (self.error * demand for demand in self.forecast):
            reach = int(_TAIL_DEVIATIONS * deviation)
            chances = np.diff(norm.cdf(np.arange(-reach - 0.5, reach + 1), scale=deviation or 1e-9))
            laws.append(chances / chances.sum())
        return laws


def order_up_to(levels: list[tuple[int, int]]) -> Rule:
    """The (s, S) rule with these levels by week: below s, order up to S."""

    def rule(week: int, _after_order: np.ndarray) -> np.ndarray:
        reorder_point, target = levels[week]
        return np.where(min(reorder_point, target) > POSITIONS, min(target, POSITIONS[-1]), POSITIONS)

    return rule
