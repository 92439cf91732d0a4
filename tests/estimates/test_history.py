import random
from datetime import date, timedelta

import pytest

from solver_core.estimates.history import History
from solver_core.estimates.orders import Delivery, OpenOrder
from solver_core.problem.calendar import Calendar
from solver_core.problem.instance import Instance

TODAY = date(2027, 3, 1)
WEEKS = Calendar(start=TODAY, period="week")


def day(days_from_today):
    return None if days_from_today is None else TODAY + timedelta(days_from_today)


def orders(leads, item="A", supplier="Acme", every=14, last=-120, promised=None):
    """One order for each lead time in days, the last of them placed on day `last`. None is still open."""
    placed = [last - every * number for number in reversed(range(len(leads)))]
    return [
        Delivery(
            item, supplier, day(at), None if lead is None else day(at + lead), promised and day(at + promised)
        )
        for at, lead in zip(placed, leads, strict=True)
    ]


def history(deliveries, period="week"):
    return History(deliveries, today=TODAY, period=period)


def law(deliveries, item="A", order_every=None, supplier=None):
    return history(deliveries).estimate(item, supplier).lead_time(order_every).weights()


def tail(weights, least):
    return sum(weight for periods, weight in weights.items() if int(periods) >= least)


def test_a_young_open_order_says_nothing_and_an_old_one_shows_a_delay():
    punctual = orders([14] * 20)
    assert law(punctual + orders([None] * 3, every=7, last=0)) == {2: 1}
    assert 0.05 < law(punctual + orders([None], last=-40))[6] < 0.15


def test_a_forgotten_open_order_is_no_endless_tail():
    assert law(orders([14] * 20) + orders([None], last=-700)) == {2: 1}


def test_recent_orders_weigh_more_but_old_delays_are_remembered():
    weights = law(orders([42] * 52 + [14] * 26))
    assert 0.2 < weights[6] < 0.45


@pytest.mark.parametrize("wrong", [379, 744, 3667, 13_000])
def test_a_mistyped_year_is_dropped(wrong):
    assert law(orders([14] * 9 + [140], last=-200) + orders([wrong], last=-wrong - 5)).keys() == {2, 20}


def test_an_item_that_always_takes_a_year_is_not_mistyped():
    assert law(orders([14] * 30, "B") + orders([378] * 4, last=-400)) == {54: 1}


def test_a_thin_item_leans_on_its_supplier():
    supplier = orders(([14] * 9 + [56]) * 3, "B")
    assert 0.05 < tail(law(supplier + orders([14])), 8) < 0.2
    assert law(supplier, "new", supplier="ACME") == pytest.approx(law(supplier, "B"))
    assert law(supplier + orders([14], supplier="Other")) == {2: 1}


def test_an_item_with_a_usual_time_borrows_the_spread_and_not_the_level():
    assert law(orders([70] * 12, "B") + orders([14] * 4)) == {2: 1}
    weights = law(orders([70, 70, 70, 100] * 5, "B") + orders([14] * 4))
    assert 0.05 < tail(weights, 3) < 0.25
    assert max(weights) < 7


def test_items_without_a_supplier_do_not_lean_on_one_another():
    deliveries = orders([70] * 12, "B", "") + orders([14], "A", "")
    assert law(deliveries) == {2: 1}
    assert history(deliveries).estimate("C") is None


def test_an_item_is_estimated_with_its_latest_supplier_unless_another_is_named():
    deliveries = orders([70] * 5, supplier="Old", last=-400) + orders([14] * 5)
    assert history(deliveries).supplier_of("a") == "Acme"
    assert law(deliveries) == law(deliveries, supplier="V-1001") == {2: 1}
    assert law(deliveries, supplier="Old") == {10: 1}


def test_order_every_narrows_the_law_only_where_orders_overtook():
    overtaking = orders([14, 14, 14, 70] * 10)
    assert tail(law(overtaking, order_every=2), 8) < tail(law(overtaking), 8) / 4
    queue = orders([14, 24, 34, 44, 54, 44, 34, 24] * 5)
    assert law(queue, order_every=2) == law(queue)


def test_a_quick_item_that_passes_a_slow_one_is_no_overtaking():
    assert history(orders([14] * 20) + orders([70] * 20, "B")).estimate("A").independence == 0


def test_workdays_skip_weekends():
    fridays = orders([3] * 5, every=7, last=-10)
    assert history(fridays, "workday").estimate("A").lead_time().weights() == {1: 1}


def arrival(deliveries, ordered, due, calendar=WEEKS, lead_days=None):
    order = OpenOrder("P1", "A", "Acme", 10, day(ordered), day(due))
    return history(deliveries, calendar.period).arrival(order, calendar, lead_days)


@pytest.mark.parametrize(("due", "period"), [(0, 1), (3, 2), (7, 2), (8, 3)])
def test_a_supplier_who_keeps_its_dates_is_not_late(due, period):
    result = arrival(orders([10] * 10, promised=10), due - 10, due)
    assert (result.period, result.delays) == (period, {"0": 1})


def test_delays_follow_how_due_dates_were_kept():
    result = arrival(orders([5, 10, 10, 24] * 10, promised=10), -3, 7)
    assert result.delays == pytest.approx({"0": 0.75, "2": 0.25}, abs=0.03)


def test_an_overdue_order_is_due_at_once_and_late_as_others_that_were_overdue():
    result = arrival(orders([10, 10, 10, 40] * 10, promised=10), -12, -2)
    assert result.period == 1
    assert result.delays["4"] > 0.8


def test_an_order_later_than_any_before_takes_no_longer_than_a_new_one():
    assert arrival(orders([10] * 10, promised=10), -90, -80).delays.keys() == {"0", "1", "2"}


def test_without_due_dates_delays_follow_the_lead_time_given_the_age():
    deliveries = orders([14, 14, 28, 14, 42] * 8)
    young = arrival(deliveries, -7, None)
    assert (young.due, young.period, young.delays.keys()) == (day(7), 2, {"0", "2", "4"})
    old = arrival(deliveries, -35, None)
    assert (old.period, max(old.delays, key=old.delays.get)) == (1, "1")


def test_without_history_the_item_table_dates_an_order():
    result = arrival([], -7, None, lead_days=21)
    assert (result.due, result.period, result.delays) == (day(14), 3, {"0": 1})
    assert arrival([], None, None).period == 1


@pytest.mark.parametrize("seed", range(40))
def test_any_history_gives_fields_that_an_instance_takes(seed):
    generator = random.Random(seed)
    calendar = Calendar(start=TODAY, period=generator.choice(["day", "workday", "week", "month"]))
    deliveries = orders([20])
    for _ in range(generator.randrange(40)):
        ordered = generator.randrange(-500, 10)
        received = generator.choice([None, day(ordered + int(generator.expovariate(1 / 30)))])
        due = generator.choice([None, day(ordered + generator.randrange(-5, 40))])
        share = generator.choice([1, 0.01])
        deliveries.append(Delivery(generator.choice("ABC"), "Acme", day(ordered), received, due, share))
    lead_time = history(deliveries, calendar.period).estimate("A").lead_time(generator.choice([None, 1, 4]))
    due = generator.choice([None, generator.randrange(-50, 50)])
    result = arrival(deliveries, generator.choice([None, -60]), due, calendar)
    receipt = {"period": result.period, "quantity": 1, "delays": result.delays}
    Instance(
        demand=[1] * 400, holding_cost=1, backorder_cost=9, lead_time=lead_time, scheduled_receipts=[receipt]
    )
    assert sum(lead_time.weights().values()) == pytest.approx(1)
    assert sum(result.delays.values()) == pytest.approx(1)
