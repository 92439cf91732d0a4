"""The warnings that a real item's fields bring, and an evaluation's time limit."""

import pytest

from solver_core.evaluate import evaluate
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.requests import EvaluateRequest
from tests.core.solving import evaluated, solved, warning_codes
from tests.support.items import ITEM

DEAR = {
    "demand": [100] * 13,
    "initial_stock": 100,
    "holding_cost": 0.5,
    "backorder_cost": 9.5,
    "unit_cost": 120,
    "lead_time": {"nominal": 1},
}


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def test_demand_left_unmet_for_its_price_points_to_open_ended():
    assert "set open_ended" in message(solved(DEAR, criterion="expected"), "unmet_demand")
    lives_on = solved(DEAR | {"open_ended": True}, criterion="expected")
    assert (sum(lives_on.plan.quantities), lives_on.warnings) == (1200, [])


@pytest.mark.parametrize(
    "fields",
    [
        {"unit_cost": 0, "setup_cost": 1e6},
        {"open_ended": True, "setup_cost": 1e6},
        {"unit_cost": 1, "capacity": 50},
    ],
)
def test_demand_left_unmet_for_another_reason_does_not(fields):
    assert "open_ended" not in message(solved(DEAR | fields, criterion="expected"), "unmet_demand")


def test_a_given_plan_that_overfills_the_store_is_told_so():
    item = ITEM | {"max_stock": 20}
    assert warning_codes(evaluated(item, [30, 0])) == set()
    assert "breaks max_stock in order period 1." in message(evaluated(item, [30.1, 0]), "broken_rule")


def test_a_shortage_that_the_store_forces_is_not_blamed_on_the_plan():
    item = ITEM | {"demand": [0, 10, 20, 20], "order_periods": 1, "max_stock": 5}
    result = solved(item, criterion="nominal")
    assert warning_codes(result) == {"unreachable_demand", "unmet_demand"}
    assert "max_stock, capacity or order rules leave up to 35 short" in message(result, "unreachable_demand")


@pytest.mark.parametrize("cushion", [{"safety_stock": 40}, {"demand_std": 25}])
def test_stock_held_against_risk_is_not_blamed_on_the_minimum_order(cushion):
    item = ITEM | {"min_order": 50} | cushion
    assert "excess_stock" not in warning_codes(evaluated(item, [50, 0]))


@pytest.mark.parametrize(
    ("fields", "limits"), [({"time_limit": 1e-6}, Limits()), ({}, Limits(max_time_limit=1e-6))]
)
def test_an_evaluation_stops_sampling_at_its_time_limit_and_keeps_what_is_exact(fields, limits):
    request = EvaluateRequest(quantities=[30, 0], samples=1_000_000, **fields)
    stopped = evaluate(Instance.model_validate(ITEM), request, limits)
    whole = evaluated(ITEM, [30, 0])
    sampled = sum(stopped.distribution.histogram.counts)
    assert 10_000 <= sampled < 1_000_000
    assert f"after {sampled:,} of 1,000,000 samples, by the time limit" in message(stopped, "fewer_samples")
    assert (stopped.worst, stopped.distribution.mean) == (whole.worst, whole.distribution.mean)


@pytest.mark.parametrize(("count", "is_judged"), [(5, True), (30, False)])
def test_only_very_many_open_orders_are_left_unjudged_when_time_is_up(count, is_judged):
    receipts = [{"period": 1, "quantity": 1, "delays": {"0": 1, "40": 1}}] * count
    item = ITEM | {"demand": [1] * 40, "order_periods": 1, "scheduled_receipts": receipts}
    result = evaluated(item, [10], time_limit=1e-6)
    assert len(result.open_orders) == count * is_judged
    assert ("open_orders_not_judged" in warning_codes(result)) != is_judged
