"""A bad value in a real item's fields is refused, and the error names the field."""

import pytest

from tests.core.solving import solved
from tests.core.test_refusals import blamed
from tests.support.items import ITEM, REAL_ITEM

LATE = {"period": 1, "quantity": 1, "delays": {"0": 1, "1": 1}}


def breaks(*tiers):
    return {"price_breaks": [{"min_quantity": least, "unit_cost": price} for least, price in tiers]}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"demand_std": -1}, "demand_std"),
        ({"demand_std": [1, 2]}, "demand_std"),
        ({"safety_stock": [1] * 9 + ["2"]}, "safety_stock.9"),
        ({"service_level": 95}, "service_level"),
        ({"service_level": 1}, "service_level"),
        ({"service_level": 1 - 1e-15}, "service_level"),
        ({"service_level": None}, "backorder_cost"),
        ({"backorder_cost": 3}, "backorder_cost"),
        ({"holding_cost": 0}, "service_level"),
        ({"max_stock": 19}, "max_stock"),
        ({"open_ended": "yes"}, "open_ended"),
        (breaks((0, 1)), "price_breaks.0.min_quantity"),
        (breaks((5, 24)), "price_breaks.0.unit_cost"),
        (breaks((5, 2), (5, 1)), "price_breaks.1.min_quantity"),
        (breaks((5, 2), (6, 2)), "price_breaks.1.unit_cost"),
        (breaks(*((size, 23 - size) for size in range(1, 22))), "price_breaks"),
        ({"unit_cost": [24] * 7}, "price_breaks"),
        ({"scheduled_receipts": [LATE | {"delays": {}}]}, "scheduled_receipts.0.delays"),
        ({"scheduled_receipts": [LATE | {"delays": {"1": -1}}]}, "scheduled_receipts.0.delays.1"),
        ({"scheduled_receipts": [LATE | {"delays": {"-1": 1}}]}, "scheduled_receipts.0.delays.-1.[key]"),
        ({"scheduled_receipts": [LATE | {"reference": 1042}]}, "scheduled_receipts.0.reference"),
        ({"scheduled_receipts": [LATE] * 201}, "scheduled_receipts"),
        (
            {"demand": [1] * 500, "scheduled_receipts": [LATE | {"delays": {"0": 1, "999": 1}}] * 101},
            "scheduled_receipts",
        ),
    ],
)
def test_a_bad_value(change, field):
    assert blamed(solved, REAL_ITEM | change, criterion="expected") == [field]


@pytest.mark.parametrize(
    "fields",
    [
        {"demand_std": 1},
        {"safety_stock": 1},
        {"max_stock": 0},
        {"scheduled_receipts": [LATE]},
        {"unit_cost": 2, **breaks((5, 1))},
    ],
)
def test_the_papers_model_refuses_what_it_lacks(fields):
    assert blamed(solved, ITEM | fields, criterion="min_max", method="paper") == ["method"]


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"no_cost_budget": True, "cost_budget": 1}, "no_cost_budget"),
        ({"no_cost_budget": True, "cost_budget_ratio": 1}, "no_cost_budget"),
        ({"textbook_safety_stock": True}, "textbook_safety_stock"),
        ({"patience": 0}, "patience"),
    ],
)
def test_a_bad_request(asked, field):
    assert blamed(solved, ITEM, criterion="expected", **asked) == [field]
