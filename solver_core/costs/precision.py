"""How exact costs and quantities are, given that both are floats."""

from collections.abc import Iterable
from decimal import Decimal

# Costs are sums of floats. R* at ratio 1 sits exactly on its cost budget, and must count as meeting it.
PRECISION = 1e-9
# Whole numbers of this many digits, and sums of a few, are exact in a float.
_DIGITS = 14
_SMALLEST_PLACE = -290


def allowance(cost_budget: float) -> float:
    """The highest cost that still meets the cost budget."""
    return cost_budget * (1 + PRECISION)


def last_place(numbers: Iterable[Decimal]) -> int:
    """The last decimal place that any of these uses, as a power of ten: -2 for 3.25."""
    return min(int(number.normalize().as_tuple().exponent) for number in numbers)


def finest_place(largest: Decimal) -> int:
    """The smallest power of ten in which a float can count up to `largest` exactly."""
    return max(largest.adjusted() + 1 - _DIGITS, _SMALLEST_PLACE)
