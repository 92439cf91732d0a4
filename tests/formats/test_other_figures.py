"""Sheets whose figures are not simply each period's demand, though their header is that of one."""

import pytest

from tests.formats.sheets import WEEKS, answers, by_period, lines, refused

WIDE = "Item;2027-W01;2027-W02 / A;10;25"


def two_weeks(header, first, second):
    return f"Item;Date;{header} / A;2027-01-04;{first} / A;2027-01-11;{second}"


@pytest.mark.parametrize(
    ("title", "what"),
    [
        ("Cumulative forecast", "running totals"),
        ("Bedarf kumuliert", "running totals"),
        ("Average daily demand", "a rate for another length of time"),
        ("Forecast per month", "a rate for another length of time"),
        ("Projected stock", "no demand"),
        ("Umsatz", "no demand"),
    ],
)
def test_a_title_of_other_figures_is_asked_about(title, what):
    message, results = answers(f"{title} / {WIDE}")
    assert f'cell A1: "{title}" says that the figures are {what}' in message
    assert results == {"figures=quantities": {"A": {1: 10, 2: 25}}}


@pytest.mark.parametrize("title", ["Forecast per week", "Monthly forecast", "Price;12", "Lead time in days"])
def test_any_other_title_is_passed_over(title):
    assert by_period(f"{title} / {WIDE}", WEEKS) == {"A": {1: 10, 2: 25}}


@pytest.mark.parametrize(
    ("header", "out", "back"),
    [("In/Out", "Out", "In"), ("Transaction", "Sale", "Purchase"), ("Debit/Credit", "H", "S")],
)
def test_goods_that_come_in_are_not_added_to_the_demand(header, out, back):
    message, results = answers(two_weeks(f"Qty;{header}", f"10;{out}", f"50;{back}"))
    assert f'cell D1 ("{header}")' in message
    assert results[f"keep_rows={header}={out}"] == {"A": {1: 10}}


@pytest.mark.parametrize(
    ("header", "answer", "demand"),
    [
        ("Override", "ignore_columns=Override", {1: 50, 2: 50}),
        ("Korrektur", "ignore_columns=Korrektur", {1: 50, 2: 50}),
        ("Consumed", "columns=delivered=Consumed", {2: 50}),
        ("Sales Orders", "demand_column=Sales Orders", {1: 80}),
    ],
)
def test_a_column_that_changes_the_forecast_is_asked_about(header, answer, demand):
    message, results = answers(two_weeks(f"Forecast;{header}", "50;80", "50;0"))
    assert f'cell D1 ("{header}") may' in message
    assert results[answer] == {"A": demand}


@pytest.mark.parametrize(("header", "cell"), [("Override", ""), ("Sales Orders", 40), ("Order", 100234)])
def test_a_column_that_leaves_the_forecast_as_it_is_is_passed_over(header, cell):
    text = two_weeks(f"Forecast;{header}", f"50;{cell}", "50;")
    assert by_period(text, WEEKS) == {"A": {1: 50, 2: 50}}


def test_a_daily_rate_is_read_only_where_the_dates_are_days_apart():
    message, _ = answers(two_weeks("Qty per day", 5, 6))
    assert "is not the quantity of its row's period" in message
    assert by_period("Item;Date;Qty per day / A;2027-01-04;5 / A;2027-01-05;6", WEEKS) == {"A": {1: 11}}


def test_an_order_line_that_stands_twice_is_asked_about():
    line = "7;10;A;2027-01-04;5"
    message, results = answers(f"Order;Line;Item;Due;Qty / {line} / {line}")
    assert "repeats row 2 in every cell" in message
    assert results == {"demand_column=Qty": {"A": {1: 10}}}


def test_the_day_on_which_a_forecast_was_made_is_not_its_date():
    text = two_weeks("Forecast Date;Qty", "2027-01-04;10", "2027-01-04;25")
    assert by_period(text, WEEKS) == {"A": {1: 10, 2: 25}}


def test_percentiles_are_not_periods():
    text = "Item;Date;P10;P50;P90 / A;2027-01-04;5;10;15"
    assert "Name the column with `demand_column`" in refused(lines(text), defaults=WEEKS)
    assert by_period(text, WEEKS, demand_column="P50") == {"A": {1: 10}}


@pytest.mark.parametrize(
    ("header", "first", "second", "answer"),
    [
        ("Inactive", "False", "True", "columns=cancelled_flag=Inactive"),
        ("Active", "X", "", "keep_rows=Active=X"),
    ],
)
def test_a_forecast_that_may_be_switched_off_is_asked_about(header, first, second, answer):
    _, results = answers(two_weeks(f"Forecast;{header}", f"10;{first}", f"25;{second}"))
    assert results[answer] == {"A": {1: 10}}
    assert results[f"ignore_columns={header}"] == {"A": {1: 10, 2: 25}}


def test_a_factor_beside_a_wide_forecast_is_asked_about():
    header = "Item;Conversion Factor;2027-W01;2027-W02"
    _, results = answers(f"{header} / A;12;4;6 / B;;1;2")
    assert results == {
        "columns=factor=Conversion Factor": {"A": {1: 48, 2: 72}, "B": {1: 1, 2: 2}},
        "ignore_columns=Conversion Factor": {"A": {1: 4, 2: 6}, "B": {1: 1, 2: 2}},
    }
    assert by_period(f"{header} / A;1;4;6", WEEKS) == {"A": {1: 4, 2: 6}}


@pytest.mark.parametrize("sheet", [WIDE, two_weeks("Qty", 10, 25)])
@pytest.mark.parametrize("footer", ["Exported data exceeded the allowed volume.", ";; / ... 500 more rows"])
def test_an_export_that_says_it_was_cut_short_is_asked_about(sheet, footer):
    message, results = answers(f"{sheet} / {footer}")
    assert "so rows are missing" in message
    assert list(results.values()) == [{"A": {1: 10, 2: 25}}]


def test_the_answer_for_a_cut_export_keeps_the_table_that_was_chosen():
    _, results = answers(f"Item;2027-W01;2027-W02 / B;1;2 / ;; / {WIDE} / ... 500 more rows", rows="4-")
    assert results == {"rows=4-5": {"A": {1: 10, 2: 25}}}
