"""When a cost counts as within a budget."""

# Costs are sums of floats. R* at ratio 1 sits exactly on its budget, and must count as meeting it.
PRECISION = 1e-9


def allowance(budget: float) -> float:
    """The highest cost that still meets the budget."""
    return budget * (1 + PRECISION)
