"""Quantities as whole numbers of steps, so that the solvers compare them exactly in any unit of measure."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints, kernel
from solver_core.costs.convex import AT, SLOPE_ABOVE, SLOPE_BELOW, ConvexCosts
from solver_core.costs.precision import finest_place, last_place
from solver_core.costs.stock import in_units
from solver_core.methods.shared.choices import BASE_TIER, LEAST, MOST, NO_ORDER, PRICE, SETUP
from solver_core.problem.fields import as_written
from solver_core.scenarios.lattice import Lattice, running_totals

# An order is dust if it is below this quantity, and below this share of the ceiling.
_DUST = 1e-6
_DUST_SHARE = 1e-7
# A solver's tolerance may leave an order this share short of the price break that it aims at.
_BREAK_TOLERANCE = 1e-6


class CleanPlan(NamedTuple):
    """A plan that obeys every rule: by order its `quantities`, and by level its running totals."""

    quantities: Floats
    totals: Floats
    steps: Floats  # the totals in steps; cleaning these again gives the same plan


class _Rules(NamedTuple):
    """The order rules in steps, by order."""

    least: Floats  # by price tier instead
    most: Floats
    highest: Floats  # of the total after the order, if it is not empty


class Grid:
    """The instance counted in steps: its order rules, its order cost and its stock cost.

    A step is `order_multiple`, or else the last decimal place that the instance uses. With no multiple a plan
    may lie between steps, but the plan DP always has an optimum on them: for fixed choices and arrivals its
    problem is a convex flow problem whose data are whole numbers.

    Where the data has more digits than a float can count in, the solvers get rules that are rounded outwards,
    which keeps every bound valid, and `clean` uses rules that are rounded inwards.
    """

    def __init__(self, lattice: Lattice) -> None:
        instance = lattice.instance
        self._lattice = lattice
        self.whole_steps = instance.order_multiple is not None

        # By tier: the smallest order that reaches it.
        self._minimums = np.maximum(lattice.order_cost.tier_minimum, instance.min_order)
        enough = lattice.stock_cost.enough
        largest_minimum = as_written(self._minimums[-1])
        # An order that starts beyond `enough` can go, and one that ends beyond it can shrink to its minimum.
        useful = enough + largest_minimum

        # Limits far beyond that change nothing, so their digits must not set the step.
        far = float(2 * (useful + as_written(instance.order_multiple or 0)))
        capacities = np.minimum(lattice.capacity, far)
        self._highest_totals = lattice.highest_totals()
        highest_totals = np.clip(self._highest_totals, 0, far)
        self._choose_step(useful, [*self._minimums, *capacities, *highest_totals])

        # No total need pass this.
        self.ceiling = 0.0
        if enough:
            self.ceiling = float(
                math.ceil(enough / self._step) + math.ceil(largest_minimum / self._step) + self.whole_steps
            )
        self._strict = self._rules(capacities, highest_totals, up=math.ceil, down=math.floor)
        self._wide = self._strict
        if self._is_rounded:
            self._wide = self._rules(capacities, highest_totals, up=math.floor, down=math.ceil)
        self.highest = self._wide.highest
        self.is_open: Flags = (self._wide.most >= max(self._wide.least[0], 1)) & (
            lattice.capacity >= instance.min_order
        )

        self.terms = self._terms()
        self.stock_cost = self._stock_cost()
        self.setup_matters = self._setup_matters()
        # The most that rounding a plan up to the grid can add to its cost.
        dearest_step = lattice.stock_cost.holding.sum() + lattice.order_cost.price[:, 0].sum()
        self.rounding_cost = self._is_rounded * self.step * float(dearest_step)

    @property
    def last_choice(self) -> int:
        """The choice of the highest price tier."""
        return int(self.terms.shape[1]) - 1

    def reachable(self) -> Floats:
        """By level: the largest total that the orders so far can have, and need to."""
        most = np.cumsum(self._wide.most * self.is_open)
        highest = np.maximum.accumulate(self.highest * self.is_open)
        return np.append(0, np.minimum(most, highest))

    def choices(self, plan: CleanPlan) -> Ints:
        """The choice that each order of a plan stands for."""
        tiers = self._lattice.order_cost.tiers(plan.quantities)
        return np.where(plan.quantities > 0, BASE_TIER + tiers, NO_ORDER)

    def steps_of(self, totals: Floats) -> Floats:
        """These quantities, counted in steps."""
        return in_units(totals, self._step)

    def clean(self, steps: Floats) -> CleanPlan:
        """The allowed plan that is closest to these running totals in steps.

        No dust pays a setup, and every order obeys its capacity, minimum, multiple and `max_stock` exactly.
        """
        lattice = self._lattice
        # Between two steps, a plan is counted in the finest parts of one that a float holds exactly.
        parts = np.rint(steps * self._parts)
        least = self._wide.least * self._parts
        most = self._strict.most * self._parts
        dust = min(_DUST / self.step, _DUST_SHARE * self.ceiling) * self._parts
        placed = self.is_open & (parts[1:] - parts[:-1] > max(dust, least[0] / 2))
        _keep_within(parts, placed, least, most, self._strict.highest * self._parts)
        sizes = parts[1:] - parts[:-1]
        # An order at a rounded limit is meant to be at the true one.
        minimums = self._minimums[np.maximum(least.searchsorted(sizes, "right") - 1, 0)] * (sizes > 0)
        if self._is_rounded:
            sizes = np.where(placed & (sizes == most), self._wide.most, sizes)
        quantities = np.minimum(np.maximum(self._amount(sizes), minimums), lattice.capacity)
        if self._is_rounded and lattice.instance.max_stock is not None:
            quantities = _trimmed(quantities, minimums, self._highest_totals)
        totals = running_totals(quantities) if self._is_rounded else self._amount(parts)
        return CleanPlan(quantities, totals, parts / self._parts)

    def _choose_step(self, useful: Decimal, limits: Iterable[float]) -> None:
        lattice = self._lattice
        if lattice.instance.order_multiple is not None:
            self._step = as_written(lattice.instance.order_multiple)
            self._parts = 1
            self._is_rounded = False
        else:
            used = min(last_place(map(as_written, set(limits))), lattice.stock_cost.last_place)
            finest = finest_place(useful)
            self._step = Decimal(10) ** max(used, finest)
            self._parts = 10 ** max(used - finest, 0)
            self._is_rounded = used < finest
        self.step = float(self._step)
        self._part = Fraction(self._step) / self._parts

    def _rules(
        self,
        capacities: Floats,
        highest_totals: Floats,
        up: Callable[[Decimal], int],
        down: Callable[[Decimal], int],
    ) -> _Rules:
        """The order rules in steps, with lower limits rounded by `up`, and upper limits by `down`."""

        def counted(quantities: Floats, rounding: Callable[[Decimal], int]) -> Floats:
            counts = {
                quantity: rounding(as_written(quantity) / self._step) for quantity in set(quantities.tolist())
            }
            return np.array([counts[quantity] for quantity in quantities.tolist()], dtype=float)

        highest = np.minimum(counted(highest_totals, down), self.ceiling)
        return _Rules(
            least=np.maximum(counted(self._minimums, up), self.whole_steps),
            most=np.minimum(counted(capacities, down), highest),
            highest=highest,
        )

    def _terms(self) -> Floats:
        """The terms of ordering, by order, choice and column: see `choices`.

        A choice whose least is above its most is not open.
        """
        order_cost = self._lattice.order_cost
        least = self._wide.least
        terms = np.zeros((self._lattice.orders, BASE_TIER + len(least), 4))
        tiers = terms[:, NO_ORDER + 1 :]
        tiers[:, :, SETUP] = order_cost.setup[:, None]
        tiers[:, :, PRICE] = order_cost.price * self.step
        tiers[:, :, LEAST] = least
        next_tier = np.append(least[1:] - self.whole_steps + self._is_rounded, np.inf)
        tiers[:, :, MOST] = np.minimum(self._wide.most[:, None], next_tier)
        return terms

    def _stock_cost(self) -> ConvexCosts:
        """The cost of closing each cell, as a function of the total in steps."""
        start, knots = self._lattice.stock_cost.functions
        knots = knots.copy()
        knots[:, AT] = self.steps_of(knots[:, AT])
        knots[:, SLOPE_BELOW] *= self.step
        knots[:, SLOPE_ABOVE] *= self.step
        return ConvexCosts(start, knots)

    def _setup_matters(self) -> Flags:
        """By order: whether no order is more than just the smallest order of the base tier."""
        instance = self._lattice.instance
        has_minimum = instance.min_order > (instance.order_multiple or 0)
        # Such an order's limit on the total binds only if it is placed.
        has_own_limit = self.highest < np.maximum.accumulate(self.highest * self.is_open)
        return (self._lattice.order_cost.setup > 0) | has_minimum | has_own_limit

    def _amount(self, parts: Floats) -> Floats:
        """These parts of a step, in the user's unit."""
        # One division of exact numbers gives the float nearest to the decimal: 3 packs of 0.1 are 0.3.
        return parts * float(self._part.numerator) / float(self._part.denominator)


def _trimmed(quantities: Floats, minimums: Floats, highest_totals: Floats) -> Floats:
    """The quantities, by order, less what moving them off a rounded grid has put above `highest_totals`.

    An excess comes off the latest orders that are above their `minimums`. If they cannot give it, the order
    that passes its limit is not allowed, and goes.
    """
    trimmed = quantities.copy()
    total = Decimal(0)
    for order in np.flatnonzero(quantities).tolist():
        total += as_written(trimmed[order])
        highest = highest_totals[order]
        for earlier in range(order, -1, -1):
            if float(total) <= highest:
                break
            before = as_written(trimmed[earlier])
            allowed = _float_at_most(before - (total - as_written(highest)))
            trimmed[earlier] = min(max(allowed, minimums[earlier]), trimmed[earlier])
            total -= before - as_written(trimmed[earlier])
        if float(total) > highest:
            total -= as_written(trimmed[order])
            trimmed[order] = 0.0
    return trimmed


def _float_at_most(number: Decimal) -> float:
    nearest = float(number)
    return nearest if as_written(nearest) <= number else math.nextafter(nearest, -math.inf)


@kernel
def _keep_within(totals: Floats, placed: Flags, least: Floats, most: Floats, highest: Floats) -> None:
    """Changes `totals` so that each order stays within its rules, and within the price tier that it aims at.

    What an order cannot take moves to the orders before it, so the last total stays if it can.
    """
    orders = len(placed)
    smallest = np.empty(orders)
    largest = np.empty(orders)
    for order in range(orders):
        smallest[order] = least[0] * placed[order]
        largest[order] = most[order] * placed[order]
        size = totals[order + 1] - totals[order]
        for minimum in least:
            if minimum <= min(size * (1 + _BREAK_TOLERANCE), largest[order]):
                smallest[order] = minimum
    for order in range(orders - 1, -1, -1):
        if placed[order]:
            totals[order + 1] = min(totals[order + 1], highest[order])
        after = totals[order + 1]
        totals[order] = min(max(totals[order], after - largest[order]), after - smallest[order])
    totals[0] = 0.0
    for order in range(orders):
        size = min(max(totals[order + 1] - totals[order], smallest[order]), largest[order])
        room = highest[order] - totals[order]
        if size > room:
            size = room if room >= least[0] else 0.0
        totals[order + 1] = totals[order] + size
