"""A plan's closing stock and its service, over lead times, the forecast's error and late open orders."""

import numpy as np

from solver_core.compiled import Floats
from solver_core.costs.overdue import NOTHING_OVERDUE, Overdue
from solver_core.outlook.quantiles import Closings, stock_quantiles
from solver_core.problem.fields import spread
from solver_core.problem.results import Service, StockRange
from solver_core.scenarios.lattice import Lattice

_LOW_SHARE = 0.1
_HIGH_SHARE = 0.9
# For the quantiles, a longer law of the overdue quantity is cut into this many equally likely parts.
_MOST_AMOUNTS = 256


def stock_range(lattice: Lattice, totals: Floats, close_probability: Floats) -> StockRange:
    """For the plan with these running `totals`. `close_probability` is by cell, as `Law` gives it."""
    cost = lattice.stock_cost
    index = lattice.cells.demand_index
    stock = cost.stock_of_cells(totals)
    cells = np.flatnonzero((index >= 0) & (close_probability > 0))
    cells = cells[index[cells].argsort(kind="stable")]
    closings = Closings(
        start=index[cells].searchsorted(np.arange(len(cost.need) + 1)),
        chance=close_probability[cells],
        stock=stock[cells],
        error_std=cost.error_std[cells],
    )
    mean = _by_period(lattice, close_probability * stock)
    periods = np.arange(len(mean))
    low = stock_quantiles(closings, periods, NOTHING_OVERDUE, _LOW_SHARE)
    high = stock_quantiles(closings, periods, NOTHING_OVERDUE, _HIGH_SHARE)
    for period, overdue in enumerate(cost.overdue):
        if overdue is not NOTHING_OVERDUE:
            mean[period] -= overdue.amounts @ overdue.chances
            alone = periods[period : period + 1]
            thinned = _thinned(overdue)
            low[alone] = stock_quantiles(closings, alone, thinned, _LOW_SHARE)
            high[alone] = stock_quantiles(closings, alone, thinned, _HIGH_SHARE)
    return StockRange(mean=tidy(mean), low=tidy(low), high=tidy(high))


def service_of(lattice: Lattice, totals: Floats, close_probability: Floats) -> Service:
    """The demand that a period fails to meet is what waits after it, less what waited before its demand."""
    cost = lattice.stock_cost
    index = lattice.cells.demand_index
    demand = np.array(lattice.instance.demand)
    own_std = np.array(spread(lattice.instance.demand_std, len(demand)))
    stock = cost.stock_of_cells(totals)
    earlier_std = np.sqrt(np.maximum(cost.error_std**2 - own_std[index] ** 2, 0))
    after = cost.shortage_at(stock, cost.error_std)
    before = cost.shortage_at(stock + demand[index], earlier_std)
    unmet = np.clip(_by_period(lattice, close_probability * (after.units - before.units)), 0, demand)
    risk = _by_period(lattice, close_probability * after.chance)
    return Service(
        in_stock_rate=max(1 - float(risk.mean()), 0.0),
        fill_rate=1 - float(unmet.sum() / demand.sum()) if demand.any() else 1.0,
    )


def tidy(stocks: Floats) -> list[float]:
    """Without the last digits, which hold only the rounding of floats."""
    return [float(f"{stock:.12g}") for stock in stocks.tolist()]


def _by_period(lattice: Lattice, by_cell: Floats) -> Floats:
    """The sum over each demand period's cells."""
    sums = np.bincount(lattice.cells.demand_index + 1, by_cell, len(lattice.demand_periods) + 1)
    return np.asarray(sums[1:], dtype=float)


def _thinned(law: Overdue) -> Overdue:
    if len(law.amounts) <= _MOST_AMOUNTS:
        return law
    middles = (np.arange(_MOST_AMOUNTS) + 0.5) / _MOST_AMOUNTS
    amounts = law.amounts[law.chances.cumsum().searchsorted(middles)]
    return Overdue(amounts, np.full(_MOST_AMOUNTS, 1 / _MOST_AMOUNTS))
