"""The lattice on which every scenario is a path.

A cell is a period and a number of orders that have arrived. From it, either the next order arrives or the
period closes. Only closing costs money, and the cost depends on one number: the total of those orders.
"""

from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.problem.fields import as_written, spread
from solver_core.problem.instance import Instance


class Cells(NamedTuple):
    """One entry per cell, sorted by `arrived` and then by period, so every move leads to a later cell."""

    arrived: Ints
    period: Ints
    after_close: Ints  # -1 where the move is not allowed
    after_arrival: Ints
    lateness: Ints  # of the next order, if it arrives here
    demand_index: Ints  # -1 where closing is free
    need: Floats
    holding: Floats
    backorder: Floats


def net_need(instance: Instance) -> list[Decimal]:
    """What orders must have supplied by each demand period: the paper's D, less stock and receipts."""
    changes = [as_written(demand) for demand in instance.demand]
    changes[0] -= as_written(instance.initial_stock)
    for receipt in instance.scheduled_receipts:
        if receipt.period <= instance.last_demand_period:
            changes[max(receipt.period - instance.first_demand_period, 0)] -= as_written(receipt.quantity)
    return list(accumulate(changes))


class Lattice:
    """An instance as arrays. Orders count from 0; `totals[k]` is the sum of the first k, the paper's x(U)."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.orders = orders = instance.order_count
        self.setup_cost = np.array(spread(instance.setup_cost, orders), dtype=float)
        self.unit_cost = np.array(spread(instance.unit_cost, orders), dtype=float)
        self.capacity = np.array([np.inf if c is None else c for c in spread(instance.capacity, orders)])
        self.demand_periods = np.arange(instance.first_demand_period, instance.last_demand_period + 1)
        self.exact_need = net_need(instance)
        self.need = np.array(self.exact_need, dtype=float)
        self.holding = np.array(spread(instance.holding_cost, len(self.need)), dtype=float)
        self.backorder = np.array(instance.backorder_costs, dtype=float)
        self.earliest, self.nominal, self.latest = (np.array(periods) for periods in instance.arrivals())
        self._first = np.append(min(instance.first_demand_period, self.earliest[0]), self.earliest)
        self._last = np.append(self.latest, max(instance.last_demand_period + 1, self.latest[-1]))
        self.level_start: Ints = np.append(0, np.cumsum(self._last - self._first + 1))
        self.cells = self._build_cells()

    def _cell_at(self, arrived: Ints, period: Ints) -> Ints:
        return np.asarray(self.level_start[arrived] + period - self._first[arrived])

    def _build_cells(self) -> Cells:
        arrived = np.repeat(np.arange(self.orders + 1), np.diff(self.level_start))
        index = np.arange(len(arrived))
        period = index - self.level_start[arrived] + self._first[arrived]
        next_order = np.minimum(arrived, self.orders - 1)
        closes = period < self._last[arrived]
        receives = (arrived < self.orders) & (period >= self.earliest[next_order])
        charged = closes & (period >= self.demand_periods[0]) & (period <= self.demand_periods[-1])
        demand_index = np.where(charged, period - self.demand_periods[0], -1)
        return Cells(
            arrived=arrived,
            period=period,
            after_close=np.where(closes, index + 1, -1),
            after_arrival=np.where(receives, self._cell_at(next_order + 1, period), -1),
            lateness=period - self.nominal[next_order],
            demand_index=demand_index,
            need=self.need[demand_index] * charged,
            holding=self.holding[demand_index] * charged,
            backorder=self.backorder[demand_index] * charged,
        )

    def closed_cells(self, arrivals: Ints) -> Ints:
        """The cell in which each demand period closes, when the orders arrive in these periods."""
        return self._cell_at(np.searchsorted(arrivals, self.demand_periods, "right"), self.demand_periods)

    def delivered(self, totals: Floats, arrivals: Ints) -> Floats:
        """What the plan has delivered by each demand period, when its orders arrive in these periods."""
        return totals[self.cells.arrived[self.closed_cells(arrivals)]]

    def windows(self) -> list[range]:
        """The periods in which each order can arrive."""
        return [range(first, last + 1) for first, last in zip(self.earliest, self.latest, strict=True)]

    def cell_costs(self, totals: Floats) -> Floats:
        """The holding or backorder cost of closing each cell."""
        stock = totals[self.cells.arrived] - self.cells.need
        return np.maximum(stock * self.cells.holding, -stock * self.cells.backorder)

    @staticmethod
    def net_stock(delivered: Floats, need: Floats) -> Floats:
        """Stock to report: a difference beyond the 13th digit is rounding, not a shortage."""
        stock = delivered - need
        return np.where(np.abs(stock) <= 1e-13 * np.abs(need), 0.0, stock)

    def order_cost(self, quantities: Floats) -> float:
        """Setups and units: the part of the cost that no scenario changes."""
        return float(self.setup_cost @ (quantities > 0) + self.unit_cost @ quantities)

    def padded(self, safety_lead_time: int) -> Ints:
        """The arrivals if every order is this late, as far as its window allows."""
        return np.asarray(np.minimum(self.nominal + safety_lead_time, self.latest))


def running_totals(quantities: Floats) -> Floats:
    """`totals` of a plan, summed in decimal so that no rounding error shows as a shortage."""
    return np.array([0, *accumulate(map(as_written, quantities.tolist()))], dtype=float)
