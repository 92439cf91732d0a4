"""The law of the overdue quantity: what open orders owe by the end of a period and have not brought.

n open orders can be late in 2^n ways. Past a limit, neighbouring amounts are merged into their mean, as far
as that lowers no expected surplus or shortage by more than a set share. Adding an independent amount keeps
that share, so the errors of all merges add up and no more.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, kernel
from solver_core.problem.supply import Receipt

_MOST_EXACT_AMOUNTS = 4096
# All merges of one period together, as a share of any expected surplus or shortage.
_TOLERANCE = 4e-4
# Far tails need not be exact to that share of themselves, only to that share of this much of the range.
_NEGLIGIBLE = 1e-12


class Overdue(NamedTuple):
    """Rising amounts, and the chance of each."""

    amounts: Floats
    chances: Floats

    def merged(self, tolerance: float) -> "Overdue":
        """Fewer amounts with the same mean. No expected surplus or shortage falls by more than this share."""
        return Overdue(*_merge(self.amounts, self.chances, tolerance))


NOTHING_OVERDUE = Overdue(np.zeros(1), np.ones(1))


def overdue_by_period(receipts: Sequence[Receipt], periods: Sequence[int]) -> list[Overdue]:
    """The law at the end of each of `periods`. Each receipt is late independently of the others."""
    late = np.array([receipt.chances_late(periods) for receipt in receipts]).reshape(
        len(receipts), len(periods)
    )
    quantities = np.array([receipt.quantity for receipt in receipts])
    laws: list[Overdue] = []
    for index, chances in enumerate(late.T):
        is_as_before = index > 0 and np.array_equal(chances, late[:, index - 1])
        laws.append(laws[-1] if is_as_before else _sum_of(quantities[chances > 0], chances[chances > 0]))
    return laws


def _sum_of(quantities: Floats, chances_late: Floats) -> Overdue:
    *_, law = partial_sums(quantities, chances_late)
    return law


def partial_sums(
    quantities: Floats, chances_late: Floats, tolerance: float = _TOLERANCE
) -> Iterator[Overdue]:
    """The law for none of these open orders, for the first, for the first two, and so on."""
    law = NOTHING_OVERDUE
    yield law
    for quantity, chance in zip(quantities.tolist(), chances_late.tolist(), strict=True):
        law = Overdue(*_add(law.amounts, law.chances, quantity, chance))
        if len(law.amounts) > _MOST_EXACT_AMOUNTS:
            law = law.merged(tolerance / len(quantities))
        yield law


@kernel
def _add(amounts: Floats, chances: Floats, quantity: float, chance_late: float) -> tuple[Floats, Floats]:
    """The law with one more open order: a merge of two sorted lists, without it and with it."""
    count = len(amounts)
    sums = np.empty(2 * count)
    shares = np.empty(2 * count)
    on_time = late = size = 0
    while late < count:
        if on_time < count and amounts[on_time] <= amounts[late] + quantity:
            amount = amounts[on_time]
            share = chances[on_time] * (1 - chance_late)
            on_time += 1
        else:
            amount = amounts[late] + quantity
            share = chances[late] * chance_late
            late += 1
        if size and sums[size - 1] == amount:
            shares[size - 1] += share
        elif share > 0:
            sums[size] = amount
            shares[size] = share
            size += 1
    return sums[:size], shares[:size]


@kernel
def _merge(amounts: Floats, chances: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Merging a group changes E(x - amount)+ and E(amount - x)+ only in it, by at most mass * width / 4."""
    count = len(amounts)
    # The two expectations, at x = each amount.
    below = np.empty(count)
    above = np.empty(count)
    below[0] = above[count - 1] = _NEGLIGIBLE * (amounts[count - 1] - amounts[0])
    mass_below = mass_above = 0.0
    for left in range(1, count):
        right = count - 1 - left
        mass_below += chances[left - 1]
        mass_above += chances[right + 1]
        below[left] = below[left - 1] + mass_below * (amounts[left] - amounts[left - 1])
        above[right] = above[right + 1] + mass_above * (amounts[right + 1] - amounts[right])
    means = np.empty(count)
    masses = np.empty(count)
    first = size = 0
    while first < count:
        mass = chances[first]
        moment = 0.0
        stop = first + 1
        while stop < count:
            width = amounts[stop] - amounts[first]
            if (mass + chances[stop]) * width / 4 > tolerance * min(below[first], above[stop]):
                break
            mass += chances[stop]
            moment += chances[stop] * width
            stop += 1
        means[size] = amounts[first] + moment / mass
        masses[size] = mass
        size += 1
        first = stop
    return means[:size], masses[:size]
