"""A plan's service, stock range and open orders, against listing and against a plain simulation."""

import random

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import binom

from solver_core.outlook.timing import timing_costs
from solver_core.problem.instance import Instance
from tests.core.drawing import draw_instance, with_buying_fields
from tests.core.listing import Listing
from tests.core.solving import evaluated, solved
from tests.support.items import ITEM, REAL_ITEM


def draw_plan(seed, **fields):
    draw = random.Random(seed)
    data = with_buying_fields(draw, draw_instance(draw), **fields)
    scale = max(data["demand"]) or 1
    return data, [
        round(draw.choice([0, 1, 2]) * draw.random() * scale, 1) for _ in range(data["order_periods"])
    ]


def with_delays(data, place, delays):
    receipts = [dict(receipt) for receipt in data["scheduled_receipts"]]
    receipts[place]["delays"] = delays
    return data | {"scheduled_receipts": receipts}


@pytest.mark.parametrize("seed", range(60))
def test_the_stock_range_holds_the_mean_and_the_quantiles(seed):
    data, plan = draw_plan(seed)
    listing = Listing(data)
    stock = listing.stock([plan], listing.scenarios())[0]
    error = np.maximum(listing.error(listing.scenarios()), 1e-30)
    margin = 2e-3 * error.max(0) + 1e-7

    def chance_up_to(x):
        return sum(chance * ndtr((x - stock + late) / error).mean(0) for chance, late in listing.overdue())

    result = evaluated(data, plan, samples=1)
    mean = sum(chance * (stock - late).mean(0) for chance, late in listing.overdue())
    assert result.stock.mean == pytest.approx(mean, abs=1e-7)
    for share, quantile in ((0.1, result.stock.low), (0.9, result.stock.high)):
        assert (chance_up_to(quantile - margin) < share).all()
        assert (chance_up_to(quantile + margin) >= share - 1e-9).all()
    assert result.service.in_stock_rate == pytest.approx(1 - listing.shortage_risk(plan).mean(), abs=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_an_open_orders_risk_is_what_listing_gives_with_it_on_time_and_with_it_late(seed):
    data, plan = draw_plan(seed, fields=("delays",))
    data = with_buying_fields(random.Random(seed), data, ("demand_std", "safety_stock", "open_ended"))
    listing = Listing(data)
    risks = {risk.receipt: risk for risk in evaluated(data, plan, samples=1).open_orders}
    for place, receipt in enumerate(data["scheduled_receipts"]):
        delays = receipt["delays"]
        if set(delays) == {"0"}:
            assert place not in risks
            continue
        on_time = Listing(with_delays(data, place, {"0": 1}))
        added = listing.costs([plan], listing.scenarios()) - on_time.costs([plan], listing.scenarios())
        waited = listing.periods - receipt["period"]
        shortage = sum(
            weight
            * ((waited >= 0) & (waited < int(delay)))
            * Listing(with_delays(data, place, {delay: 1})).shortage_risk(plan)
            for delay, weight in delays.items()
        )
        total = sum(delays.values())
        assert risks[place].added_cost == pytest.approx(added.mean(), abs=1e-7)
        assert risks[place].shortage_probability == pytest.approx(shortage.max() / total, abs=1e-7)
        assert risks[place].late_probability == pytest.approx(1 - delays.get("0", 0) / total)


def test_too_many_open_orders_to_list_are_still_judged_closely():
    """Nearly equal quantities have 2^60 sums, and nearly the binomial's law."""
    count = 60
    quantities = 10 + np.random.default_rng(0).uniform(-1e-3, 1e-3, count)
    receipts = [{"period": 1, "quantity": size, "delays": {"0": 7, "1": 3}} for size in quantities.tolist()]
    item = ITEM | {"demand": [385, 0], "scheduled_receipts": receipts}
    result = evaluated(item, [0], samples=1)

    def cost(late):
        stock = 215 - 10 * late
        return np.maximum(stock, -5 * stock)

    others = np.arange(count)
    chances = binom.pmf(others, count - 1, 0.3)
    for risk in result.open_orders:
        assert risk.added_cost == pytest.approx(0.3 * chances @ (cost(others + 1) - cost(others)), abs=0.02)
        assert risk.shortage_probability == pytest.approx(0.3 * binom.sf(20, count - 1, 0.3), abs=1e-3)
    assert len(result.open_orders) == count
    assert result.stock.low[0] == pytest.approx(215 - 10 * binom.ppf(0.9, count, 0.3), abs=0.1)


@pytest.mark.parametrize("seed", range(30))
def test_what_the_orders_timing_adds_sums_to_the_worst_case(seed):
    data, plan = draw_plan(seed)
    result = evaluated(data, plan, samples=1)
    added = timing_costs(Instance.model_validate(data), result.plan, result.worst)
    assert sum(added) == pytest.approx(result.worst.cost - result.nominal.cost, abs=1e-7)
    if not result.averaged_over:
        assert all(cost == 0 for cost, quantity in zip(added, plan, strict=True) if not quantity)


def test_a_simulated_stockroom_has_the_cost_the_risk_and_the_service_that_are_reported():
    """One order, so that no later chance to order makes an error good, and the whole error counts."""
    runs = 400_000
    lead_times = {2: 0.2, 3: 0.5, 4: 0.2, 6: 0.1}
    lead_time = {"nominal": 3, "probabilities": {str(lead): chance for lead, chance in lead_times.items()}}
    item = REAL_ITEM | {"order_periods": 1, "lead_time": lead_time}
    result = solved(item, criterion="expected")
    (quantity,) = result.plan.quantities
    assert 400 <= quantity < 2000

    generator = np.random.default_rng(1)

    def drawn(weights):
        chances = np.array(list(weights.values())) / sum(weights.values())
        return generator.choice(list(map(int, weights)), runs, p=chances)

    deliveries = [(1 + drawn(lead_times), quantity)]
    for receipt in item["scheduled_receipts"]:
        deliveries.append((receipt["period"] + drawn(receipt.get("delays", {0: 1})), receipt["quantity"]))
    stock = np.full(runs, 260.0)
    cost = 60 + quantity * (23.8 - 23.7)
    unmet = 0
    for period, forecast in enumerate(item["demand"], 1):
        stock += sum(size * (arrival == period) for arrival, size in deliveries)
        demand = generator.normal(forecast, 25, runs)
        unmet += np.maximum(demand - np.maximum(stock, 0), 0).mean()
        stock -= demand
        cost += 0.12 * np.maximum(stock, 0).mean() + 0.12 * 19 * np.maximum(20 - stock, 0).mean()
        risk = result.distribution.shortage_probability[period - 1]
        assert risk == pytest.approx((stock < 0).mean(), abs=0.003)
        assert (stock <= result.stock.low[period - 1]).mean() == pytest.approx(0.1, abs=0.003)
        assert (stock <= result.stock.high[period - 1]).mean() == pytest.approx(0.9, abs=0.003)
    assert result.distribution.mean == pytest.approx(cost, rel=0.004)
    assert result.service.fill_rate == pytest.approx(1 - unmet / sum(item["demand"]), abs=0.001)
    assert result.averaged_over == ["demand", "open_orders"]


@pytest.mark.parametrize(
    ("fields", "quantities", "in_stock_rate", "fill_rate"),
    [
        ({"lead_time": {"nominal": 1}}, [30, 0], 1, 1),
        # In one scenario of two the goods come a period late, and the 10 units of period 2 wait.
        ({"order_periods": 1}, [30], 1 - 0.5 / 3, 1 - 5 / 30),
        # A backlog that waits for three periods was no period's demand.
        ({"initial_stock": -50}, [0, 0], 0, 0),
        ({"demand": [0, 0, 0]}, [0, 0], 1, 1),
    ],
)
def test_service_with_certain_demand(fields, quantities, in_stock_rate, fill_rate):
    result = evaluated(ITEM | fields, quantities)
    assert dict(result.service) == pytest.approx({"in_stock_rate": in_stock_rate, "fill_rate": fill_rate})
    assert (result.open_orders, result.averaged_over) == ([], [])


def test_each_order_has_its_tiers_price_while_the_cost_counts_only_what_is_above_the_lowest():
    result = evaluated(REAL_ITEM, [390, 400, 0, 2000, 0, 0, 0])
    assert [order.unit_cost for order in result.plan.orders] == [24, 23.8, 23.7]
    for outcome in (result.best, result.nominal, result.worst):
        assert outcome.production == pytest.approx(390 * 0.3 + 400 * 0.1)
        parts = (outcome.setup, outcome.production, outcome.holding, outcome.backorder)
        assert outcome.cost == pytest.approx(sum(parts))
