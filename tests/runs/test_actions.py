"""From plans to today's actions, their sheet and their report."""

import csv
import io
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

from service.report.run_page import render_run
from solver_core.runs.sample import sample_tables
from solver_core.runs.sheet import write_actions
from tests.runs.exports import ITEMS, PURCHASES, TODAY, forecast, owed, planned, reviewed, text_of

EXAMPLES = Path(__file__).parents[2] / "examples" / "catalogue"


@pytest.fixture(scope="module")
def sample():
    return reviewed(*((EXAMPLES / f"{table}.csv").read_text() for table in ("demand", "items", "purchases")))


def test_the_example_files_are_the_sample():
    for table, (header, rows) in sample_tables(TODAY).items():
        assert (EXAMPLES / f"{table}.csv").read_text() == text_of([header, *rows])


def test_each_action_occurs_in_the_sample_and_the_most_urgent_come_first(sample):
    actions = sample.actions()
    kinds = [{order.action for order in item.open_orders} for item in actions.items]
    assert set().union(*kinds) == {"expedite", "postpone", "cancel", "keep"}
    assert [item.name for item in actions.left_out] == ["Drain plug G1/4"]
    ranks = [
        0 if item.risk or "expedite" in kind else 1 if item.order_now else 2 if kind - {"keep"} else 3
        for item, kind in zip(actions.items, kinds, strict=True)
    ]
    assert ranks == sorted(ranks) and set(ranks) == {0, 1, 2, 3}


def test_an_order_is_valued_at_the_price_that_it_gets():
    items = "Item,On hand,Price,Break quantity,Break price,Lead time (days)\nA,200,10,1000,9,14\n"
    item = planned(forecast("A"), items)["A"]
    assert (item.unit_price, item.value, str(item.arrives)) == (9, 9 * item.order_now, "2027-03-15")


def test_a_need_gets_its_order_even_if_waiting_to_the_forecasts_end_would_cost_less():
    lines = "Sales order,Item,Due date,Quantity\n1,once,2027-03-17,40\n2,packed,2027-03-17,40\n"
    items = "Item,On hand,Price,Lead time (days),MOQ\nonce,0,5,14,\npacked,0,5,14,5000\n"
    assert {name: item.order_now for name, item in planned(lines, items).items()} == {
        "once": 40,
        "packed": 5000,
    }
    found = reviewed(
        forecast("washer", "pump"), ITEMS + "washer,Acme,200,0.02,14\npump,Acme,200,50,14\n"
    ).actions()
    assert {item.name: item.order_now for item in found.items}["washer"] == 1400
    assert [each.items for each in found.assumptions if each.field == "backorder_cost"] == [["washer"]]


def test_no_demand_and_a_lead_time_past_the_forecast_are_no_errors():
    rows = "idle,Acme,5,5,7\ncovered,Acme,2000,5,200\nshort,Acme,500,5,200\n"
    items = planned(forecast("covered", "short"), ITEMS + rows, PURCHASES + owed("P1", "idle", 40))
    assert {name: (item.order_now, item.shortage_probability) for name, item in items.items()} == {
        "idle": (0, 0),
        "covered": (0, 0),
        "short": (0, 1),
    }
    assert "extend the forecast" in items["short"].risk
    [order] = items["idle"].open_orders
    assert (order.action, order.needed_by, "no row for this item" in order.reason) == ("cancel", None, True)


def test_the_sheet_has_every_item_and_sums_to_todays_orders(sample):
    actions = sample.actions()
    rows = list(csv.DictReader(io.StringIO(write_actions(actions, "csv").decode("utf-8-sig"))))
    assert {row["item"] for row in rows} == {item.name for item in (*actions.items, *actions.left_out)}
    assert sum(float(row["value"] or 0) for row in rows) == pytest.approx(sum(i.value for i in actions.items))
    assert sum(bool(row["reference"]) for row in rows) == sum(len(i.open_orders) for i in actions.items)
    book = openpyxl.load_workbook(io.BytesIO(write_actions(actions, "xlsx")))
    assert [row[2] for row in book.active.values][1:] == [row["action"] for row in rows]


def test_what_could_spoil_every_order_stands_above_them():
    demand = forecast("A", start=TODAY + timedelta(weeks=4))
    page = render_run(reviewed(demand, ITEMS + "A,Acme,,5,7\n", PURCHASES + owed("P1", "Acme's code", 40)))
    top = page.partition('<section id="order"')[0]
    for doubt in ("any demand before 29 Mar 2027", "no open order was counted", "Nothing is on hand"):
        assert doubt in top


def test_doubts_about_packs_and_blocked_items_stand_above_the_orders():
    items = "Item,On hand,Price,Lead time (days),Blocked\nA,0,5,7,Yes\n"
    page = render_run(reviewed(forecast("A"), items, "Item,Due Date,Qty,UoM\nA,2027-03-08,6,CS\n"))
    top = page.partition('<section id="order"')[0]
    assert "export them in one unit" in top and "may not be for buying" in top


def test_an_order_at_risk_of_a_delay_is_asked_to_keep_its_date():
    history = "".join(
        f"H{week},A,{due - timedelta(weeks=2)},{due},{due + timedelta(weeks=5)},100,100\n"
        for week in range(10, 22)
        for due in [TODAY - timedelta(weeks=week)]
    )
    due = TODAY + timedelta(days=5)
    header = "PO,Item,Order Date,Due Date,Receipt Date,Qty Ordered,Qty Received\n"
    purchases = f"{header}{history}P1,A,{due - timedelta(weeks=2)},{due},,900,0\n"
    [item] = reviewed(forecast("A"), ITEMS + "A,Acme,300,5,7\n", purchases).actions().items
    [order] = item.open_orders
    assert order.needed_by > due
    assert (order.action, order.move_to) == ("expedite", due)


def test_the_report_of_a_thousand_items_is_small(sample):
    page = render_run(replace(sample, items=(sample.items * 35)[:1000]))
    assert page.count("<svg") > 1000 and len(page.encode()) < 2_500_000
