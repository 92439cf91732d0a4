"""The stock cost: what closing a period costs, as a convex function of the total that orders have brought.

    stock = initial stock + that total + receipts that have come - forecast so far - forecast error
    cost  = holding * E[max(stock, 0)] + backorder * E[max(safety stock - stock, 0)]

With no error and no late receipt this is the paper's cost, and exact. Otherwise straight pieces stand in for
it, within 0.1%, and those pieces are the cost everywhere: in the solvers, the evaluation and the reports.
"""

import math
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints, kernel
from solver_core.costs.convex import AT, SLOPE_ABOVE, ConvexCosts, costs_at, first_knot_from, through_points
from solver_core.costs.expectation import (
    REACH,
    SHORTFALL,
    SUPPLY,
    SURPLUS,
    UncertainStock,
    knots_of,
    shortage_of,
)
from solver_core.costs.overdue import NOTHING_OVERDUE, Overdue, overdue_by_period
from solver_core.costs.precision import finest_place, last_place
from solver_core.problem.fields import as_written, spread
from solver_core.problem.instance import Instance

# Knots may have to lie this close together, as a share of the error's standard deviation.
_CLOSEST_KNOTS = 0.01
# Merging amounts lowers a cost and the pieces raise it, so the two errors do not add up.
_MOST_AMOUNTS = 64
_MERGE_TOLERANCE = 4e-4


class Shortage(NamedTuple):
    """By cell: the chance that its stock is below 0, and the mean number of units that it lacks."""

    chance: Floats
    units: Floats


class _Points(NamedTuple):
    """The knots of all cells, with the expected stock above 0 and below the safety stock at each."""

    start: Ints
    supply: Floats
    surplus: Floats
    shortfall: Floats


def net_need(instance: Instance) -> list[Decimal]:
    """What orders must have supplied by each demand period: the paper's D, less stock and receipts."""
    changes = [as_written(demand) for demand in instance.demand]
    changes[0] -= as_written(instance.initial_stock)
    for receipt in instance.scheduled_receipts:
        if receipt.period <= instance.last_demand_period:
            changes[max(receipt.period - instance.first_demand_period, 0)] -= as_written(receipt.quantity)
    return list(accumulate(changes))


def in_units(quantities: Floats, unit: Decimal) -> Floats:
    """The quantities counted in `unit`. 0.3 is 3 tenths, although the floats divide to 2.9999999999999996."""
    counts = quantities / float(unit)
    whole = np.rint(counts)
    return np.where(np.abs(counts - whole) <= 4e-16 * np.abs(whole), whole, counts)


class StockCost:
    """The cost of closing each cell of a lattice.

    `arrived` gives each cell's number of order periods that have arrived, and `demand_index` its demand
    period from 0, or -1 if closing it is free. In the paper `holding` is c^I and `backorder` c^B.
    """

    def __init__(self, instance: Instance, arrived: Ints, demand_index: Ints) -> None:
        self._instance = instance
        self._arrived = arrived
        self._demand_index = demand_index
        self._cells = np.arange(len(arrived))
        periods = len(instance.demand)

        # By demand period.
        self.exact_need = net_need(instance)
        self.need: Floats = np.array(self.exact_need, dtype=float)
        self.holding: Floats = np.array(spread(instance.holding_cost, periods), dtype=float)
        self.backorder: Floats = np.array(instance.backorder_costs, dtype=float)
        self.safety_stock: Floats = np.array(spread(instance.safety_stock, periods), dtype=float)
        self._exact_cover = self._need_with_safety_stock()
        self.overdue = [NOTHING_OVERDUE] * periods
        if late := instance.late_receipts:
            self.overdue = overdue_by_period(
                late, range(instance.first_demand_period, instance.last_demand_period + 1)
            )

        # By cell.
        self.error_std = self._error_std()
        self.depends_on_count = bool(self.error_std.any())  # so that an empty order's arrival matters too
        self.is_averaged = self.depends_on_count or bool(late)
        self.last_place = self._last_place()  # every knot is a whole number of this power of ten
        self._points = self._averaged_points() if self.is_averaged else self._certain_points()
        self.functions = self._functions()

    def of_cells(self, totals: Floats) -> Floats:
        """The cost of closing each cell, for a plan with these running totals."""
        return costs_at(self.functions, self._cells, totals[self._arrived])

    def parts(self, cells: Ints, totals: Floats) -> tuple[Floats, Floats]:
        """The holding cost and the backorder cost of closing each of `cells`. They sum to its cost."""
        return self.parts_at(cells, totals[self._arrived[cells]])

    def parts_at(self, cells: Ints, arrived: Floats) -> tuple[Floats, Floats]:
        """The same, with the total that has `arrived` given for each cell."""
        surplus, shortfall = _surplus_and_shortfall(self.functions, self._points, cells, arrived)
        return self._by_cell(self.holding)[cells] * surplus, self._by_cell(self.backorder)[cells] * shortfall

    def net_stock(self, supply: Floats) -> Floats:
        """The stock at the end of each demand period, with demand as forecast and receipts on time."""
        return _stock(supply, self.need)

    def stock_of_cells(self, totals: Floats) -> Floats:
        """Likewise by cell, for a plan with these running totals; 0 where closing is free."""
        return _stock(totals[self._arrived], self.need[self._demand_index]) * (self._demand_index >= 0)

    def given_overdue(self, cells: Ints, totals: Floats, amounts: Floats) -> tuple[Floats, Floats]:
        """By cell and overdue amount: the cost under the exact normal, and the chance of stock below 0."""
        stock = _stock(self.stock_of_cells(totals)[cells, None], amounts).ravel()
        error_std = self.error_std[cells].repeat(len(amounts))
        index = self._demand_index[cells].repeat(len(amounts))
        chance, _ = shortage_of(stock, error_std, *NOTHING_OVERDUE)
        _, surplus = shortage_of(-stock, error_std, *NOTHING_OVERDUE)
        _, shortfall = shortage_of(stock - self.safety_stock[index], error_std, *NOTHING_OVERDUE)
        cost = self.holding[index] * surplus + self.backorder[index] * shortfall
        return cost.reshape(len(cells), -1), chance.reshape(len(cells), -1)

    def shortage(self, totals: Floats) -> Shortage:
        """How short each cell is under a plan with these running totals, over errors and late receipts."""
        return self.shortage_at(self.stock_of_cells(totals), self.error_std)

    def shortage_at(self, stock: Floats, error_std: Floats) -> Shortage:
        """Likewise, for any forecast stock and error by cell."""
        shortage = Shortage(*shortage_of(stock, error_std, *NOTHING_OVERDUE))
        for index, overdue in enumerate(self.overdue):
            if overdue is not NOTHING_OVERDUE:
                cells = self._demand_index == index
                shortage.chance[cells], shortage.units[cells] = shortage_of(
                    stock[cells], error_std[cells], *overdue
                )
        return shortage

    @property
    def enough(self) -> Decimal:
        """The total beyond which more makes no cell cheaper."""
        if not self.is_averaged:
            return max(*self._exact_cover, Decimal(0))
        start, knots = self.functions
        turns = np.where(knots[:, SLOPE_ABOVE] >= 0, knots[:, AT], np.inf)
        return as_written(max(np.minimum.reduceat(turns, start[:-1]).max(), 0.0))

    def _by_cell(self, by_period: Floats) -> Floats:
        return np.append(by_period, 0.0)[self._demand_index]

    def _functions(self) -> ConvexCosts:
        start, supply, surplus, shortfall = self._points
        holding = self._by_cell(self.holding)
        backorder = self._by_cell(self.backorder)
        cell = np.repeat(self._cells, start[1:] - start[:-1])
        cost = holding[cell] * surplus + backorder[cell] * shortfall
        return through_points(start, supply, cost, first_slope=-backorder, last_slope=holding)

    def _need_with_safety_stock(self) -> list[Decimal]:
        if not self.safety_stock.any():
            return self.exact_need
        pairs = zip(self.exact_need, self.safety_stock.tolist(), strict=True)
        return [need + as_written(safety_stock) for need, safety_stock in pairs]

    def _error_std(self) -> Floats:
        """The error runs from the last chance to order among the periods that have arrived.

        A buyer who plans again each period has made good the errors before it.
        """
        instance = self._instance
        if not instance.has_forecast_error:
            return np.zeros(len(self._cells))
        capacities = spread(instance.capacity, instance.order_count)
        chances = [1, *(1 if capacity == 0 else period for period, capacity in enumerate(capacities, 1))]
        since = np.maximum.accumulate(chances)[self._arrived] - instance.first_demand_period
        variance = np.cumsum([0.0, *np.square(spread(instance.demand_std, len(self.need)))])
        until = self._demand_index + 1
        return np.asarray(np.sqrt(variance[until] - variance[np.clip(since, 0, until)]))

    def _last_place(self) -> int:
        place = last_place({*self.exact_need, *self._exact_cover})
        if not self.is_averaged:
            return place
        late = [as_written(receipt.quantity) for receipt in self._instance.late_receipts]
        place = min(place, last_place([Decimal(1), *late]))
        if self.depends_on_count:
            place = min(
                place, math.floor(math.log10(_CLOSEST_KNOTS * self.error_std[self.error_std > 0].min()))
            )
        reach = as_written(REACH * self.error_std.max())
        return max(place, finest_place(max(*self._exact_cover, Decimal(0)) + sum(late) + reach))

    def _certain_points(self) -> _Points:
        """One knot at the need, and with a safety stock a second where that is covered too."""
        need = self._by_cell(self.need)
        cover = self._by_cell(np.array(self._exact_cover, dtype=float))
        has_second = cover > need
        start = np.zeros(len(need) + 1, np.int64)
        np.cumsum(1 + has_second, out=start[1:])
        supply, surplus, shortfall = np.zeros((3, start[-1]))
        supply[start[1:] - 1] = cover
        supply[start[:-1]] = need
        surplus[start[1:] - 1] = shortfall[start[:-1]] = self._by_cell(self.safety_stock) * has_second
        return _Points(start, supply, surplus, shortfall)

    def _averaged_points(self) -> _Points:
        unit = Decimal(10) ** self.last_place
        one = 10.0 ** max(-self.last_place, 0)
        need = in_units(self.need, unit).tolist()
        safety_stock = in_units(self.safety_stock, unit).tolist()
        overdue = [_coarse(law, unit) for law in self.overdue]
        # Cells of one period differ only in their error, and often not at all.
        known: dict[tuple[int, float], Floats] = {(-1, 0.0): np.zeros((1, 3))}
        cells = list(zip(self._demand_index.tolist(), (self.error_std / float(unit)).tolist(), strict=True))
        for index, error_std in set(cells) - known.keys():
            stock = UncertainStock(
                need=need[index],
                overdue=overdue[index].amounts,
                chances=overdue[index].chances,
                error_std=error_std,
                safety_stock=safety_stock[index],
                holding=float(self.holding[index]),
                backorder=float(self.backorder[index]),
            )
            known[index, error_std] = knots_of(stock, one)[:, : SHORTFALL + 1]
        start = np.cumsum([0, *(len(known[cell]) for cell in cells)])
        numerator, denominator = unit.as_integer_ratio()
        points = np.concatenate([known[cell] for cell in cells]) * float(numerator) / float(denominator)
        return _Points(start, *np.ascontiguousarray(points.T[[SUPPLY, SURPLUS, SHORTFALL]]))


@kernel
def _surplus_and_shortfall(
    functions: ConvexCosts, points: _Points, cells: Ints, supplies: Floats
) -> tuple[Floats, Floats]:
    """Both run straight from knot to knot. Beyond the ends, each unit adds one to one of them."""
    surplus = np.empty(len(cells))
    shortfall = np.empty(len(cells))
    for index in range(len(cells)):
        cell = cells[index]
        supply = supplies[index]
        knot = first_knot_from(functions, cell, supply)
        left = max(knot - 1, points.start[cell])
        right = min(knot, points.start[cell + 1] - 1)
        past_left = supply - points.supply[left]
        before_right = points.supply[right] - supply
        if left == right:
            surplus[index] = points.surplus[left] + max(past_left, 0.0)
            shortfall[index] = points.shortfall[left] + max(before_right, 0.0)
        else:
            width = points.supply[right] - points.supply[left]
            surplus[index] = (points.surplus[left] * before_right + points.surplus[right] * past_left) / width
            shortfall[index] = (
                points.shortfall[left] * before_right + points.shortfall[right] * past_left
            ) / width
    return surplus, shortfall


def _coarse(law: Overdue, unit: Decimal) -> Overdue:
    if law is NOTHING_OVERDUE:
        return law
    if len(law.amounts) > _MOST_AMOUNTS:
        law = law.merged(_MERGE_TOLERANCE)
    return Overdue(in_units(law.amounts, unit), law.chances)


def _stock(supply: Floats, need: Floats) -> Floats:
    """A difference beyond the 13th digit is rounding, not a shortage."""
    stock = supply - need
    return np.where(np.abs(stock) <= 1e-13 * np.abs(need), 0.0, stock)
