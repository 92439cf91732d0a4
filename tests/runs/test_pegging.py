"""The rules for open orders, on instances of 16 weeks of 100."""

import random
from datetime import date, timedelta
from itertools import accumulate

import pytest

from solver_core.problem.instance import Instance
from solver_core.runs.lot_size import order_interval, usual_lot
from solver_core.runs.pegging import judge

TODAY = date(2027, 3, 1)
ITEM = {
    "demand": [100] * 16,
    "holding_cost": 0.05,
    "service_level": 0.95,
    "lead_time": {"nominal": 2},
    "calendar": {"start": TODAY, "period": "week"},
}


def verdicts(stock, *orders, dues=None, **fields):
    """Each order is (period, quantity), or (period, quantity, delays)."""
    receipts = [dict(zip(("period", "quantity", "delays"), order, strict=False)) for order in orders]
    instance = Instance(**ITEM | fields, initial_stock=stock, scheduled_receipts=receipts)
    return list(judge(instance, dues or [instance.calendar.date_of(order[0]) for order in orders]))


def actions(*arguments, **fields):
    return [verdict.action for verdict in verdicts(*arguments, **fields)]


@pytest.mark.parametrize(
    ("stock", "order", "action"),
    [
        (0, (4, 900), "expedite"),
        (200, (4, 900), "expedite"),
        (300, (4, 900), "keep"),
        (500, (4, 900), "keep"),
        (600, (4, 900), "postpone"),
        (1599, (4, 900), "postpone"),
        (1600, (4, 900), "cancel"),
        (300, (4, 900, {"0": 3, "2": 7}), "expedite"),
        (300, (4, 900, {"0": 7, "2": 3}), "keep"),
        (700, (4, 900, {"0": 7, "2": 3}), "keep"),
        (1000, (30, 900), "expedite"),
    ],
)
def test_one_order(stock, order, action):
    assert actions(stock, order) == [action]


def test_a_postponed_order_is_asked_for_soon_enough_to_be_late():
    [verdict] = verdicts(900, (2, 400, {"0": 8, "2": 2}))
    assert (verdict.action, verdict.needed, verdict.move_to) == ("postpone", 10, 8)


def test_a_safety_stock_is_a_need_but_no_shortage():
    [verdict] = verdicts(300, (4, 900), safety_stock=200)
    assert (verdict.action, verdict.needed) == ("keep", 2)
    assert actions(1600, (15, 900), safety_stock=200) == ["keep"]


def test_forecast_error_keeps_an_order_as_cover():
    assert actions(1650, (4, 900)) == ["cancel"]
    assert actions(1650, (4, 900), demand_std=20) == ["postpone"]


def test_orders_are_judged_together():
    assert actions(700, (2, 900), (2, 900), (3, 900)) == ["postpone", "cancel", "cancel"]
    assert actions(0, (6, 900), (3, 800)) == ["expedite", "postpone"]


def test_an_order_that_covers_a_late_one_is_not_cancelled():
    assert actions(100, (2, 1500), (3, 200)) == ["keep", "cancel"]
    assert actions(100, (2, 1500, {"0": 6, "4": 4}), (3, 200)) == ["keep", "keep"]


def test_the_end_of_the_forecast_cancels_nothing_that_the_same_demand_would_need():
    assert actions(1600, (17, 500)) == ["keep"]
    assert actions(1700, (3, 500), lead_time={"nominal": 20}, order_periods=1) == ["keep"]
    assert actions(5000, (17, 500)) == ["cancel"]
    assert actions(0, (17, 500), demand=[0] * 16) == ["cancel"]


def test_a_few_days_or_a_backlog_that_a_plan_would_choose_are_not_worth_a_call():
    assert actions(100, (3, 900), dues=[TODAY + timedelta(days=9)]) == ["keep"]
    assert actions(100, (3, 900), dues=[TODAY + timedelta(days=11)]) == ["expedite"]
    assert actions(280, (4, 900), setup_cost=200) == ["keep"]


def test_an_overdue_order_is_chased_only_if_it_is_needed_now():
    overdue = [TODAY - timedelta(days=5)]
    assert actions(50, (1, 900), dues=overdue) == ["expedite"]
    assert actions(150, (1, 900), dues=overdue) == ["keep"]


def test_a_long_overdue_order_is_chased_while_it_can_still_be_replaced():
    overdue = [TODAY - timedelta(days=60)]
    assert actions(250, (1, 900), dues=overdue) == ["expedite"]
    assert actions(350, (1, 900), dues=overdue) == ["keep"]


def test_following_every_verdict_at_once_causes_no_new_shortage():
    draws = random.Random(1)
    seen = set()
    for _ in range(300):
        demand = [draws.choice([0, 40, 100, 300]) for _ in range(16)]
        stock = draws.randrange(1500)
        orders = [(draws.randint(1, 18), draws.randrange(50, 900)) for _ in range(draws.randint(1, 5))]
        found = verdicts(stock, *orders, demand=demand)
        seen |= {verdict.action for verdict in found}
        after = [(v.move_to or v.receipt.period, v.receipt.quantity) for v in found if v.action != "cancel"]
        for period, used in enumerate(accumulate(demand), 1):
            was, now = (stock - used + sum(q for t, q in come if t <= period) for come in (orders, after))
            assert now >= min(was, 0)
    assert len(seen) == 4


@pytest.mark.parametrize(
    ("fields", "lot", "interval"),
    [
        ({}, 100, 1),
        ({"setup_cost": 40}, 400, 4),
        ({"min_order": 750, "order_multiple": 100}, 800, 8),
        ({"unit_cost": 10, "price_breaks": [{"min_quantity": 800, "unit_cost": 9}]}, 800, 8),
        ({"unit_cost": 10, "price_breaks": [{"min_quantity": 800, "unit_cost": 9.99}]}, 100, 1),
        ({"demand": [0, 0, 0, 400] * 4}, 100, 4),
        ({"demand": [0] * 16}, 0, 16),
    ],
)
def test_the_usual_lot_and_how_often_it_is_ordered(fields, lot, interval):
    instance = Instance(**ITEM | fields)
    assert (usual_lot(instance), order_interval(instance)) == (pytest.approx(lot), interval)


def test_the_days_to_receive_an_order_count_against_its_due_date():
    instance = Instance(**ITEM, initial_stock=200, scheduled_receipts=[{"period": 4, "quantity": 500}])
    dues = [instance.calendar.date_of(3)]
    [verdict] = judge(instance, dues, receiving_days=5)
    assert (verdict.action, verdict.needed, verdict.move_to) == ("expedite", 3, 2)
