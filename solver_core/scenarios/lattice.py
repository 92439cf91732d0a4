"""The lattice on which every scenario is a path.

A cell is a period and a number of orders that have arrived. From it, either the next order arrives or the
period closes. Only closing costs money, and the cost depends on one number: the total of those orders.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.costs.ordering import OrderCost
from solver_core.costs.stock import StockCost
from solver_core.problem.fields import as_written, spread
from solver_core.problem.instance import Instance

# In place of the cell or node that a move leads to, where the move is not allowed.
NO_MOVE = -1


class Cells(NamedTuple):
    """The lattice's cells and the moves between them.

    Each array has one entry per cell, sorted by `arrived` and then by period, so every move leads to a later
    cell.
    """

    arrived: Ints  # the cell's level
    period: Ints
    after_close: Ints  # the next cell, or NO_MOVE
    after_arrival: Ints
    lateness: Ints  # of the next order if it arrives here, in periods; negative is early
    demand_index: Ints  # the demand period from 0, or -1 where closing is free


class Lattice:
    """An instance as arrays: its cells, its arrival windows and its two costs.

    Every order period counts as an order, empty or not, from 0. A plan's `totals[k]` is the sum of its first
    k orders, the paper's x(U). A level is the cells in which the same number of orders have arrived.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.orders = instance.order_count
        self.demand_periods = np.arange(instance.first_demand_period, instance.last_demand_period + 1)

        # By order.
        self.capacity = np.array(
            [np.inf if most is None else most for most in spread(instance.capacity, self.orders)]
        )
        arrivals = instance.arrivals()
        self.earliest = np.array(arrivals.earliest)
        self.nominal = np.array(arrivals.nominal)
        self.latest = np.array(arrivals.latest)

        # By level: its first and last period, and its first cell.
        self._first = np.append(min(instance.first_demand_period, self.earliest[0]), self.earliest)
        self._last = np.append(self.latest, max(instance.last_demand_period + 1, self.latest[-1]))
        self.level_start: Ints = np.append(0, np.cumsum(self._last - self._first + 1))

        self.cells = self._build_cells()
        self.order_cost = OrderCost(instance)
        self.stock_cost = StockCost(instance, self.cells.arrived, self.cells.demand_index)

    def cell_at(self, arrived: Ints | int, period: Ints | int) -> Ints:
        """The cell of each number of orders and period. The lattice must have it."""
        return np.asarray(self.level_start[arrived] + period - self._first[arrived])

    def _build_cells(self) -> Cells:
        arrived = np.repeat(np.arange(self.orders + 1), np.diff(self.level_start))
        index = np.arange(len(arrived))
        period = index - self.level_start[arrived] + self._first[arrived]
        next_order = np.minimum(arrived, self.orders - 1)
        closes = period < self._last[arrived]
        receives = (arrived < self.orders) & (period >= self.earliest[next_order])
        charged = closes & (period >= self.demand_periods[0]) & (period <= self.demand_periods[-1])
        return Cells(
            arrived=arrived,
            period=period,
            after_close=np.where(closes, index + 1, NO_MOVE),
            after_arrival=np.where(receives, self.cell_at(next_order + 1, period), NO_MOVE),
            lateness=period - self.nominal[next_order],
            demand_index=np.where(charged, period - self.demand_periods[0], -1),
        )

    def closed_cells(self, arrivals: Ints) -> Ints:
        """The cell in which each demand period closes, when the orders arrive in these periods."""
        return self.cell_at(arrivals.searchsorted(self.demand_periods, "right"), self.demand_periods)

    def net_stock(self, totals: Floats, arrivals: Ints) -> Floats:
        """The stock at the end of each demand period in this scenario, if all else goes as forecast."""
        return self.stock_cost.net_stock(totals[self.cells.arrived[self.closed_cells(arrivals)]])

    def windows(self) -> list[range]:
        """The periods in which each order can arrive."""
        return [range(first, last + 1) for first, last in zip(self.earliest, self.latest, strict=True)]

    def padded(self, safety_lead_time: int) -> Ints:
        """The arrivals if every order is this late, as far as its window allows."""
        return np.asarray(np.minimum(self.nominal + safety_lead_time, self.latest))

    def highest_totals(self) -> Floats:
        """By order: the most that the total may be after it, if it is not empty, under `max_stock`."""
        instance = self.instance
        if instance.max_stock is None:
            return np.full(self.orders, np.inf)
        least_need_from = [*accumulate(reversed(self.stock_cost.exact_need), min)][::-1]
        highest = [float(as_written(instance.max_stock) + need) for need in least_need_from]
        soonest = np.arange(1, self.orders + 1) + instance.lead_time.shortest(self.orders)
        return np.append(highest, np.inf)[self.demand_periods.searchsorted(soonest)]


def running_totals(quantities: Floats) -> Floats:
    """A plan's running totals from 0, summed in decimal so that no rounding error shows as a shortage."""
    return np.array([0, *accumulate(map(as_written, quantities.tolist()))], dtype=float)
