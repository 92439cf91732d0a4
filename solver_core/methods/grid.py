"""Quantities as whole numbers of steps, so that the solvers compare them exactly in any unit of measure."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, kernel
from solver_core.problem.fields import as_written
from solver_core.scenarios.lattice import Lattice, running_totals

# Whole numbers of this many digits, and sums of a few, are exact in a float.
_DIGITS = 14


class CleanPlan(NamedTuple):
    quantities: Floats
    totals: Floats
    steps: Floats  # cleaning these again gives the same plan


class Grid:
    """A step is `order_multiple`, or else the last decimal place that the instance uses.

    With no multiple a plan may lie between steps, but the plan DP always has an optimum on them: for fixed
    setups and arrivals its problem is a flow problem with whole-number data.
    """

    def __init__(self, lattice: Lattice) -> None:
        instance = lattice.instance
        self._lattice, self._is_rounded = lattice, False
        self.whole_steps = instance.order_multiple is not None
        minimum, need = as_written(instance.min_order), max(*lattice.exact_need, Decimal(0))
        # An order that starts beyond all need can go, and one that ends beyond it can shrink to the minimum.
        capacities = [
            min(as_written(capacity), 2 * (need + minimum)) for capacity in lattice.capacity.tolist()
        ]
        if instance.order_multiple is not None:
            step, self._parts = as_written(instance.order_multiple), 1
            self.least = float(max(math.ceil(minimum / step), 1))
            capacities = [as_written(capacity) for capacity in np.minimum(lattice.capacity, 1e18).tolist()]
            most = [math.floor(capacity / step) for capacity in capacities]
        else:
            finest = max((need + minimum).adjusted() + 1 - _DIGITS, -290)
            used = min(
                int(n.normalize().as_tuple().exponent) for n in (minimum, *capacities, *lattice.exact_need)
            )
            step, self._parts = Decimal(10) ** max(used, finest), 10 ** max(used - finest, 0)
            # Where the data has more digits than the grid, wider limits keep every bound valid.
            self.least = float(math.floor(minimum / step))
            most = [math.ceil(capacity / step) for capacity in capacities]
            self._is_rounded = used < finest
        self.step = float(step)
        self.need = np.array([total / step for total in lattice.exact_need], dtype=float)
        self.ceiling = (
            float(math.ceil(need / step) + math.ceil(minimum / step) + self.whole_steps) if need else 0.0
        )
        self.most = np.minimum(np.array(most, dtype=float), self.ceiling)
        self._whole_most = np.minimum(
            [float(math.floor(capacity / step)) for capacity in capacities], self.most
        )
        # The most that rounding a plan up to the grid can add to its cost.
        self.rounding_cost = (
            self._is_rounded * self.step * float(lattice.holding.sum() + lattice.unit_cost.sum())
        )
        self.is_open = (self.most >= max(self.least, 1)) & (lattice.capacity >= instance.min_order)
        self.setup_matters = (lattice.setup_cost > 0) | (instance.min_order > (instance.order_multiple or 0))
        self._part = Fraction(step) / self._parts
        self._dust = min(1e-6 / self.step, 1e-7 * self.ceiling) * self._parts

    def clean(self, steps: Floats) -> CleanPlan:
        """The allowed plan that is closest to these running totals in steps.

        No dust pays a setup, and every order obeys its capacity, minimum and multiple exactly.
        """
        parts, lattice = np.rint(steps * self._parts), self._lattice
        least, most = self.least * self._parts, self._whole_most * self._parts
        placed = self.is_open & (parts[1:] - parts[:-1] > max(self._dust, least / 2))
        _keep_within(parts, least * placed, most * placed)
        sizes = parts[1:] - parts[:-1]
        if self._is_rounded:
            sizes = np.where(placed & (sizes == most), self.most, sizes)
        quantities = np.maximum(self._amount(sizes), lattice.instance.min_order * placed)
        quantities = np.minimum(quantities, lattice.capacity)
        totals = running_totals(quantities) if self._is_rounded else self._amount(parts)
        return CleanPlan(quantities, totals, parts / self._parts)

    def _amount(self, parts: Floats) -> Floats:
        # One division of exact numbers gives the float nearest to the decimal: 3 packs of 0.1 are 0.3.
        return parts * float(self._part.numerator) / float(self._part.denominator)


@kernel
def _keep_within(totals: Floats, least: Floats, most: Floats) -> None:
    """Moves what an order cannot take to the orders before it, so the last total stays if it can."""
    for order in range(len(least) - 1, -1, -1):
        totals[order] = min(
            max(totals[order], totals[order + 1] - most[order]), totals[order + 1] - least[order]
        )
    totals[0] = 0.0
    for order in range(len(least)):
        totals[order + 1] = min(
            max(totals[order + 1], totals[order] + least[order]), totals[order] + most[order]
        )
