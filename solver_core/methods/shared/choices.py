"""The discrete choice in an order period: no order, or an order in one of the price tiers.

Choice 0 is no order, 1 is an order at `unit_cost`, and each price break adds one. With every choice fixed, a
plan's cost is convex in its quantities.
"""

from solver_core.compiled import Floats, bare_kernel

NO_ORDER = 0
BASE_TIER = 1
# The columns of a choice's terms: its fixed cost, its cost per step, and the least and most steps it orders.
SETUP, PRICE, LEAST, MOST = range(4)


@bare_kernel
def cheapest_choice(terms: Floats, order: int, size: float, first: int, last: int) -> int:
    """Of the choices `first` to `last`, the one under which an order of `size` steps costs least."""
    choice = last if size > 0 else first
    while choice > max(first, BASE_TIER) and size < terms[order, choice, LEAST]:
        choice -= 1
    return choice
