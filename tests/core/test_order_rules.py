"""The faults that ERP systems commonly have around minimums, multiples and receipts."""

from decimal import Decimal

import pytest

from tests.core.solving import evaluated, solved, warning_codes

ITEM = {"holding_cost": 1, "backorder_cost": 50, "lead_time": {"nominal": 1, "max_late": 1}}
REQUESTS = [
    {"criterion": "nominal"},
    {"criterion": "min_min"},
    {"criterion": "min_max"},
    {"criterion": "expected"},
    {"criterion": "hurwicz"},
    {"criterion": "r_star", "cost_budget_ratio": 1.02},
]
every_request = pytest.mark.parametrize("asked", REQUESTS, ids=lambda asked: asked["criterion"])
every_method = pytest.mark.parametrize("method", ["auto", "mip"])


@every_request
@every_method
@pytest.mark.parametrize("pack", [0.1, 362.15])
def test_orders_are_whole_packs_to_the_last_digit(asked, method, pack):
    demand = [0, 0, *(round(packs * pack, 6) for packs in (3, 7, 1.5, 6))]
    result = solved(
        ITEM | {"demand": demand, "order_multiple": pack, "setup_cost": pack}, **asked, method=method
    )
    assert result.plan.orders
    assert {Decimal(repr(order.quantity)) % Decimal(repr(pack)) for order in result.plan.orders} == {0}


@every_request
@every_method
def test_no_order_is_a_hair_under_the_minimum(asked, method):
    result = solved(ITEM | {"demand": [0, 0, 0.1, 0.2, 0.1, 0.3], "min_order": 0.7}, **asked, method=method)
    assert [order.quantity for order in result.plan.orders] == [0.7]


@every_request
@every_method
def test_a_multiple_never_passes_the_capacity(asked, method):
    result = solved(
        ITEM | {"demand": [0, 0, 0, 500], "order_multiple": 40, "capacity": 100}, **asked, method=method
    )
    assert max(result.plan.quantities) == 80
    assert {"unreachable_demand", "unmet_demand"} <= warning_codes(result)


def test_a_capacity_of_exactly_three_packs_is_usable():
    result = solved(ITEM | {"demand": [0, 0.3], "order_multiple": 0.1, "capacity": 0.3}, criterion="nominal")
    assert (result.plan.quantities, result.objective, result.warnings) == ([0.3], 0, [])


@every_request
def test_a_receipt_months_ahead_hides_no_shortage(asked):
    item = {"demand": [0, 0, 10, *[0] * 12], "scheduled_receipts": [{"period": 15, "quantity": 500}]}
    result = solved(ITEM | item, **asked)
    assert sum(result.plan.quantities[:2]) == pytest.approx(10)
    assert min(result.nominal.net_stock) >= 0


def test_a_minimum_far_above_the_need_gives_a_warning():
    result = solved(
        ITEM | {"demand": [0, 10, 10], "min_order": 200, "holding_cost": 0.01}, criterion="nominal"
    )
    (warning,) = result.warnings
    assert (warning.code, warning.message) == (
        "excess_stock",
        "With min_order 200, the plan orders 200 where 20 is needed.",
    )


def test_demand_before_the_first_arrival_gives_a_warning_with_its_date():
    calendar = {"start": "2027-01-04", "period": "week"}
    (warning,) = solved(ITEM | {"demand": [7, 10, 10], "calendar": calendar}, criterion="nominal").warnings
    assert warning.code == "unreachable_demand"
    assert "period 1 (2027-01-04)" in warning.message


def test_demand_that_is_cheaper_to_leave_gives_a_warning():
    result = solved(ITEM | {"demand": [0, 10, 10], "unit_cost": 1000}, criterion="nominal")
    assert (result.plan.orders, warning_codes(result)) == ([], {"unmet_demand", "planned_backorder"})


def test_a_given_plan_that_breaks_a_rule_is_costed_with_a_warning():
    result = evaluated(
        ITEM | {"demand": [0, 7, 30], "min_order": 10, "order_multiple": 5, "capacity": 25}, [7, 30]
    )
    assert result.nominal.cost == 0
    assert [warning.message.split()[3] for warning in result.warnings] == [
        "capacity",
        "min_order",
        "order_multiple",
    ]
