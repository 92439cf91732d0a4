"""Made-up catalogues as different ERP systems export them, read as they are. Each item needs 100 a week."""

from datetime import timedelta

import pytest

from solver_core.formats.sheets.output import write_workbook
from tests.runs.exports import ITEMS, PURCHASES, TODAY, forecast, owed, planned, received, reviewed, text_of

MONDAYS = [TODAY + timedelta(weeks=week) for week in range(16)]


def summary(items):
    """By name: today's order, and each open order's quantity and action."""
    return {
        name: (
            item.order_now,
            {order.reference: (order.quantity, order.action) for order in item.open_orders},
        )
        for name, item in items.items()
    }


def lot_for_lot(*tables, **options):
    """With no order cost and a lead time of two weeks, today's order is what the third week lacks."""
    return summary(planned(*tables, defaults={"setup_cost": 0}, **options))


def test_german_exports_with_padded_material_numbers():
    demand = "Material;Bedarfsdatum;Menge\n"
    demand += "".join(f"{code};{day:%d.%m.%Y};100,00\n" for code in (4711, 4712) for day in MONDAYS)
    items = "Material;Bezeichnung;Lieferant;Bestand;Preis;Preiseinheit;Planlieferzeit (Tage)\n"
    items += "000000000000004711;Dichtung;Müller;230,000;1.250,00;100;14\n"
    items += "000000000000004712;Gehäuse;Müller;2.400,000;12,50;1;14\n"
    purchases = (
        "Bestellung;Position;Material;Lieferant;Bestelldatum;Liefertermin;Bestellmenge;Gelieferte Menge\n"
    )
    purchases += "4500000017;10;0004712;Müller;22.02.2027;15.03.2027;1.000,000;250,000\n"
    tables = [text.encode("cp1252") for text in (demand, items, purchases)]
    assert lot_for_lot(*tables) == {"4711": (70, {}), "4712": (0, {"4500000017": (750, "cancel")})}
    assert planned(*tables, defaults={"setup_cost": 0})["4711"].value == 70 * 12.5


def test_american_exports_with_only_open_orders_and_totals():
    demand = text_of([["SKU", *(f"{day:%m/%d/%Y}" for day in MONDAYS), "Total"]])
    demand += text_of(
        [["ab-1", *[100] * 16, 1600], ["ab-2", *[100] * 16, 1600], ["Total", *[200] * 16, 3200]]
    )
    items = "Part Number,Vendor,Qty On Hand,Unit Cost,Lead Time (weeks),MOQ\n"
    items += 'AB-1,Acme,200,"$1,010.00",2,150\nAB-2,Acme,0,$4.00,8,\n'
    purchases = (
        "Open purchase orders as of 03/01/2027\n\nPO Number,Vendor,Part Number,Promise Date,Open Qty\n"
    )
    purchases += 'PO-9,Acme,Ab-2 ,03/29/2027,"1,200"\n'
    found = lot_for_lot(demand, items, purchases, options={"purchases": {"decimal": "point"}})
    assert 150 <= found["ab-1"][0] <= 200
    assert found["ab-2"] == (0, {"PO-9": (1200, "expedite")})


def test_what_is_still_owed_after_parts_closings_and_cancellations():
    lines = """P1,A,Acme,2027-02-15,2027-03-01,2027-02-25,500,200,Partially received
P2,A,Acme,2027-02-01,2027-02-15,2027-02-15,500,450,Closed
P3,A,Acme,2027-02-22,2027-03-08,,900,0,Cancelled
P4,B,Slow,2027-02-01,2027-02-15,,800,,Open
P5,C,Acme,2027-02-22,2027-03-15,,300,0,Open
P5,D,Acme,2027-02-22,2027-03-15,,400,0,Open
"""
    items = ITEMS + "A,Acme,150,10,14\nB,Slow,-20,10,14\nC,Acme,200,10,14\nD,Acme,1000,10,14\n"
    found = lot_for_lot(forecast(*"ABCD"), items, PURCHASES + received("A", "Acme", 14) + lines)
    assert {name: orders for name, (_, orders) in found.items()} == {
        "A": {"P1": (300, "keep")},
        "B": {"P4": (800, "expedite")},
        "C": {"P5": (300, "keep")},
        "D": {"P5": (400, "postpone")},
    }
    assert [found[name][0] for name in "ACD"] == [0, 0, 0]


def test_a_forecast_that_began_before_today_and_overdue_order_lines():
    items = ITEMS + "A,Acme,200,10,14\n"
    assert lot_for_lot(forecast("A", start=TODAY - timedelta(weeks=4)), items) == {"A": (100, {})}
    lines = [["Sales order", "Item", "Due date", "Quantity"], ["S0", "A", TODAY - timedelta(days=9), 40]]
    lines += [[f"S{week + 1}", "A", day + timedelta(days=2), 100] for week, day in enumerate(MONDAYS)]
    assert lot_for_lot(text_of(lines), items) == {"A": (140, {})}


def test_a_monthly_forecast_is_spread_over_the_weeks():
    demand = "Item,Jan 2027,Feb 2027,Mar 2027,Apr 2027,May 2027\nA,310,280,310,300,310\n"
    assert lot_for_lot(demand, ITEMS + "A,Acme,140,10,14\n") == {"A": (70, {})}


def test_a_run_in_the_middle_of_a_week():
    found = lot_for_lot(forecast("A"), ITEMS + "A,Acme,200,10,14\n", today=TODAY + timedelta(days=2))
    assert found == {"A": (100, {})}


def test_one_sheet_with_the_forecast_beside_the_item_data():
    header = ["Item", "Supplier", "On hand", "Price", "Lead time (days)", *MONDAYS]
    [item] = planned(
        text_of([header, ["A", "Acme", 200, 10, 14, *[100] * 16]]), defaults={"setup_cost": 0}
    ).values()
    assert (item.supplier, item.order_now, item.value) == ("Acme", 100, 1000)


@pytest.mark.parametrize("titles", [("PO lines", "Stock", "Forecast"), ("Sheet1", "Sheet2", "Sheet3")])
def test_a_workbook_in_any_order_with_a_sheet_of_notes(titles):
    order = ["P1", "A", "Acme", TODAY - timedelta(days=7), MONDAYS[1], None, 60, 0, "Open"]
    tables = [
        (PURCHASES.strip().split(","), [order]),
        (ITEMS.strip().split(","), [["A", "Acme", 200, 10, 14]]),
        (["Item", "Date", "Quantity"], [["A", day, 100] for day in MONDAYS]),
    ]
    book = write_workbook({"Read me": (["Exported on Monday"], []), **dict(zip(titles, tables, strict=True))})
    assert lot_for_lot(book) == lot_for_lot(book, book, book) == {"A": (40, {"P1": (60, "keep")})}
    assert '"Read me"' in reviewed(book).notes.warnings[0].message


def test_a_kept_order_says_what_is_odd_about_it():
    items = "Item,On hand,Price,Lead time (days),Safety stock\nhuge,250,10,14,\nlate,450,10,42,300\n"
    lines = owed("P1", "huge", 10_000) + owed("P2", "late", 600, due="2027-03-29")
    found = planned(forecast("huge", "late"), items, PURCHASES + lines)
    [huge], [late] = (found[name].open_orders for name in ("huge", "late"))
    assert (huge.action, late.action) == ("keep", "keep")
    assert "ask to cut it" in huge.reason
    assert late.reason == "It is needed by 8 Mar 2027, but the safety stock covers the wait."
