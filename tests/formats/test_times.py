"""Weeks, months and dates, and where they fall in the calendar."""

import pytest

from tests.formats.sheets import WEEKS, answers, by_period, lines, refused, starting, warnings

MARCH = starting("2027-03-01")  # The Monday of week 9.
MONTHS = starting("2027-01-01", "month")


def in_both_layouts(header, labels, quantities):
    rows = " / ".join(f"A;{label};{quantity}" for label, quantity in zip(labels, quantities, strict=True))
    yield f"Item;{header};Qty / {rows}"
    if not all(label.replace(".", "").replace("/", "").isdigit() for label in labels):
        yield f"Item;{';'.join(labels)} / A;{';'.join(map(str, quantities))}"


@pytest.mark.parametrize(
    ("header", "style"),
    [
        *(
            ("Week", style)
            for style in ("{}", "W{}", "Week {}", "wk{}", "CW {}", "2027-W{}", "2027W{}", "27W{}")
        ),
        *(
            ("Week", style)
            for style in ("W{}/2027", "W{}-27", "W {}.2027", "2027/{}", "{}/2027", "2027{}", "27{}")
        ),
        *(("KW", style) for style in ("{}", "KW{}", "{}. KW", "KW {}/27", "{}.2027", "{}/27")),
        ("Kalenderwoche", "{}"),
        ("Lieferwoche", "{}"),
        ("Period", "KW {}"),
        ("Period", "2027{}"),
        ("Liefertermin", "KW {}"),
        ("YearWeek", "2027{}"),
        ("Semaine", "S{}"),
        ("Semana", "Sem. {}"),
        ("Settimana", "Sett. {}"),
        ("Weeknummer", "wk {}"),
        ("Tydzień", "Tydz. {}"),
    ],
)
def test_calendar_weeks(header, style):
    for text in in_both_layouts(header, [style.format(week) for week in (12, 14)], (10, 20)):
        assert by_period(text, MARCH) == {"A": {4: 10, 6: 20}}, text


@pytest.mark.parametrize(
    "labels",
    [
        *(
            "Mar|May",
            "March 2027|May 2027",
            "Mar-27|May-27",
            "Mar '27|May '27",
            "Mar27|May27",
            "2027 Mar|2027 May",
        ),
        *("Mrz 27|Mai 27", "mars-27|mai-27", "marzo de 2027|mayo de 2027", "mar-27|mag-27", "mrt|mei"),
        *("marzec|maj", "2027-03|2027-05", "03/2027|05/2027", "03.2027|05.2027", "202703|202705", "3|5"),
        *(
            "2027M03|2027M05",
            "M 03/2027|M 05/2027",
            "2027-03-01|2027-05-01",
            "2027-03-31|2027-05-31",
            "03/27|05/27",
        ),
    ],
)
def test_months(labels):
    for text in in_both_layouts("Month", labels.split("|"), (10, 20)):
        assert by_period(text, MONTHS) == {"A": {3: 10, 5: 20}}, text


@pytest.mark.parametrize(
    "text",
    [
        "Item,Feb 2027,Mar 2027 / A,400,310",
        "Item,Feb,Mar / A,400,310",
        "Item,02/2027,03/2027 / A,400,310",
        "Item,2027-02-01,2027-03-01 / A,400,310",
        "Item,Jan,Feb,Mar,Q1 / A,9,400,310,719",
        "Item,Date,Forecast / A,2027-02-01,400 / A,2027-03-01,310",
        "Item,Month,Qty / A,2,400 / A,3,310",
        "Artikel;Jahr;Monat;Menge / A;2027;2;400 / A;2027;März;310",
        "Item,Year,Period,Qty / A,2027,Feb,400 / A,2027,Mar,310",
    ],
)
def test_months_are_spread_by_days(text):
    weeks = dict(enumerate([100] * 4 + [70] * 4 + [30], 1))
    assert by_period(text, starting("2027-02-01")) == {"A": weeks}


@pytest.mark.parametrize(
    ("text", "calendar", "demand"),
    [
        ("Item,KW 51,KW 52,KW 1 / A,1,2,3", starting("2027-12-13"), {2: 1, 3: 2, 4: 3}),
        ("Item,Week,Qty / A,51,1 / A,52,2 / A,1,3", starting("2027-12-13"), {2: 1, 3: 2, 4: 3}),
        ("Item,KW,Qty / A,1,3 / A,52,2 / A,51,1", starting("2027-12-13"), {2: 1, 3: 2, 4: 3}),
        ("Item,KW,Qty / A,2,3", starting("2027-12-13"), {5: 3}),
        ("Item,W52,W53,W1,W2 / A,1,2,3,4", WEEKS, {1: 3, 2: 4}),
        ("Item,KW 52,KW 53,KW 1 / A,1,2,3", starting("2026-12-21"), {1: 1, 2: 2, 3: 3}),
        ("Item,Nov,Dec,Jan / A,1,2,3", starting("2027-11-01", "month"), {1: 1, 2: 2, 3: 3}),
        ("Item,Jan,Feb / A,1,2", starting("2027-12-01", "month"), {2: 1, 3: 2}),
        ("Item,2027,,2028 / ,Nov,Dec,Jan / A,1,2,3", starting("2027-10-01", "month"), {2: 1, 3: 2, 4: 3}),
        ("Item,Year,Jan,Dec / A,2027,9,2 / A,2028,3,0", starting("2027-12-01", "month"), {1: 2, 2: 3}),
        ("Item,M+0,M+1 / A,1,2", starting("2027-10-01", "month"), {1: 1, 2: 2}),
        ("Item,Q1 2027,Q2 2027 / A,90,91", MONTHS, dict(enumerate([31, 28, 31, 30, 31, 30], 1))),
        ("Item,Week,Qty / A,1,5 / A,3,6", MARCH, {1: 5, 3: 6}),
        ("Item,Period,Qty / A,12,5", MARCH, {12: 5}),
        ("Item,Week,Qty / A,1,5 / A,5,6 / A,6,7", starting("2027-01-04", "month"), {1: 11, 2: 7}),
        ("Item,Day,Qty / A,1,5 / A,7,6 / A,8,7", WEEKS, {1: 11, 2: 7}),
        ("Item,W1,W2 / A,50,0", starting("2027-01-04", "workday"), dict.fromkeys(range(1, 6), 10)),
        ("Item,2027-W01,2027-W02 / A,70,140", starting("2027-01-06"), {1: 90, 2: 100}),
        ("Item,Week starting,Qty / A,2027-01-03,70 / A,2027-01-10,140", WEEKS, {1: 80, 2: 120}),
        ("Item,Jan 2027 / A,310", WEEKS, dict.fromkeys(range(1, 5), 70)),
        (
            "Item,2027-01-18,2027-01-25,2027-02-01,2027-03-01 / A,1,2,400,0",
            WEEKS,
            {3: 1, 4: 2} | dict.fromkeys(range(5, 9), 100),
        ),
        ("Item,Year,Month,Week,Qty / A,2027,3,12,5", MARCH, {4: 5}),
        ("Item,Order Date,Delivery Week,Qty / A,2027-03-02,12,5", MARCH, {4: 5}),
        ("Item,Nov,Dec,Jan / A,1,2,3", {}, {1: 1, 2: 2, 3: 3}),
    ],
)
def test_where_periods_fall(text, calendar, demand):
    assert by_period(text, calendar) == {"A": demand}


@pytest.mark.parametrize(
    ("header", "code"),
    [
        *(
            (header, "overdue")
            for header in ("Item,Due,Qty", "Artikel,Liefertermin,Menge", "Item,Date,Open Qty")
        ),
        *((header, "overdue") for header in ("Item,Date,Order Qty", "Article,Date de livraison,Quantité")),
        *(
            (header, "past_dropped")
            for header in ("Item,Date,Forecast", "Item,Week,Qty", "Item,Due,Forecast Qty")
        ),
        *((header, "past_dropped") for header in ("Artikel,Datum,Prognose", "Item,Week starting,Demand")),
    ],
)
def test_what_is_past_is_due_or_dropped_and_said(header, code):
    text = f"{header} / A,2026-12-28,15 / A,2027-01-04,10"
    assert by_period(text) == {"A": {1: 25 if code == "overdue" else 10}}
    assert "cell B2" in warnings(lines(text), defaults=WEEKS)[code]


@pytest.mark.parametrize(
    ("text", "calendar", "results"),
    [
        (
            "Item,Date,Qty / A,2026-12-28,15 / A,2027-01-04,10",
            WEEKS,
            {"past=due": {1: 25}, "past=drop": {1: 10}},
        ),
        (
            "Item,Week,Qty / A,4,5",
            starting("2027-01-18"),
            {"periods=counted": {4: 5}, "periods=weeks": {2: 5}},
        ),
        (
            "Item,Fiscal Month,Qty / A,2,5",
            starting("2027-02-01", "month"),
            {"periods=counted": {2: 5}, "periods=months": {1: 5}},
        ),
        ("Item,KW 5,KW 6 / A,1,2", MARCH, {"past=due": {1: 3}}),
    ],
)
def test_a_doubt_about_time_has_answers_that_work(text, calendar, results):
    assert {answer: read["A"] for answer, read in answers(text, calendar)[1].items()} == results


def test_digits_that_may_be_weeks_or_months_are_asked_about():
    assert answers("Item,Period,Qty / A,202703,5")[1]["periods=weeks"] == {"A": {3: 5}}


def test_a_whole_year_at_its_end_may_be_the_next():
    text = "Item,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec / A,1,0,0,0,0,0,0,0,0,0,0,2"
    results = answers(text, starting("2027-12-01", "month"))[1]
    assert results == {"year=2027": {"A": {1: 2}}, "year=2028": {"A": {2: 1, 13: 2}}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item,Year,Week,Qty / A,2027,53,5 / A,2027,1,5", "2027 has no week 53"),
        ("Item,Month,Week,Qty / A,Jan,1,5 / A,Feb,1,5", "could both be the period"),
        (
            "Item,Month,Qty / " + " / ".join(f"A,{month % 12 + 1},5" for month in range(14)),
            "add a year column",
        ),
    ],
)
def test_times_that_cannot_be_placed_are_refused(text, message):
    assert message in refused(lines(text), defaults=WEEKS)


FEBRUARY_AND_MARCH = dict(enumerate([100] * 4 + [70] * 4 + [30], 1))


@pytest.mark.parametrize(
    "text",
    [
        *(f"Item;{months} / A;400;310" for months in ("02/27;03/27", "II 2027;III 2027", "M;M+1")),
        "Item;Current month;M+1 / A;400;310",
        "Item;Feb FY27;Mar FY27 / A;400;310",
        "Item;Luty 2027 r.;Marzec 2027 r. / A;400;310",
        "Item;Monthly Quantity: 2/2027;Monthly Quantity: 3/2027 / A;400;310",
        "Item;Sum of Feb;Sum of Mar / A;400;310",
        "Item;01.02.2027 - 28.02.2027;01.03.2027 - 31.03.2027 / A;400;310",
        "Item;Start Date;End Date;Qty / A;2027-02-01;2027-02-28;400 / A;2027-03-01;2027-03-31;310",
        "Item;Date type;Date;Qty / A;M;2027-02-01;400 / A;M;2027-03-01;310",
        "Indeks;Miesiąc;Ilość / A;II;400 / A;III;310",
    ],
)
def test_more_ways_to_write_a_whole_month(text):
    assert by_period(text, starting("2027-02-01")) == {"A": FEBRUARY_AND_MARCH}


@pytest.mark.parametrize(
    ("header", "calendar"),
    [
        ("Item;2026;; / ;Nov;Dec;Jan", starting("2026-11-01", "month")),
        ("Item;2027;; / ;Nov;Dec;Jan", starting("2026-11-01", "month")),
        ("Item;2026/27;; / ;Nov;Dec;Jan", starting("2026-11-01", "month")),
        ("Item;2026;; / ;KW52;KW53;KW1", starting("2026-12-21")),
        ("Item;Dec 2026;Jan 2027; / ;W52;W53;W1", starting("2026-12-21")),
        ("Item;Dec 2025;;Jan 2026 / ;W52;W1;W2", starting("2025-12-22")),
        ("Item;52/26;53/26;01/27", starting("2026-12-21")),
        ("Item;21.12.-27.12.;28.12.-03.01.;04.01.-10.01.", starting("2026-12-21")),
        ("Item;Wk 1 - Jan 4;Wk 2 - Jan 11;Wk 3 - Jan 18", WEEKS),
        ("Item;lun. 4 janv. 2027;Mo, 11.01.2027;18.01.2027 r.", WEEKS),
    ],
)
def test_columns_run_on_over_new_year(header, calendar):
    assert by_period(f"{header} / A;1;2;3", calendar) == {"A": {1: 1, 2: 2, 3: 3}}


@pytest.mark.parametrize(
    ("text", "calendar", "demand"),
    [
        ("Item;04.01.2027 - 17.01.2027;18.01.2027 - 24.01.2027 / A;10;7", WEEKS, {1: 5, 2: 5, 3: 7}),
        ("Item;2027-01-01;2027-04-01;2027-07-01 / A;90;0;0", MONTHS, {1: 31, 2: 28, 3: 31}),
        ("Item;1T27;2T27 / A;90;0", MONTHS, {1: 31, 2: 28, 3: 31}),
        ("Item;1 kw. 2027;II kw. 2027 / A;90;0", MONTHS, {1: 31, 2: 28, 3: 31}),
        ("Item;Month;Qty / 2027;; / A;Jan;1 / 2028;; / A;Jan;2", MONTHS, {1: 1, 13: 2}),
        ("Item;1/20;1/21;1/22 / A;1;2;3", WEEKS, {3: 6}),
        ("Item;Jan;Feb;May / A;1;2;3", MONTHS, {1: 1, 2: 2, 5: 3}),
    ],
)
def test_a_period_covers_its_own_days(text, calendar, demand):
    assert by_period(text, calendar) == {"A": demand}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item;March; / ;W1;W2 / A;1;2", "in another month than is written with it"),
        ("Item;Jan 2027;; / ;4;11;18 / A;1;2;3", "in another month than is written with it"),
        ("Item;FY27; / ;W1;W2 / A;1;2", "is of a fiscal year"),
        ("Item;FY27 P01;FY27 P02 / A;1;2", "is of a fiscal year"),
        ("Item;Fiscal Year;Oct;Nov / A;2027;1;2", "is of a fiscal year"),
        ("Item;Year;Month;Qty / A;FY27;Oct;1", "is of a fiscal year"),
        ("Item;Oct;Nov;Dec;Q1 FY27 / A;1;2;3;6", "stands among the periods"),
        ("Item;P11;P12;P1 / A;1;2;3", "start again at 1"),
        ("Article;T1;T2;T3;T4 / A;1;2;3;4", "may be a quarter"),
        ("Item;Start Date;End Date;Qty / A;2027-01-05;2027-01-04;1", "is no day in the year from"),
    ],
)
def test_periods_that_may_not_be_the_calendars_are_refused(text, message):
    assert message in refused(lines(text), defaults=WEEKS)


@pytest.mark.parametrize("name", ["Set", "List", "M3"])
def test_a_word_that_also_reads_as_a_month_is_asked_about(name):
    text = f"Item;{name};W1;W2 / A;4;1;2"
    assert answers(text)[1] == {f"ignore_columns={name}": {"A": {1: 1, 2: 2}}}
    assert by_period(text, columns=f"min_order={name}") == {"A": {1: 1, 2: 2}}


def test_weeks_dated_on_sundays_say_how_they_were_read():
    text = lines("Item;2027-01-10;2027-01-17 / A;1;2")
    assert "the end of its week" in warnings(text, defaults=WEEKS)["week_assumed"]
    assert "week_assumed" not in warnings(text, defaults=starting("2027-01-10"))


@pytest.mark.parametrize(
    "text",
    [
        "Article;T1 2027;T2 2027 / A;90;0",
        "Article;T1;T2;T3;T4 / A;90;0;0;0",
        "Article;2027; / ;T1;T2 / A;90;0",
        "Article;Période;Quantité / A;2027-T1;90",
        "Article;janv;févr;mars;T1 2027 / A;31;28;31;90",
    ],
)
def test_quarters_written_with_a_t(text):
    assert "`periods` to `quarters`" in refused(lines(text), defaults=MONTHS)
    assert by_period(text, MONTHS, periods="quarters") == {"A": {1: 31, 2: 28, 3: 31}}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("S1 2027;S2 2027", "half a year"),
        ("KW 25/26;KW 27/28", "several weeks"),
        ("W25-28;W29-32", "several weeks"),
    ],
)
def test_what_may_be_longer_than_a_week_is_asked_about(header, message):
    assert message in refused(lines(f"Item;{header} / A;1;2"), defaults=WEEKS)


@pytest.mark.parametrize(
    ("header", "start"),
    [
        ("S2 2027;S3 2027", "2027-01-11"),
        ("KW 25/26;KW 26/26", "2026-06-15"),
        ("T5 2027;T6 2027", "2027-02-01"),
    ],
)
def test_their_neighbours_show_them_to_be_weeks(header, start):
    assert by_period(f"Item;{header} / A;1;2", starting(start)) == {"A": {1: 1, 2: 2}}


@pytest.mark.parametrize("header", ["Prior", "Vorher", "<04/01/2027"])
def test_a_column_before_the_periods_may_be_owed(header):
    results = answers(f"Item;{header};W1;W2 / A;5;1;2")[1]
    assert results == {"past=due": {"A": {1: 6, 2: 2}}, "past=drop": {"A": {1: 1, 2: 2}}}


def test_the_weeks_of_one_month_are_not_counted_from_another():
    text = "Item;Month;Week;Qty / A;Feb;1;10 / A;Feb;2;30"
    assert by_period(text, starting("2027-02-01")) == {"A": {1: 10, 2: 30}}
    assert answers(text)[1]["period_column=Month"] == {"A": dict.fromkeys(range(5, 9), 10)}


@pytest.mark.parametrize(
    ("days", "order"),
    [("270104 270113", "ymd"), ("040127 130127", "dmy"), ("40127 130127", "dmy"), ("010427 011327", "mdy")],
)
def test_dates_of_six_digits_need_their_order(days, order):
    text = "Item;Due;Qty / A;{};1 / A;{};2".format(*days.split())
    assert f"`{order}` for 2027-01-04" in refused(lines(text), defaults=WEEKS)
    assert by_period(text, date_order=order) == {"A": {1: 1, 2: 2}}


@pytest.mark.parametrize("days", ["13-Jan 28-Dec", "Jan-13 Dec-28", "13.01. 28.12.", "1/13 12/28"])
def test_rows_of_days_with_no_year(days):
    text = "Item;Due;Qty / A;{};1 / A;{};2".format(*days.split())
    assert by_period(text, starting("2026-12-28")) == {"A": {1: 2, 3: 1}}
    assert "2027" in warnings(lines(text), defaults=starting("2026-12-28"))["year_assumed"]


def test_a_day_with_no_year_takes_it_from_a_column_or_an_option():
    assert by_period("Item;Year;Due;Qty / A;2028;4 Jan;1", MONTHS) == {"A": {13: 1}}
    assert by_period("Item;Due;Qty / A;28-Jan;1 / A;4-Feb;2", MONTHS) == {"A": {1: 1, 2: 2}}
    for text in ("Item;Due;Qty / A;4 Jan;1 / A;11 Jan;2", "Item;4 Jan;11 Jan / A;1;2"):
        assert "set `year`" in refused(lines(text))
        assert by_period(text, {}, year=2027) == {"A": {1: 1, 2: 2}}


def test_a_day_with_no_year_may_have_its_month_first():
    results = answers("Item;Due;Qty / A;02/03;1", MONTHS)[1]
    assert results == {"date_order=dmy": {"A": {3: 1}}, "date_order=mdy": {"A": {2: 1}}}
