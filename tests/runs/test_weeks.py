"""A buyer who follows the run every Monday, and whose orders come back in the next export."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import pytest

from tests.runs.exports import PURCHASES, TODAY, forecast, planned, received, text_of

WEEKS = 14
FORECAST_WEEKS = 20
HEADER = ["Item", "Supplier", "On hand", "Price", "Order cost", "Lead time (days)", "Minimum order"]
HEADER += ["Safety stock", "Forecast error (%)", "Break quantity", "Break price"]
# Name: demand in a week, opening stock, then its row from the price on.
CATALOGUE = {
    "steady": (lambda week: 100, 300, 10, 0, 10, None, None, None, None, None),
    "in lots": (lambda week: 100, 350, 10, 50, 14, None, None, None, None, None),
    "cheap": (lambda week: 30, 130, 0.8, 20, 7, None, None, None, None, None),
    "slow supplier": (lambda week: 40, 400, 25, 10, 52, None, 60, None, None, None),
    "seasonal": (lambda week: round(80 + 60 * math.sin(week / 3)), 600, 6, 30, 21, None, None, 20, 900, 5.8),
    "lumpy": (lambda week: 0 if week % 5 else 240, 300, 15, 40, 17, 300, None, 10, None, None),
    "ending": (lambda week: 50 if week < 9 else 0, 220, 30, 5, 14, None, None, 20, None, None),
}


@dataclass
class Order:
    item: str
    placed: date
    due: date
    quantity: float

    def line(self, number, today):
        came = self.due <= today
        receipt = (
            (self.due, self.quantity, self.quantity, "Received") if came else ("", self.quantity, 0, "Open")
        )
        return [f"P{number}", self.item, f"{self.item} Ltd", self.placed, self.due, *receipt]


def stock_of(name, orders, week):
    """On the Monday that starts `week`, after that day's deliveries."""
    demand, opening, *_ = CATALOGUE[name]
    today = TODAY + timedelta(weeks=week)
    come = sum(order.quantity for order in orders if order.item == name and order.due <= today)
    return opening + come - sum(map(demand, range(week)))


def run_of(week, orders, last_week, history):
    today = TODAY + timedelta(weeks=week)
    ahead = range(week, last_week)
    demand = [["Item", *(TODAY + timedelta(weeks=later) for later in ahead)]]
    demand += [[name, *map(item[0], ahead)] for name, item in CATALOGUE.items()]
    items = [[name, f"{name} Ltd", stock_of(name, orders, week), *row[2:]] for name, row in CATALOGUE.items()]
    lines = history + text_of(order.line(number, today) for number, order in enumerate(orders))
    return planned(text_of(demand), text_of([HEADER, *items]), lines and PURCHASES + lines, today=today)


@pytest.mark.parametrize("rolls", [True, False], ids=["rolling forecast, history", "fixed end, no history"])
def test_nothing_is_ordered_twice_and_no_news_means_no_calls(rolls):
    history = "".join(received(name, f"{name} Ltd", row[4]) for name, row in CATALOGUE.items()) * rolls
    orders = []
    for week in range(WEEKS):
        today = TODAY + timedelta(weeks=week)
        last_week = FORECAST_WEEKS + week * rolls
        for name, item in run_of(week, orders, last_week, history).items():
            assert {order.action for order in item.open_orders} <= {"keep"}, (week, item)
            if item.order_now:
                orders.append(Order(name, today, today + timedelta(days=CATALOGUE[name][4]), item.order_now))
        again = run_of(week, orders, last_week, history)
        assert [(week, name) for name, item in again.items() if item.order_now] == []
        assert {order.action for item in again.values() for order in item.open_orders} <= {"keep"}
    for name, (demand, *_) in CATALOGUE.items():
        assert any(order.item == name for order in orders)
        closing = [stock_of(name, orders, week) - demand(week) for week in range(WEEKS)]
        assert sum(stock < 0 for stock in closing) <= 1, (name, closing)


@pytest.mark.parametrize(
    ("days_ago", "share", "due_in", "orders_again"),
    [
        (0, 1, 14, False),
        (2, 1, 14, False),
        (3, 1, 14, True),
        (0, 0.5, 14, True),
        (0, 0.1, 14, True),
        (0, 1, 70, True),
    ],
    ids=str,
)
def test_a_second_run_does_not_double_the_order_as_cover(days_ago, share, due_in, orders_again):
    history = PURCHASES + received("A", "Acme", 14, 6)
    for number in range(6):
        ordered = TODAY - timedelta(days=30 + 14 * number)
        dates = [ordered + timedelta(days=days) for days in (0, 14, 21)]
        history += text_of([[f"L{number}", "A", "Acme", *dates, 100, 100, "Received"]])
    tables = (forecast("A", weeks=8), "Item,On hand,Price,Order cost\nA,200,10,0\n")
    first = planned(*tables, history)["A"].order_now
    assert first >= 200
    day = TODAY - timedelta(days=days_ago)
    placed = [["P", "A", "Acme", day, day + timedelta(days=due_in), "", share * first, 0, "Open"]]
    assert bool(planned(*tables, history + text_of(placed))["A"].order_now) == orders_again
