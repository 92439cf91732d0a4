"""Lagrange multipliers, and the pricing problem that they give the plan DP.

The worst cost of a plan is at least its cost in any weighted mix of scenarios, and that splits by cell of the
lattice. So for any duals, the DP's value less a constant refund is a bound: the Lagrangian bound.
"""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, bare_kernel, kernel
from solver_core.methods.dp.passes import Weights

# The entries of `Duals.prices`.
WORST_PRICE, DEVIATION_PRICE = range(2)
# The DP's rounding error, relative to the cap. A steep price on the cap magnifies it.
_CAP_ERROR = 2e-13


class Relaxed(NamedTuple):
    """An `Objective`, with the two limits that the relaxation prices in place of keeping them."""

    cell_weights: Floats
    best_weight: float
    worst_weight: float
    cap: float
    most_deviations: float  # of the best case, if the DP's graph does not keep to that


class Duals(NamedTuple):
    """Lagrange multipliers. Any such set gives a bound, whether or not it is a master's optimum.

    They are weights on some worst-case scenarios. The price of the worst cost is the sum of those, and what
    it has above the objective's worst weight is the price of the cap.
    """

    by_cell: Floats  # the weights, summed over the cells that their scenarios close
    moved: Floats  # by order, interval and slot: the same over the slots that their aims move
    prices: Floats  # of the worst cost, and of a deviation in the best case

    @property
    def worst_price(self) -> float:
        return float(self.prices[WORST_PRICE])

    def copy(self) -> "Duals":
        return Duals(self.by_cell.copy(), self.moved.copy(), self.prices.copy())


def plain_duals(by_cell: Floats, moved: Floats, worst_price: float) -> Duals:
    """Duals that put no price on the best case's deviations."""
    return Duals(by_cell, moved, np.array([worst_price, 0.0]))


@bare_kernel
def move_towards(duals: Duals, other: Duals, share: float) -> None:
    """Makes `duals` their convex combination with `share` of `other`."""
    rest = 1 - share
    for cell in range(len(duals.by_cell)):
        duals.by_cell[cell] = rest * duals.by_cell[cell] + share * other.by_cell[cell]
    for slot in range(duals.moved.size):
        duals.moved.flat[slot] = rest * duals.moved.flat[slot] + share * other.moved.flat[slot]
    for limit in range(len(duals.prices)):
        duals.prices[limit] = rest * duals.prices[limit] + share * other.prices[limit]


@kernel
def weights_at(objective: Relaxed, duals: Duals) -> Weights:
    """What the plan DP must minimise to price these duals."""
    cells = np.empty(len(duals.by_cell))
    for cell in range(len(cells)):
        cells[cell] = objective.cell_weights[cell] + duals.by_cell[cell]
    return Weights(
        cells=cells,
        orders=1 - objective.worst_weight + duals.prices[WORST_PRICE],
        path=objective.best_weight,
        deviation=duals.prices[DEVIATION_PRICE],
        moved=duals.moved,
    )


@bare_kernel
def refund_at(objective: Relaxed, duals: Duals) -> float:
    """The Lagrangian's constant: the cap and the best case's uncertainty budget, each at its price."""
    refund = 0.0
    cap_price = duals.prices[WORST_PRICE] - objective.worst_weight
    if cap_price > 0 and objective.cap < np.inf:
        refund += cap_price * objective.cap
    if objective.most_deviations < np.inf:
        refund += duals.prices[DEVIATION_PRICE] * objective.most_deviations
    return refund * (1 + _CAP_ERROR)
