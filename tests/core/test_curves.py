"""The DP's curves and its step for one order, against plain arrays with a value for every x."""

import numpy as np
import pytest

from solver_core.costs.convex import through_points
from solver_core.methods.dp import curves
from solver_core.methods.dp.curves import FIRST, LAST, LOWEST, SLOPE, Piece
from solver_core.methods.dp.ordering import Terms, place_order

# Wide enough for a curve on 0 to 40, its mirror image, and any order before it.
X = np.arange(-60.0, 61.0)
CASES = 150


class Drawing:
    """A pool, and random curves in it. Whole numbers make ties, and fractions make rounding."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.is_whole = seed % 2 == 0
        self.pool = np.full((1000, 4), np.nan)
        self.free = 0

    def number(self, low, high):
        number = self.random.uniform(low, high)
        return float(round(number)) if self.is_whole else number

    def span(self):
        low, high = sorted(self.random.integers(-3, 44, 2).tolist())
        return float(low), float(high)

    def curve(self):
        """A curve with jumps, gaps and single points, and its values."""
        curve = curves.empty(self.free)
        values = np.full(len(X), np.inf)
        first = float(self.random.integers(0, 5))
        for _ in range(self.random.integers(0, 9)):
            last = min(first + self.random.choice([0, 1, 3, 8]), 40.0)
            if first <= last:
                lowest = self.number(0, 12)
                slope = self.number(-3, 3)
                curve = curves.join(self.pool, curve, Piece(first, last, lowest, slope))
                inside = (first <= X) & (last >= X)
                values[inside] = lowest + slope * X[inside] - min(slope * first, slope * last)
            first = last + self.random.choice([1, 1, 1, 4])
        self.free = curve.stop
        return curve, values

    def check(self, curve, expected):
        """Its pieces must be whole, sorted and apart, and give these values."""
        values = np.full(len(X), np.inf)
        end = -np.inf
        for first, last, lowest, slope in self.pool[curve.start : curve.stop, [FIRST, LAST, LOWEST, SLOPE]]:
            assert end < first <= last and first % 1 == 0 and last % 1 == 0
            inside = (first <= X) & (last >= X)
            values[inside] = lowest + slope * (X[inside] - (first if slope >= 0 else last))
            end = last
        assert np.allclose(values, expected, rtol=1e-11, atol=1e-11), (values, expected)


def drawings():
    return map(Drawing, range(CASES))


def within(values, low, high):
    return np.where((low <= X) & (high >= X), values, np.inf)


def test_appended_pieces_keep_their_values():
    for draw in drawings():
        curve, values = draw.curve()
        draw.check(curve, values)
        assert [curves.value_at(draw.pool, curve, x) for x in X[55:105]] == pytest.approx(values[55:105])


def test_points_in_line_become_one_piece():
    pool = np.empty((9, 4))
    curve = curves.join(pool, curves.empty(0), Piece(0.0, 3.0, 14.0, -2.0))
    for x in (4.0, 5.0, 6.0):
        curve = curves.join(pool, curve, Piece(x, x, 20 - 2 * x, 0.0))
    assert pool[curve.start : curve.stop].tolist() == [[0, 6, 8, -2]]


@pytest.mark.parametrize(("operation", "plain"), [(curves.add, np.add), (curves.lower, np.minimum)])
def test_the_sum_and_the_lower_envelope(operation, plain):
    for draw in drawings():
        one, one_values = draw.curve()
        other, other_values = draw.curve()
        draw.check(operation(draw.pool, draw.free, one, other), plain(one_values, other_values))


def test_mirroring_raising_and_clipping_in_place():
    for draw in drawings():
        curve, values = draw.curve()
        low, high = draw.span()
        draw.check(curves.zero(draw.pool, draw.free, low, high), within(0.0, low, high))
        draw.check(curves.mirror(draw.pool, draw.free, curve), values[::-1])
        curves.raise_by(draw.pool, curve, 2.5)
        draw.check(curves.clip(draw.pool, curve.start, curve, low, high), within(values + 2.5, low, high))


def test_the_cheapest_point_and_the_span_below_a_ceiling():
    for draw in drawings():
        curve, values = draw.curve()
        low, high = draw.span()
        price = draw.number(0, 3)
        priced = within(values + price * (X - low), low, high)
        least, where = curves.cheapest(draw.pool, curve, low, high, low, price)
        assert least == pytest.approx(priced.min())
        assert least == np.inf or where == X[priced.argmin()]
        assert curves.minimum(draw.pool, curve) == pytest.approx(values.min())
        ceiling = draw.number(0, 15)
        below = X[values <= ceiling]
        span = (below.min(initial=np.inf), below.max(initial=-np.inf))
        assert curves.span_below(draw.pool, curve, ceiling) == span


def test_a_convex_cost_with_knots_between_whole_numbers():
    for draw in drawings():
        at = np.unique([draw.number(0, 40) for _ in range(draw.random.integers(1, 7))])
        cost = (at - 17) ** 2 / 10
        costs = through_points(np.array([0, len(at)]), at, cost, np.array([-9.0]), np.array([9.0]))
        values = np.interp(X, at, cost) + 9 * np.abs(X - np.clip(X, at[0], at[-1]))
        low, high = draw.span()
        draw.check(curves.convex(draw.pool, 0, costs, 0, 0.7, low, high), within(0.7 * values, low, high))


@pytest.mark.parametrize("may_skip", [False, True])
def test_placing_an_order_is_the_least_over_every_size(may_skip):
    for draw in drawings():
        after, values = draw.curve()
        least = int(draw.random.choice([0, 0, 1, 6]))
        most = least + int(draw.random.choice([0, 1, 5, 45]))
        terms = Terms(draw.number(0, 6), draw.number(0, 3), float(least), float(most))
        expected = values if may_skip else np.full(len(X), np.inf)
        for size in range(least, most + 1):
            landing = np.append(values[size:], np.full(size, np.inf))
            expected = np.minimum(expected, terms.setup + terms.price * size + landing)
        for low, high in ((-60.0, 60.0), draw.span()):
            before = place_order(draw.pool, draw.free, after, terms, may_skip, low, high)
            draw.check(curves.clip(draw.pool, before.stop, before, low, high), within(expected, low, high))


def test_a_small_cost_stays_exact_beside_a_huge_slope():
    pool = np.empty((9, 4))
    steep = curves.join(pool, curves.empty(0), Piece(0.0, 1e12, 0.1, -1e6))
    gentle = curves.join(pool, curves.empty(steep.stop), Piece(0.0, 2e12, 0.2, 0.0))
    assert curves.value_at(pool, curves.add(pool, gentle.stop, steep, gentle), 1e12) == 0.1 + 0.2


def test_a_result_that_does_not_fit_ends_at_the_end_of_the_pool():
    terms = Terms(setup=1.0, price=0.5, least=2.0, most=9.0)
    for draw in drawings():
        after, _ = draw.curve()
        room = (draw.free + place_order(draw.pool, draw.free, after, terms, True, -60.0, 60.0).stop) // 2
        draw.pool[room:] = np.nan
        assert place_order(draw.pool[:room], draw.free, after, terms, True, -60.0, 60.0).stop == room
        assert np.isnan(draw.pool[room:]).all()
