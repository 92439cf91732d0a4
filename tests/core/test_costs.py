"""The stock cost and the order cost against their definitions, and how their sizes grow."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from solver_core.costs.convex import AT, SLOPE_ABOVE, SLOPE_BELOW
from solver_core.costs.overdue import partial_sums
from solver_core.methods.shared.grid import Grid
from solver_core.problem.instance import Instance
from solver_core.problem.supply import MOST_LATE_RECEIPTS, MOST_PRICE_BREAKS
from solver_core.scenarios.lattice import Lattice

ITEM = {"demand": [100] * 4, "holding_cost": 1, "backorder_cost": 19, "lead_time": {"nominal": 1}}
every_seed = pytest.mark.parametrize("seed", range(16))


def draw_item(seed):
    """Each mix of forecast error, safety stock and late receipts, in small and large units."""
    random = np.random.default_rng(seed)
    unit = random.choice([1e-3, 1, 1e4])
    receipts = [
        {
            "period": int(random.integers(1, 3)),
            "quantity": unit * random.uniform(5, 60),
            "delays": {"0": random.uniform(0.1, 9), "1": 1, "3": random.uniform(0.01, 1)},
        }
        for _ in range([0, 1, 3, 8][seed // 4])
    ]
    return Instance(
        demand=(unit * random.uniform(20, 200, 4)).tolist(),
        demand_std=(unit * random.uniform(0.1, 50, 4) * (seed % 2)).tolist(),
        safety_stock=unit * 25 * (seed // 2 % 2),
        initial_stock=unit * 30,
        scheduled_receipts=receipts,
        holding_cost=random.uniform(0.1, 3, 4).tolist(),
        backorder_cost=float(random.choice([0.5, 19, 1e6])),
        lead_time={"nominal": 1, "max_late": 1},
    )


def mean_above_zero(mean, std):
    """E max(mean + a normal error, 0)."""
    return mean * norm.cdf(mean / std) + std * norm.pdf(mean / std) if std else np.maximum(mean, 0)


def exact_cost(item, period, arrived, supplies):
    """Under the exact normal, listing every way for the receipts to be late."""
    amounts = np.zeros(1)
    chances = np.ones(1)
    for receipt in item.scheduled_receipts:
        weights = {receipt.period + int(delay): weight for delay, weight in receipt.delays.items()}
        has_come = sum(weight for due, weight in weights.items() if due <= period) / sum(weights.values())
        amounts = np.append(amounts, amounts + receipt.quantity)
        chances = np.append(chances * (1 - has_come), chances * has_come)
    stock = item.initial_stock + supplies[:, None] + amounts - sum(item.demand[:period])
    std = np.linalg.norm(item.demand_std[max(arrived, 1) - 1 : period])
    holding = item.holding_cost[period - 1] * mean_above_zero(stock, std)
    backorder = item.backorder_cost * mean_above_zero(item.safety_stock - stock, std)
    return (holding + backorder) @ chances


def charged_cells(lattice):
    return np.flatnonzero(lattice.cells.demand_index >= 0)


def supplies_to_try(lattice):
    """Each knot, halfway between each two, and far beyond the last."""
    knots = np.unique(np.maximum(lattice.stock_cost.functions.knots[:, AT], 0))
    supplies = np.concatenate([knots, (knots[1:] + knots[:-1]) / 2])
    return np.append(supplies[:: 1 + len(supplies) // 300], 3 * knots[-1] + 1)


@every_seed
def test_the_stock_cost_is_within_a_thousandth_of_the_exact_one(seed):
    item = draw_item(seed)
    lattice = Lattice(item)
    supplies = supplies_to_try(lattice)
    costs = np.array([lattice.stock_cost.of_cells(np.full(lattice.orders + 1, total)) for total in supplies])
    rounding = 1e-12 * item.backorder_cost * max(item.demand)
    for cell in charged_cells(lattice):
        exact = exact_cost(item, lattice.cells.period[cell], lattice.cells.arrived[cell], supplies)
        assert costs[:, cell] == pytest.approx(exact, rel=1e-3, abs=rounding)


@every_seed
def test_the_stock_cost_is_convex_from_the_backorder_cost_to_the_holding_cost(seed):
    item = draw_item(seed)
    lattice = Lattice(item)
    for cell in charged_cells(lattice):
        knots = lattice.stock_cost.functions.knots_of(cell)
        slopes = np.append(knots[0, SLOPE_BELOW], knots[:, SLOPE_ABOVE])
        assert all(np.diff(knots[:, AT]) > 0)
        assert all(np.diff(slopes) >= -1e-9 * np.abs(slopes[1:]))
        assert slopes[0] == -item.backorder_cost
        assert slopes[-1] == item.holding_cost[lattice.cells.period[cell] - 1]


@every_seed
def test_holding_and_backorders_add_up_to_the_stock_cost(seed):
    lattice = Lattice(draw_item(seed))
    cells = np.arange(len(lattice.cells.period))
    for total in supplies_to_try(lattice)[::-7]:
        totals = np.full(lattice.orders + 1, total)
        holding, backorder = lattice.stock_cost.parts(cells, totals)
        assert min(*holding, *backorder) >= 0
        assert np.allclose(holding + backorder, lattice.stock_cost.of_cells(totals), rtol=1e-9, atol=0)


@pytest.mark.parametrize(("open_ended", "goods"), [(False, 99 * 5 + 100 * 4 + 300 * 3), (True, 99 * 2 + 100)])
def test_setups_and_goods_add_up_to_the_order_cost(open_ended, goods):
    breaks = [{"min_quantity": 100, "unit_cost": 4}, {"min_quantity": 300, "unit_cost": 3}]
    fields = {"setup_cost": [1, 2, 4, 8], "unit_cost": 5, "price_breaks": breaks, "open_ended": open_ended}
    cost = Lattice(Instance(**ITEM, order_periods=4, **fields)).order_cost
    plan = np.array([99.0, 0.0, 100.0, 300.0])
    assert (cost.of_setups(plan), cost.of_goods(plan), cost.of_plan(plan)) == (13, goods, 13 + goods)


def test_merging_overdue_amounts_keeps_every_expected_shortage():
    random = np.random.default_rng(0)
    quantities = random.uniform(5, 60, 15)
    chances_late = random.uniform(0.05, 0.6, 15)
    *_, law = partial_sums(quantities, chances_late)
    is_late = np.array(list(product([False, True], repeat=15)))
    amounts = is_late @ quantities
    chances = np.where(is_late, chances_late, 1 - chances_late).prod(axis=1)
    assert len(law.amounts) < len(amounts) / 4
    for stock in np.linspace(0, quantities.sum(), 50)[:-1]:
        exact = np.maximum(amounts - stock, 0) @ chances
        assert np.maximum(law.amounts - stock, 0) @ law.chances == pytest.approx(exact, rel=4e-4)


@pytest.mark.parametrize("count", [25, 50, MOST_LATE_RECEIPTS])
def test_late_receipts_give_sizes_in_proportion_to_their_number(count):
    quantities = np.random.default_rng(count).uniform(5, 60, count)
    sizes = [len(law.amounts) for law in partial_sums(quantities, np.full(count, 0.3))]
    assert max(sizes) <= 4096 + 100 * count
    receipts = [{"period": 2, "quantity": size, "delays": {"0": 7, "1": 3}} for size in quantities.tolist()]
    item = Instance(**ITEM | {"demand": [0, float(quantities.sum())]}, scheduled_receipts=receipts)
    assert np.diff(Lattice(item).stock_cost.functions.start).max() <= 200


@pytest.mark.parametrize("count", [1, 5, MOST_PRICE_BREAKS])
def test_each_price_break_adds_one_choice_to_an_order_and_no_knot(count):
    breaks = [{"min_quantity": 20 * tier, "unit_cost": 50 - tier} for tier in range(1, count + 1)]
    plain = Grid(Lattice(Instance(**ITEM, unit_cost=50)))
    tiered = Grid(Lattice(Instance(**ITEM, unit_cost=50, price_breaks=breaks)))
    assert tiered.terms.shape[1] == plain.terms.shape[1] + count
    assert len(tiered.stock_cost.knots) == len(plain.stock_cost.knots)
