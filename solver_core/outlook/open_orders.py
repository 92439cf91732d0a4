"""What each open order risks by being late.

That needs each period's cost with one order late and with it on time, averaged over all the others. A pass
forward builds the law of what the orders before it owe, and a pass backward averages the cost over those
after it. So the time grows in proportion to the number of open orders.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats
from solver_core.costs.overdue import partial_sums
from solver_core.problem.results import OpenOrderRisk
from solver_core.scenarios.lattice import Lattice

# Past a dozen orders overdue at once, amounts are merged as far as this share of a cost allows.
_TOLERANCE = 0.01
# So many pairs of an order and a period in which it may be overdue take a second at most.
_ALWAYS_JUDGED = 1_000


class _Effect(NamedTuple):
    """A period's mean cost and its chance of a shortage, at each of some rising overdue amounts."""

    amounts: Floats
    cost: Floats
    shortage: Floats

    def cost_at(self, amounts: Floats) -> Floats:
        return np.interp(amounts, self.amounts, self.cost)

    def shortage_at(self, amounts: Floats) -> Floats:
        return np.interp(amounts, self.amounts, self.shortage)

    def over_order(self, quantity: float, chance_late: float, amounts: Floats) -> "_Effect":
        """At these amounts of the other orders, the mean over this one being late or not."""
        more = amounts + quantity
        return _Effect(
            amounts,
            chance_late * self.cost_at(more) + (1 - chance_late) * self.cost_at(amounts),
            chance_late * self.shortage_at(more) + (1 - chance_late) * self.shortage_at(amounts),
        )


def open_order_risks(
    lattice: Lattice, totals: Floats, close_probability: Floats, has_time: Callable[[], bool]
) -> list[OpenOrderRisk]:
    """One for each receipt that may be late, under the plan with these running `totals`.

    Where that is much work, there are none at all if `has_time` turns false.
    """
    receipts = dict(enumerate(lattice.instance.scheduled_receipts))
    receipts = {place: receipt for place, receipt in receipts.items() if receipt.may_be_late}
    if not receipts:
        return []
    quantities = np.array([receipt.quantity for receipt in receipts.values()])
    late = np.array([receipt.chances_late(lattice.demand_periods.tolist()) for receipt in receipts.values()])
    added_cost = np.zeros(len(receipts))
    shortage = np.zeros(len(receipts))
    is_much_work = np.count_nonzero(late) > _ALWAYS_JUDGED
    for period in np.flatnonzero(late.any(axis=0)):
        if is_much_work and not has_time():
            return []
        overdue = np.flatnonzero(late[:, period])
        chances = np.where(lattice.cells.demand_index == period, close_probability, 0.0)
        for order, cost, chance in _in_period(
            lattice, totals, chances, quantities[overdue], late[overdue, period]
        ):
            added_cost[overdue[order]] += cost
            shortage[overdue[order]] = max(shortage[overdue[order]], chance)
    return [
        OpenOrderRisk(
            receipt=place,
            late_probability=receipt.chance_late(receipt.period),
            shortage_probability=min(shortage[row], 1.0),
            added_cost=added_cost[row],
        )
        for row, (place, receipt) in enumerate(receipts.items())
    ]


def _in_period(
    lattice: Lattice, totals: Floats, close_probability: Floats, quantities: Floats, chances_late: Floats
) -> Iterator[tuple[int, float, float]]:
    """Each order's index, the cost that it adds, and the chance that it is overdue in a shortage.

    `close_probability` is 0 outside the period.
    """
    count = len(quantities)
    laws = list(partial_sums(quantities, chances_late, _TOLERANCE))
    # The amounts at which effects are kept. They must let an order that is surely late be on time too.
    kept = [law.amounts for law in partial_sums(quantities, chances_late * count / (count + 1), _TOLERANCE)]
    cells = np.flatnonzero(close_probability)
    costs, shortages = lattice.stock_cost.given_overdue(cells, totals, kept[-1])
    effect = _Effect(kept[-1], close_probability[cells] @ costs, close_probability[cells] @ shortages)
    for order in reversed(range(count)):
        on_time = laws[order].amounts
        if_late = on_time + quantities[order]
        weights = chances_late[order] * laws[order].chances
        added_cost = weights @ (effect.cost_at(if_late) - effect.cost_at(on_time))
        yield order, float(added_cost), float(weights @ effect.shortage_at(if_late))
        effect = effect.over_order(quantities[order], chances_late[order], kept[order])
