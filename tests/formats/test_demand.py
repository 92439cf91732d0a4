"""From a sheet's columns and rows to the fields of its instances."""

from datetime import date

import pytest

from tests.formats.sheets import WEEKS, demands, only, read, refused, warnings


@pytest.mark.parametrize(
    "header",
    [
        "Item Code,Delivery Date,Qty",
        "Material,Due,Quantity",
        "SKU,due_date,Order Qty (pcs)",
        "Part #,Need by,Requirement",
        "Artikelnummer,Liefertermin,Menge",
    ],
)
def test_the_usual_headers(header):
    assert demands(f"{header}\nA,2027-01-12,5\n", defaults=WEEKS) == {"A": [0, 5]}


def test_the_caller_can_name_other_headers():
    text = "Thing,When,Qty,Firm\nA,2027-01-12,5,3\n"
    assert "Name the column with `period_column` or `date_column`" in refused(text)
    named = {"item_column": "thing", "date_column": "WHEN", "demand_column": "Firm"}
    assert demands(text, defaults=WEEKS, **named) == {"A": [0, 3]}
    assert '"Qty"' in warnings(text, **named)["ignored_columns"]
    assert refused(text, **named | {"item_column": "Code"}).startswith("item_column: there is no column")


def test_two_headers_that_fit_equally_are_refused():
    assert "could both be the demand; name the right one" in refused("period,Qty,Forecast\n1,2,3\n")


def test_a_due_date_wins_over_an_order_date():
    text = "Order Date,Due Date,Qty\n2027-01-04,2027-01-12,5\n"
    assert demands(text, defaults=WEEKS) == {None: [0, 5]}
    assert "Order Date" in warnings(text)["column_chosen"]


def test_order_lines_are_summed_exactly_and_all_items_share_the_horizon():
    text = "item,due,qty\nA,2027-01-18,4\nA,2027-01-10,0.1\nB,2027-01-11,7\nA,2027-01-04,0.2\n"
    assert demands(text, defaults=WEEKS) == {"A": [0.3, 0, 4], "B": [0, 7, 0]}


@pytest.mark.parametrize(
    ("cells", "start", "period", "demand"),
    [
        (("2027-01-06", "2027-01-18"), date(2027, 1, 4), "week", (1, 0, 1)),
        (("2026-W53", "2027-W01"), date(2026, 12, 28), "week", (1, 1)),
        (("2027-01-31", "2027-02-28"), date(2027, 1, 1), "month", (1, 1)),
        (("Dec 2026", "2027-02"), date(2026, 12, 1), "month", (1, 0, 1)),
    ],
)
def test_with_no_calendar_one_is_assumed_and_stated(cells, start, period, demand):
    text = "date,qty\n" + "".join(f"{cell},1\n" for cell in cells)
    instance = only(text)
    assert (instance.calendar.start, instance.calendar.period, instance.demand) == (start, period, demand)
    assert str(start) in warnings(text)["calendar_assumed"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("2027-01-03", "lies before `calendar.start`"),
        ("2072-01-04", "the limit is 1,000 periods"),
    ],
)
def test_a_date_that_does_not_fit_the_calendar_is_refused(cell, message):
    assert message in refused(f"date,qty\n{cell},1\n", defaults=WEEKS)


def test_any_field_can_be_a_column():
    instance = only(
        "period,demand,holding_cost,backorder_cost,setup_cost,unit_cost,capacity,lead_time,max_early,"
        "max_late,initial_stock,min_order,order_multiple,scheduled_receipts\n"
        "2,6,2,9,30,4,0,1,0,2,,10,5,25\n"
        "1,5,1,9,20,4,50,1,1,2,-3,10,5,\n"
    )
    assert instance.model_dump(mode="json", exclude_defaults=True) == {
        "demand": [5, 6],
        "holding_cost": [1, 2],
        "backorder_cost": 9,
        "setup_cost": [20, 30],
        "unit_cost": 4,
        "capacity": [50, 0],
        "lead_time": {"nominal": 1, "max_early": [1, 0], "max_late": 2},
        "initial_stock": -3,
        "min_order": 10,
        "order_multiple": 5,
        "scheduled_receipts": [{"period": 2, "quantity": 25}],
    }


def test_empty_cells_come_from_defaults_and_say_so():
    text = "period,demand,setup_cost,capacity\n1,5,20,\n2,6,,40\n3,7,30,40\n"
    assert "has nothing in cell C3" in refused(text)
    imported = read(text, defaults={"setup_cost": 9})
    assert (imported.instances[0].setup_cost, imported.instances[0].capacity) == ((20, 9, 30), (None, 40, 40))
    assert [warning.code for warning in imported.warnings] == ["empty_cells", "empty_cells"]


def test_rows_that_disagree_are_refused_unless_the_column_is_ignored():
    text = "period,demand,Unit Cost\n1,5,2\n1,6,3\n"
    assert "cell C3" in refused(text)
    assert only(text, ignore_columns="unit cost").demand == (11,)


@pytest.mark.parametrize(
    ("rows", "code", "first", "demand"),
    [
        ("1,5\n1,6\n", "rows_summed", 1, (11,)),
        ("1,5\n3,6\n", "missing_periods", 1, (5, 0, 6)),
        ("3,5\n4,6\n", "late_start", 3, (5, 6)),
        ("12,5\n1,6\n", "periods_restart", 1, (6, *[0] * 10, 5)),
    ],
)
def test_odd_period_numbers_are_flagged(rows, code, first, demand):
    instance = only("period,demand\n" + rows)
    assert (instance.first_demand_period, instance.demand) == (first, demand)
    assert code in warnings("period,demand\n" + rows)


def test_week_numbers_of_several_years_are_not_summed():
    assert demands("year,week,qty\n2027,1,5\n2028,1,6\n") == {None: [5, *[0] * 51, 6]}


def test_a_week_with_its_own_year_is_dated_beside_a_year_column():
    assert demands("year,week,qty\n2027,2027-W02,5\n", defaults=WEEKS) == {None: [0, 5]}


def test_an_empty_item_column_is_flagged():
    assert "all rows are one item" in warnings("item,period,demand\n,1,5\n")["empty_cells"]
