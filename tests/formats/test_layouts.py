"""Wide sheets, pivots, totals, sections and second tables."""

import pytest

from tests.formats.sheets import WEEKS, answers, by_period, lines, read, refused, starting

TWO = {"A": {1: 10, 2: 20}, "B": {1: 5}}
LAYOUTS = [
    "Item,W1,W2 / A,10,20 / B,5,",
    "Item,W0,W1 / A,10,20 / B,5,-",
    "Item,1,2,3 / A,10,20,0 / B,5,0,0",
    ",2027-01-04,2027-01-11 / A,10,20 / B,5,0",
    "Widget,Week 1,Week 2,Total,Average / A,10,20,30,15 / B,5,0,5,2.5 / Total,15,20,35,17.5",
    "SKU,Description,UoM,Wk 01,Wk 02,Comment / A,Pump,EA,10,20,check / B,Seal,EA,5,,",
    "Artikel;Bezeichnung;KW 01/27;KW 02/27;Summe / A;Pumpe;10;20;30 / B;Ring;5;;5 / Gesamt;;15;20;35",
    "Référence;S01;S02 / A;10;20 / B;5;0 / Total général;15;20",
    "Indeks;T1;T2;Razem / A;10;20;30 / B;5;0;5 / Razem;15;20;35",
    "Item,Forecast W1,Forecast W2 / A,10,20 / B,5,0",
    "Item,qty_2027_w01,qty_2027_w02 / A,10,20 / B,5,0",
    "Item,w/c 4 Jan 2027,w/c 11 Jan 2027 / A,10,20 / B,5,0",
    "Item,W/E 10 Jan 2027,W/E 17 Jan 2027 / A,10,20 / B,5,0",
    "Item,4-Jan,11-Jan,18-Jan / A,10,20, / B,5,0,",
    "Item;04.01.;11.01.;18.01. / A;10;20; / B;5;0;",
    "Item,1/4,1/11,1/18 / A,10,20, / B,5,0,",
    "Item,W1 (04 Jan),W2 (11 Jan) / A,10,20 / B,5,0",
    "Item;04.01.2027 - 10.01.2027;11.01.2027 - 17.01.2027 / A;10;20 / B;5;0",
    "Item,46391,46398 / A,10,20 / B,5,0",
    "Item,2027, / ,W1,W2 / A,10,20 / B,5,0",
    ",Week, / Item,1,2 / A,10,20 / B,5,0",
    "Year,2027,2027 / Week,1,2 / A,10,20 / B,5,0",
    ",2027,, / ,January,, / Item,CW1,CW2,Total / A,10,20,30 / B,5,0,5",
    "Item,Week 1,Week 2 / ,2027-01-04,2027-01-11 / A,10,20 / B,5,0",
    "Item,2027-01-04,2027-01-11 / ,Mon,Mon / A,10,20 / B,5,0",
    "Item,W1,,W2, / ,Forecast,Actual,Forecast,Actual / A,10,9,20, / B,5,6,0,",
    "Item,W1,,W2, / ,Qty,Value,Qty,Value / A,10,99,20,198 / B,5,60,0,0",
    "Item,Forecast,,Stock, / ,W1,W2,W1,W2 / A,10,20,90,70 / B,5,0,6,6",
    "Item,W1,W2,Jan 2027 / A,10,20,30 / B,5,0,5",
    "Item,Year,W1,W2 / A,2027,10,20 / A,2026,7,7 / B,2027,5,",
    "Item,Customer,W1,W2 / A,All,10,20 / B,Acme,5,",
    "Item,W1,W2 / A,10,20 / B,5, / Average,7.5,10",
    "Item,Year,Month,Day,Qty / A,2027,1,5,10 / A,2027,Jan,12,20 / B,2027,1,10,5",
    "Item,Confirmed Date,Requested Date,Qty / A,,2027-01-05,10 / A,,2027-01-12,20 / B,,2027-01-05,5",
    "Item,Delivery No,Delivery Date,Qty / A,81,2027-01-05,10 / A,82,2027-01-12,20 / B,83,2027-01-05,5",
    "Week,Item,Qty / 1,A,10 / 1,B,5 / 1,Daily total,15 / 2,A,20 / 2,Daily total,20",
    "Item,Week,Qty / ,,- / A,1,10 / A,2,20 / B,1,5",
    "Item,W1,W2 / A,10,20 / Total pumps,10,20 / B,5, / Total seals,5,0 / Total,15,20",
    "Item,Past due,W1,W2 / A,4,6,20 / B,5,,",
    "Sum of Qty,Column Labels,, / Row Labels,2027-01-04,2027-01-11,Grand Total / A,10,20,30 / B,5,,5"
    " / Grand Total,15,20,35",
    "Family,Item,W1,W2 / Pumps,A,10,20 / ,B,5, / Pumps Total,,15,20 / Grand Total,,15,20",
    "Item,W1,W2 / Pumps,, / A,10,20 / Seals,, / B,5,",
    "Item,Customer,W1,W2 / A,Acme,4,20 / ,Bolt,6, / A Total,,10,20 / B,Acme,5, / B Total,,5,",
    "Item,Customer,W1,W2 / A,Total,10,20 / A,Acme,4,20 / A,Bolt,6, / B,Total,5, / B,Acme,5,",
    "Item,Key Figure,W1,W2 / A,Forecast,10,20 / ,Projected stock,90,70 / ,Receipts,0,50 / B,Forecast,5,0"
    " / ,Projected stock,1,1",
    "Item,,W1,W2 / A,Demand,10,20 / A,Supply,0,50 / B,Demand,5,0 / B,Supply,9,9",
    "Item,W1,W2 / A,10,20 / B,5, / ,15,20",
    "Item,W1,W2 / A,10,20 / B,5, /  / Open purchase orders / Item,W1,W2 / A,0,500",
    "Item,W1,W2 / A,10,20 / B,5, /  / Item,On hand,Price / A,500,2",
    "Item,W1,W2 / A,10,20 / B,5, /  / Stock / A,500,480",
    "Forecast 2027 / Printed 21.12.2026 /  / Item,W1,W2 / A,10,20 / B,5, /  / Source: sales",
    "Artikel;Termin;Menge / A;05.01.2027;10 / ;13.01.2027;20 / A Ergebnis;;30 / B;05.01.2027;5"
    " / B Ergebnis;;5",
    "Artículo;Fecha;Cantidad / A;05/01/2027;10 / A;13/01/2027;20 / Total A;;30 / B;05/01/2027;5 / Total B;;5",
    "Articolo;Data;Quantità / A;05/01/2027;10 / B;05/01/2027;5 / Totale;05/01/2027;15 / A;13/01/2027;20"
    " / Totale;13/01/2027;20",
    "Datum;Artikel;Aantal / 05-01-2027;A;10 / ;B;5 / ;Subtotaal;15 / 13-01-2027;A;20 / ;Subtotaal;20",
    "Item,Date,Qty / A,2027-01-05,10 / A,2027-01-12,20 / A Total,2027-01-12,30 / B,2027-01-05,5"
    " / B Total,2027-01-05,5",
    "Item,Date,Customer,Qty / A,2027-01-05,Acme,4 / A,2027-01-05,Bolt,6 / A,2027-01-05,,10"
    " / A,2027-01-12,Acme,20 / A,2027-01-12,,20 / B,2027-01-05,Acme,5 / B,2027-01-05,,5",
    "Item,Date,Customer,Qty / A,2027-01-05,Acme,4 / A,2027-01-05,Bolt,6 / A,2027-01-05,All customers,10"
    " / A,2027-01-12,Acme,20 / B,2027-01-05,Acme,5",
    ";Material;Date;Qty / ;A;2027-01-05;10 / ;A;2027-01-12;20 / *;A;;30 / ;B;2027-01-05;5 / *;B;;5 / **;;;35",
    "Date,Qty / Item: A / 2027-01-05,10 / 2027-01-12,20 / Item: B / 2027-01-05,5",
    "Material A / Date,Qty / 2027-01-05,10 / 2027-01-12,20 /  / Material B / Date,Qty / 2027-01-05,5",
    "Item,Date,Qty / A,, / ,2027-01-05,10 / ,2027-01-12,20 / B,, / ,2027-01-05,5",
    "Item,Date,Qty / Pumps / A,2027-01-05,10 / A,2027-01-12,20 / Seals / B,2027-01-05,5",
    "Item,Date,Qty / A,2027-01-05,10 / A,2027-01-12,20 / B,2027-01-05,5 /  / Offene Bestellungen"
    " / Item,Date,Qty / A,2027-01-12,500",
    "Item,Delivery,Order / Code,Date,Qty / A,2027-01-05,10 / A,2027-01-12,20 / B,2027-01-05,5",
    "Sales Document,Item,Material,Deliv. Date,Order Quantity,SU / 1,10,A,2027-01-05,10,PC"
    " / 1,20,B,2027-01-05,5,PC / 2,10,A,2027-01-12,20,PC",
    "Document No.,No.,Description,Shipment Date,Quantity,Outstanding Quantity / S1,A,Pump,2027-01-05,15,10"
    " / S1,B,Seal,2027-01-05,5,5 / S2,A,Pump,2027-01-12,20,20",
    "VBELN;POSNR;MATNR;EDATU;KWMENG / 1;10;A;20270105;10 / 1;20;B;20270105;5 / 2;10;A;20270112;20",
    "----- / |Material|Reqmts date|Reqmt qty| / |-----| / |A|05.01.2027|10| / |A|13.01.2027|20|"
    " / |B|05.01.2027|5|",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_gives_the_same_demand(text):
    assert by_period(text) == TWO


@pytest.mark.parametrize(
    ("text", "place", "answer"),
    [
        ("Thing,Week,Qty / A,1,10 / A,2,20 / B,1,5", "cell A4", "item_column=Thing"),
        ("Week,Qty,Name / 1,10,A / 2,20,A / 1,5,B", "cell C4", "item_column=Name"),
        ("Order,Item,Ware,Week,Qty / 1,10,A,1,10 / 1,20,B,1,5 / 2,10,A,2,20", "cell B1", "item_column=Ware"),
        ("Week,Qty / A / 1,10 / 2,20 / B / 1,5", "row 5", "item_column=Section"),
        ("Item,Week,Qty / A,1,10 / A,2,20 / B,1,5 /  / Old / Item,Week,Qty / A,2,500", "row 6", "rows=1-5"),
        ("Item,W1,W2 / A,10,20 / B,5, /  / Item,W1,W2 / A,7,500", "row 5", "rows=1-4"),
        ("Item,W1,W2 / A,10,20 / B,5, /  / Item,W3,W4 / A,7,500", "row 5", "rows=1-4"),
        ("Item,W1,W2 / A,10,20 / B,5, / Capacity,90,90", "cell A4", "keep_rows=Item!=Capacity"),
        ("Item,Week,Qty / A,1,10 / A,2,20 / B,1,5 / Incoming goods / C,2,50", "row 5", "rows=1-4"),
        ("Week,Item,Qty / 1,A,10 / 1,B,5 / 1,Σ,15 / 2,A,20 / 2,Σ,20", "cell B4", "keep_rows=Item!=Σ"),
        ("Item,W1,Wx2,W2 / A,10,3,20 / B,5,3,", "cell C1", "ignore_columns=Wx2"),
        ("Item,W1,W2,W2 / A,10,20,3 / B,5,,3", "cell D1", "ignore_columns=column D"),
        ("Item,W1,,W2, / ,Low,High,Low,High / A,10,11,20,21 / B,5,6,0,1", "cell C2", "demand_column=Low"),
        ("Item,Case,W1,W2 / A,Base,10,20 / A,Best,30,40 / B,Base,5,", "cell B3", "keep_rows=Case=Base"),
        (
            "Item,Version,Week,Qty / A,1,1,10 / A,2,1,12 / A,1,2,20 / B,1,1,5",
            "cell B3",
            "keep_rows=Version=1",
        ),
        ("Item,Size,Week,Qty / A,S,1,10 / A,L,3,12 / A,S,2,20 / B,S,1,5", "cell B3", "keep_rows=Size=S"),
        ("Item,Plant,W1,W2 / A,N,10,20 / A,S,1,1 / B,N,5,", "cell B3", "keep_rows=Plant=N"),
        ("Item,Werk,W1,W2 / A,1000,4,20 / A,2000,6, / B,1000,5,", "cell B3", "sum_sites=true"),
    ],
)
def test_a_doubt_names_its_place_and_an_answer_that_works(text, place, answer):
    message, results = answers(text)
    assert place in message
    assert results[answer] == TWO


def test_a_row_of_data_is_no_part_of_the_header():
    assert by_period("Widget,W1,W2 / A,2027,2027 / B,1,2")["A"] == {1: 2027, 2: 2027}
    assert by_period("SKU,Fecha,Qty,Line / A,13-Jan-27,5,2 / A,14-Jan-27,1,3") == {"A": {2: 6}}


def test_codes_that_are_numbers_are_not_added_up():
    assert "item_column=Widget" in answers("Widget,Week,Qty / 4711,1,10 / 4711,2,20 / 4712,1,5")[1]


def test_a_compact_pivot_is_not_read_as_items():
    assert "may be a group" in refused(
        lines("Row Labels,W1,W2 / A,10,20 / Acme,4,20 / Bolt,6, / B,5, / Acme,5,")
    )


def test_a_total_of_twice_the_rows_shows_unmarked_subtotals():
    text = "Item,W1,W2 / A,10,20 / B,5,1 / Pumps,15,21 / C,1,2 / D,3,3 / Seals,4,5 / Total,19,26"
    assert "cell A4" in refused(lines(text))


@pytest.mark.parametrize("name", ["Total Care", "TOTAL-40", "Sum 41", "Oil Total"])
def test_an_item_that_sounds_like_a_total_is_kept(name):
    assert by_period(f"Item,W1,W2 / A,10,20 / {name},7,1") == {"A": TWO["A"], name: {1: 7, 2: 1}}


def test_the_reply_tells_how_the_sheet_was_read():
    text = "Item,Due,Qty,Status,Note / A,2027-01-05,1,Open,x / A,2027-01-05,2,Cancelled, / Total,,3,,"
    reading = read(lines(text), defaults=WEEKS).reading
    assert [column.role for column in reading.columns] == ["item", "date", "demand", "status", None]
    assert {rows.reason: rows.rows for rows in reading.dropped} == {"is a total": "4", "is cancelled": "3"}


@pytest.mark.parametrize(
    "rows",
    [
        "C,2027-01-05,ask",
        "C,soon,5",
        "C,2072-01-05,5",
        "C,2027-01-05,1e13",
        "C,2027-01-05,5 kg / C,2027-01-05,5 pcs",
    ],
)
def test_one_bad_item_does_not_stop_the_rest(rows):
    text = f"Item,Date,Qty / A,2027-01-05,10 / A,2027-01-12,20 / B,2027-01-05,5 / {rows}"
    assert by_period(text, skip_bad_items=True) == TWO
    [bad] = read(lines(text), defaults=WEEKS, skip_bad_items=True).left_out
    assert bad.name == "C"
    assert bad.reason in refused(lines(text), defaults=WEEKS)


def test_a_file_with_no_good_item_is_refused_even_so():
    assert "cell B2" in refused(lines("Item,W1,W2 / A,?,1"), skip_bad_items=True)


@pytest.mark.parametrize(
    "text",
    [
        "Group;Item;W1;W2 / Pumps;;10;20 / ;A;10;20 / Seals;;5;0 / ;B;5;0",
        "Item: A / ;W1;W2 / Forecast;10;20 / Stock;50;30 /  / Item: B / ;W1;W2 / Forecast;5;0 / Stock;9;9",
        "Item;Description;W1;W2 / A;Forecast;10;20 / A;Stock;50;30 / B;Forecast;5;0 / B;Stock;1;1",
        "Item;Unit;W1;W2 / A;pcs;10;20 / A;EUR;100;200 / B;pcs;5;0 / B;EUR;50;0",
        "Item;W1;W2;Past Due Qty / A;6;20;4 / B;;;5",
        "Item;W1;W2 / A;10;20 / B;5;0 / Total Pumps;15.4;20",
        "Item;Week;Qty / ----;----;--- / A;1;10 / A;2;20 / B;1;5 /  / Printed 08:00;;Page 1 of 2",
        "Plan (revenue in thousands) / Item;W1;W2 / A;10;20 / B;5;0",
    ],
)
def test_reports_as_planners_keep_them(text):
    assert by_period(text) == TWO


@pytest.mark.parametrize(
    ("rest", "answer"),
    [
        ("Total;15;20;0 / Pallets;2;3;0", "rows=1-4"),
        ("Total;15;20;0 /  / A;9;18;0", "rows=1-5"),
        ("Item;4;5;6 / A;1;2;3", "rows=1-3"),
    ],
)
def test_what_follows_the_table_is_asked_about(rest, answer):
    assert answers(f"Item;1;2;3 / A;10;20;0 / B;5;0;0 / {rest}")[1][answer] == TWO


def test_a_pivot_of_items_over_their_customers():
    text = "Row Labels;W1;W2 / A;10;20 / Acme;4;20 / Bolt;6;0 / B;5;0 / Acme;5;0"
    assert answers(text)[1]["keep_rows=Row Labels=A,B"] == TWO


def test_the_answer_for_groups_names_them_all():
    groups = (f"G{n};{2 * n};3 / A{n};{n};1 / B{n};{n};2" for n in range(1, 31))
    results = answers(f"Item;W1;W2 / {' / '.join(groups)}")[1]
    assert [len(items) for items in results.values()] == [60, 30, 90]


def test_kinds_of_rows_in_a_wide_sheet_are_not_added_up():
    text = "Item;Type;W1;W2 / A;Qty;10;20 / A;Cum;10;30 / B;Qty;5;0"
    assert answers(text)[1]["keep_rows=Type=Qty"] == TWO


@pytest.mark.parametrize("header", ["Forecast Date", "As of"])
def test_forecasts_made_on_different_days_are_not_added_up(header):
    text = f"Item;{header};Week;Qty / A;2026-12-01;1;9 / A;2026-12-28;1;10 / A;2026-12-28;2;20"
    assert answers(text)[1][f"keep_rows={header}=2026-12-28"] == {"A": TWO["A"]}


@pytest.mark.parametrize(
    "rows",
    [
        "A;30 / 2027-01-04;10 / 2027-01-11;20 / B;5 / 2027-01-04;5 / Grand Total;35",
        "A; / 04.01.2027;10 / 11.01.2027;20 / A Total;30 / B; / 04.01.2027;5 / B Total;5",
        "2027-01-04;15 / A;10 / B;5 / 2027-01-11;20 / A;20",
        "A;30 / 2027-01-04;10 / 2027-01-11;20 / B;5 / 2027-01-04;5 / (blank); / (blank);",
        "A;30 / KW 1;10 / KW 2;20 / B;5 / KW 1;5",
        "A;30 / Jan;30 / 4-Jan;10 / 11-Jan;20 / B;5 / Jan;5 / 4-Jan;5",
        "A;30 / 2027;30 / Qtr1;30 / Jan;30 / 4-Jan;10 / 11-Jan;20 / B;5 / 2027;5 / Qtr1;5 / Jan;5 / 4-Jan;5",
    ],
)
def test_a_compact_pivot_of_items_and_times(rows):
    assert by_period(f"Row Labels;Sum of Qty / {rows}") == TWO


def test_a_compact_pivot_gives_its_months_their_years():
    text = "Row Labels;Sum of Qty / 4711;3 / 2027;1 / Feb;1 / 2028;2 / Feb;2"
    assert by_period(text, starting("2027-01-01", "month")) == {"4711": {2: 1, 14: 2}}


def test_a_compact_pivot_of_counted_periods_is_asked_about():
    text = "Row Labels;Sum of Qty / A;30 / 1;10 / 2;20 / B;5 / 1;5"
    assert answers(text)[1] == {"period_column=Row Labels": TWO}


@pytest.mark.parametrize(
    ("rows", "cell"),
    [("A;31 / 2027-01-04;10", "A2"), ("A;10 / 2027-01-04;10 / B;5 / Acme;5 / 2027-01-04;5", "A4")],
)
def test_a_compact_pivot_that_does_not_add_up_is_refused(rows, cell):
    assert f"cell {cell}" in refused(lines(f"Row Labels;Sum of Qty / {rows}"))


def test_items_of_a_compact_pivot_that_look_like_times_are_not_added_up():
    text = "Row Labels;Sum of Qty / 2031;3 / 2027-01-04;3 / 2032;2 / 2027-01-11;2"
    assert "may be an item or a time" in refused(lines(text))


def test_a_bad_item_of_a_compact_pivot_does_not_stop_the_rest():
    text = "Row Labels;Sum of Qty / A;3 / 2027-01-04;x / B;2 / 2027-01-04;2"
    assert by_period(text, skip_bad_items=True) == {"B": {1: 2}}


@pytest.mark.parametrize(
    "text",
    [
        "Row Labels;W1;W2;Total Qty / A;10;20;30 / B;5;0;5",
        "Forecast January 2027 / Item;W1;W2 / A;10;20 / B;5;0",
    ],
)
def test_the_column_of_items_is_not_taken_for_a_time(text):
    assert by_period(text) == TWO
