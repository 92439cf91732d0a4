"""Best and worst scenarios, and the cost distribution, against listing."""

import random

import numpy as np
import pytest

from solver_core.generate import generate_instance
from solver_core.problem.instance import Instance
from solver_core.scenarios.lattice import Lattice
from solver_core.scenarios.law import Law
from tests.core.drawing import draw_instance, draw_uncertainty
from tests.core.listing import Listing
from tests.core.solving import evaluated, solved


def draw_plan(seed):
    draw = random.Random(seed)
    data = draw_instance(draw, orders=5)
    scale = max(data["demand"]) or 1
    return (
        draw,
        data,
        [round(draw.choice([0, 1, 2]) * draw.random() * scale, 3) for _ in range(data["order_periods"])],
    )


@pytest.mark.parametrize("seed", range(60))
def test_best_and_worst_are_the_extremes_of_their_sets(seed):
    draw, data, plan = draw_plan(seed)
    listing, best_set, worst_set = Listing(data), draw_uncertainty(draw, 5), draw_uncertainty(draw, 5)
    result = evaluated(data, plan, uncertainty=worst_set, best_case_uncertainty=best_set, samples=1)
    for outcome, scenarios, pick in (
        (result.best, listing.scenarios(best_set), np.min),
        (result.worst, listing.scenarios(worst_set), np.max),
        (result.nominal, listing.nominal[None], np.max),
    ):
        assert outcome.lead_times in scenarios.tolist()
        assert outcome.cost == pytest.approx(pick(listing.costs([plan], scenarios)))
        assert outcome.cost == pytest.approx(listing.costs([plan], [outcome.lead_times]).item())
        assert outcome.cost == pytest.approx(
            outcome.setup + outcome.production + outcome.holding + outcome.backorder
        )
        assert outcome.net_stock == pytest.approx(listing.stock([plan], [outcome.lead_times])[0, 0], abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_the_distribution_is_that_of_all_scenarios(seed):
    _, data, plan = draw_plan(seed)
    listing = Listing(data)
    costs = listing.costs([plan], listing.scenarios())[0]
    budget = float(costs.mean())
    spread = evaluated(data, plan, cost_budget=budget, samples=20_000).distribution
    exact = costs.min(), costs.max(), costs.mean(), costs.std()
    assert (spread.min, spread.max, spread.mean, spread.std) == pytest.approx(exact, abs=1e-7)
    assert spread.shortage_probability == pytest.approx(
        (listing.stock([plan], listing.scenarios())[0] < -1e-9).mean(0)
    )
    assert spread.over_budget_probability == pytest.approx((costs > budget + 1e-7).mean(), abs=0.015)
    assert sum(spread.histogram.counts) == 20_000
    for share, cost in spread.quantiles.items():
        assert (costs < cost - 1e-7).mean() - 0.015 <= float(share) <= (costs <= cost + 1e-7).mean() + 0.015


@pytest.mark.parametrize(
    "weights", [{"2": 6, "3": 3, "4": 1}, {"1": 1, "4": 1}, {"0": 0, "2": 1, "3": 5, "5": 0}]
)
def test_each_order_keeps_its_given_law(weights):
    lead_time = {"nominal": 2, "probabilities": weights}
    lattice = Lattice(
        Instance(demand=[1] * 14, order_periods=6, holding_cost=1, backorder_cost=1, lead_time=lead_time)
    )
    closes, cells = Law(lattice).close_probability, lattice.cells
    for order in range(1, 7):
        for lead in range(6):
            has_arrived = closes[(cells.period == order + lead) & (cells.arrived >= order)].sum()
            given = sum(weight for key, weight in weights.items() if int(key) <= lead) / sum(weights.values())
            assert has_arrived == pytest.approx(given)


def test_probabilities_steer_the_expected_plan():
    def plan(late):
        lead_time = {"nominal": 1, "probabilities": {"1": 1 - late, "2": late}}
        item = {"demand": [0, 0, 10], "holding_cost": 1, "backorder_cost": 5, "lead_time": lead_time}
        result = solved(item, criterion="expected")
        return result.plan.quantities, result.objective

    assert plan(0.1) == ([0, 10], pytest.approx(5))
    assert plan(0.5) == ([10, 0], pytest.approx(5))


def test_samples_follow_the_seed_on_a_horizon_with_too_many_scenarios_to_count():
    item = generate_instance(600, lead_time=3, max_early=1, max_late=3)
    first, again, other = (
        evaluated(item, item.demand[:600], seed=seed, samples=500).distribution for seed in (1, 1, 2)
    )
    assert first == again
    assert first.quantiles != other.quantiles
    assert first.min < first.mean == other.mean < first.max


def test_empty_periods_spend_the_budget():
    item = {
        "demand": [0, 10, 0, 0, 0],
        "holding_cost": 0,
        "backorder_cost": 1,
        "lead_time": {"nominal": 1, "max_late": 3},
    }
    worst = [evaluated(item, [10, 0, 0, 0], uncertainty={"type": "count", "budget": n}).worst for n in (1, 2)]
    assert [(case.cost, case.lead_times) for case in worst] == [(10, [2, 1, 1, 1]), (20, [3, 2, 1, 1])]


def test_orders_carry_dates():
    item = {
        "demand": [0, 0, 0, 5],
        "holding_cost": 1,
        "backorder_cost": 1,
        "lead_time": {"nominal": 2, "max_early": 1, "max_late": 1},
        "calendar": {"start": "2027-01-04", "period": "week"},
    }
    (order,) = evaluated(item, [0, 5]).model_dump(mode="json")["plan"]["orders"]
    assert order["order_date"] == "2027-01-11"
    assert order["arrival_dates"] == {
        "earliest": "2027-01-18",
        "nominal": "2027-01-25",
        "latest": "2027-02-01",
    }
