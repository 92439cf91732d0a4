"""Made-up histories in the shapes that ERP systems export. Their readings are model-labelled."""

import random
from datetime import date, timedelta

import pytest

from tests.formats.sheets import refused, workbook
from tests.history.files import START, TODAY, days, estimate, written

# In each, Acme takes 28 days and nothing else counts.
EXPORTS = {
    "a promised date beside the receipt": """
        Vendor,PO Date,Promised Date,Delivery Date (planned),Delivery Date
        Acme,@0,@7,@7,@28""",
    "a delivery date beside the receipt": """
        Lieferant;Bestelldatum;Lieferdatum;WE-Datum
        Acme;@0;@7;@28""",
    "a confirmed day for the goods": """
        Supplier,Order Date,Confirmed Date,Received Date
        Acme,@0,@21,@28
        Acme,@10,@36,@38""",
    "a confirmation date that is for the goods": """
        Supplier,Order Date,Confirmation Date,Received Date
        Acme,@0,@28,@28
        Acme,@10,@40,@38""",
    "sent after it was created and approved": """
        Supplier,Created On,Approved On,PO Sent Date,Received Date
        Acme,@0,@3,@9,@37""",
    "confirmed long after it was drawn up": """
        Order Reference,Vendor,Order Deadline,Confirmation Date,Expected Arrival,Arrival,Status
        P1,Acme,@-90 09:00:00,@0 10:11:12,@7 10:00:00,@28 16:00:00,Purchase Order
        P2,Acme,@5 09:00:00,,@12 10:00:00,,RFQ Sent""",
    "pending lines with their expected dates": """
        PO_ID,Supplier,Order_Date,Delivery_Date,Order_Status,Quantity
        1,Acme,@0,@28,Delivered,10
        2,Acme,@90,@97,Pending,10
        3,Acme,@90,@98,In Transit,10
        4,Acme,@3,@5,Cancelled by supplier,10""",
    "open lines under a receipt's header": """
        Supplier,Order Date,Receipt Date,Status
        Acme,@0,@28,Closed
        Acme,@90,@95,Open""",
    "every order is open for billing": """
        Supplier,Order Date,Receipt Date,Status
        Acme,@0,@28,Open""",
    "late is no reason to drop a receipt": """
        Supplier,Order Date,Receipt Date,Delivery Status,Status
        Acme,@0,@28,Late,
        Acme,@0,@2,On time,Void""",
    "nothing received yet": """
        Vendor,Order Date,Receipt Date,Quantity,Received Qty
        Acme,@0,@28,10,10
        Acme,@90,@97,10,0""",
    "ticks": """
        Supplier,Ordered,Delivery Date,Received,Cancelled
        Acme,@0,@28,Yes,No
        Acme,@90,@97,No,No
        Acme,@0,@7,Yes,Yes""",
    "bare headers over quantities": """
        Supplier,Date,Ordered,Received,Date Received
        Acme,@0,40000,39999,@28
        Acme,@1,5,5,@29""",
    "a reversal posted again on its day": """
        Einkaufsbeleg;Pos;Lieferant;Bestelldatum;Buchungsdatum;BwA;Menge
        45;10;Acme;@0;@7;101;1.000,000
        45;10;Acme;@0;@28;102;1.000,000
        45;10;Acme;@0;@28;101;1.000,000""",
    "a reversal listed first": """
        PO,Vendor,PO Date,GR Date,Qty
        1,Acme,@0,@28,50
        1,Acme,@0,@8,(50)
        1,Acme,@0,@7,50""",
    "a reversal above its twin of the same day": """
        PO,Vendor,PO Date,GR Date,Qty Received
        1,Acme,@0,@7,-50
        1,Acme,@0,@7,50
        1,Acme,@0,@28,50""",
    "a reversal by its sign column": """
        EBELN,EBELP,LIFNR,BEDAT,BUDAT,MENGE,SHKZG
        1,10,Acme,@0,@7,50,S
        1,10,Acme,@0,@8,50,H
        1,10,Acme,@0,@28,50,S""",
    "a reversal with no quantities": """
        PO,Vendor,PO Date,Posting Date,Movement Type
        1,Acme,@0,@7,101 GR goods receipt
        1,Acme,@0,@8,102 GR for PO reversal
        1,Acme,@0,@28,101 GR goods receipt""",
    "a reversal with no order date": """
        PO,Vendor,PO Date,GR Date,Qty
        1,Acme,@0,@7,50
        1,Acme,,@8,-50
        1,Acme,@0,@28,50""",
    "a return and its replacement": """
        PO,Vendor,PO Date,Transaction Date,Transaction Type,Quantity
        1,Acme,@0,@7,Receive,50
        1,Acme,@0,@8,Deliver,50
        1,Acme,@0,@9,Return to Supplier,50
        1,Acme,@0,@28,Receive,50
        1,Acme,@0,@30,Deliver,50""",
    "a reversal named by its status": """
        PO,Vendor,PO Date,Received Date,Qty,Status
        1,Acme,@0,@7,50,Received
        1,Acme,@0,@8,50,Reversal
        1,Acme,@0,@28,50,Received""",
    "invoices among the receipts": """
        Purchasing Document,Item,Vendor,PO Date,Posting Date,Movement Type,Quantity
        1,10,Acme,@0,@28,101,50
        1,10,Acme,@0,@45,,50""",
    "a document date that is the order's": """
        Purchasing Document,Vendor,Document Date,Posting Date,Movement Type,Quantity
        1,Acme,@0,@7,101,1
        1,Acme,@0,@28,101,99999""",
    "suppliers as titles": """
        PO,Order Date,Received Date,Qty
        Vendor: Acme
        1,@0,@28,5
        2,@7,@35,5
        Total Acme,,,10
        Printed by JM""",
    "an open line under one that came": """
        PO,Supplier,Order Date,Item,Qty,Received Date
        1,Acme,@80,A,5,
        2,Acme,@0,A,5,@28
        ,,,B,5,@28""",
    "placeholders for no date": """
        Supplier,Order Date,Received Date
        Acme,@0,@28
        Acme,@90,1900-01-01
        Acme,@90,00.00.0000
        Acme,@90,9999-12-31
        Acme,1970-01-01,@28""",
    "words for dates do not make open orders": """
        Supplier,Order Date,Received Date
        Acme,@0,@28
        Acme,@1,cancelled
        Acme,@2,Date Not Captured
        Acme,@3,########""",
    "a closed line that never came": """
        Supplier,Order Date,Received Date,Status
        Acme,@0,@28,Closed
        Acme,@0,,Closed""",
    "a quantity that is no number": """
        Supplier,Order Date,Received Date,Qty
        Acme,@0,@28,see note""",
    "thousands that nothing settles": """
        PO;Supplier;Order Date;Received Date;Qty Received
        1;Acme;@0;@7;1
        1;Acme;@0;@28;9.000""",
    "a receipt before its order": """
        Supplier,Order Date,Received Date
        Acme,@0,@28
        Acme,@0,@-337""",
    "a short delivery that ends its line": """
        PO,Supplier,Order Date,Received Date,Qty Ordered,Qty Received
        1,Acme,@0,@28,1000,980""",
    "a date on which the goods were sent": """
        Supplier,Order Date,Date Sent,Date Received
        Acme,@0,@26,@28""",
    "confirmed after a long draft": """
        Supplier,Created Date,Confirmed Date,Received Date
        Acme,@-40,@0,@28
        Acme,@-30,@5,@33""",
    "the first and the last receipt": """
        Supplier,Order Date,First Receipt Date,Last Receipt Date
        Acme,@0,@7,@28""",
    "a reversal with its own line number": """
        PO,Line,Item,Supplier,Order Date,Received Date,Qty
        1,1,X,Acme,@0,@7,5
        1,2,X,Acme,@0,@8,-5
        1,3,X,Acme,@0,@28,5""",
    "a reversal with its own document number": """
        Document No.,Item,Supplier,Order Date,Received Date,Qty
        R1,X,Acme,@0,@7,5
        R2,X,Acme,@0,@8,-5
        R3,X,Acme,@0,@28,5""",
    "a receipt's number is no date": """
        Receipt No,PO,Item,Supplier,Order Date,Received Date,Qty
        R1,1,X,Acme,@0,@7,5
        R2,1,X,Acme,@0,@8,-5
        R3,1,X,Acme,@0,@28,5""",
    "a receipt marked as reversed": """
        PO,Supplier,Order Date,Received Date,Qty,Reversed
        1,Acme,@0,@7,5,Yes
        1,Acme,@0,@28,5,No""",
    "a reversal marked by a cross": """
        PO,Supplier,Order Date,Received Date,Qty,Reversal
        1,Acme,@0,@7,5,
        1,Acme,@0,@8,5,X
        1,Acme,@0,@28,5,""",
    "a reversal by its type": """
        PO,Supplier,Order Date,Received Date,Qty,Type
        1,Acme,@0,@7,5,Receipt
        1,Acme,@0,@8,5,Reversal
        1,Acme,@0,@28,5,Receipt""",
    "a reversal whose status is reversed": """
        PO,Supplier,Order Date,Received Date,Qty,Status
        1,Acme,@0,@7,5,Received
        1,Acme,@0,@8,5,Reversed
        1,Acme,@0,@28,5,Received""",
    "a negative reversal whose status is reversed": """
        PO,Supplier,Order Date,Received Date,Qty,Status
        1,Acme,@0,@7,5,Received
        1,Acme,@0,@8,-5,Reversed
        1,Acme,@0,@28,5,Received""",
    "a column of returns": """
        PO,Supplier,Order Date,Received Date,Qty Received,Qty Returned
        1,Acme,@0,@7,5,5
        1,Acme,@0,@28,5,0""",
    "other movements": """
        PO,Vendor,PO Date,Posting Date,MvT,Qty
        1,Acme,@0,@28,101,5
        2,Acme,@0,@3,161,5-
        1,Acme,@0,@40,261,5-""",
    "the invoice's status": """
        Supplier,Order Date,Received Date,Invoice Status,Payment Status
        Acme,@0,@28,Pending,Open""",
    "Spanish": """
        Nº pedido;Proveedor;Fecha del pedido;Fecha de entrega prevista;Fecha de recepción;Estado
        1;Acme;@0;@7;@28;Recibido
        2;Acme;@0;@7;@7;Anulado""",
    "Polish": """
        Nr zamówienia;Dostawca;Data zamówienia;Termin dostawy;Data przyjęcia;Status
        1;Acme;@0;@7;@28;Zrealizowane
        2;Acme;@0;@7;@7;Anulowane""",
    "any destination": """
        Vendor,PO Sent to Factory Date,Delivered to Depot Date
        Acme,@0,@28""",
}


@pytest.mark.parametrize("today", [None, TODAY])
@pytest.mark.parametrize("name", EXPORTS)
def test_only_true_deliveries_count(name, today):
    assert days(EXPORTS[name], today=today) == {"Acme": [28]}


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y"])
def test_dates_in_any_spelling(form):
    assert days(written(EXPORTS["pending lines with their expected dates"], form)) == {"Acme": [28]}


@pytest.mark.parametrize(
    "rows",
    [
        ["100,25", "100,75"],
        ["100,25", "100,100"],
        ["100,25", ",75"],
        [",1", ",3"],
    ],
    ids=["each part", "running totals", "ordered once", "nothing ordered"],
)
def test_parts_weigh_by_quantity_and_each_order_counts_once(rows):
    text = f"""PO,Supplier,Order Date,Received Date,Qty Ordered,Qty Received
        1,Acme,@0,@7,{rows[0]}
        1,Acme,@0,@21,{rows[1]}
        2,Acme,@0,@35,9000,9000"""
    assert estimate(text).groups[0].lead_time.probabilities == {"1": 0.125, "3": 0.375, "5": 0.5}


def test_the_rest_of_a_part_delivery_is_open():
    text = "PO,Supplier,Order Date,Received Date,Qty Ordered,Qty Received\n1,Acme,@0,@7,100,10"
    assert estimate(text, today=TODAY).groups[0].lead_time.probabilities == {"1": 0.1, "15": 0.9}


def test_a_reversal_of_a_part_leaves_the_rest():
    text = "PO,Supplier,Order Date,GR Date,Qty\n1,Acme,@0,@7,100\n1,Acme,@0,@8,-80\n1,Acme,@0,@28,80"
    assert estimate(text).groups[0].lead_time.probabilities == {"1": 0.2, "4": 0.8}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Material,Movement Type,Posting Date,Qty\nA,101,@7,5", "no header for the order date"),
        ("Material,Vendor,MvT,Document Date,Posting Date\nA,V,101,@0,@9", "goods movements"),
        ("Materialbeleg;Bestellung;Belegdatum;Buchungsdatum\n50;45;@0;@4", "goods movements"),
        ("Material,Entry Date,Posting Date\nA,@0,@3", "goods movements"),
        ("Item,Created On,Received Date\nA,@0,@0\nA,@5,@6", "goods movements"),
        ("Supplier,Order Date,Promised Date\nV,@0,@7", "no header for the receipt date"),
        ("Supplier,Order Date,Receipt Date (planned)\nV,@0,@7", "no header for the receipt date"),
        ("Supplier,Order Date,Receipt Date (forecast)\nV,@0,@7", "no column for the receipt date"),
        ("Supplier,Order Date,Received\nV,@0,12", "no column for the receipt date"),
        ("Vendor,Document Date,Delivery Date,Still to be delivered (qty)\nV,@0,@7,0", "hold due dates"),
        ("Vendor,Order Date,Delivery Date,Qty Received\nV,@0,@7,5\nV,@1,@8,0", "hold due dates"),
        ("Vendor,Order Date,Delivery Date,Status\nV,@0,@7,Open\nV,@1,@8,Confirmed", "hold due dates"),
        ("GRN No,Vendor,Document Date,GRN Date\nG1,V,@0,@4", "goods movements"),
        ("Vendor,Order Date,Posting Date\nV,@0,@0", "hold order dates"),
        ("Supplier,Order Date,Received Date,Status\nV,@0,@7,Cancelled", "cancelled (1, first in row 2)"),
    ],
)
def test_a_file_without_both_dates_is_refused(text, message):
    assert message in refused(text, reader=estimate)


def test_a_named_column_is_believed():
    text = "Vendor,MvT,Document Date,Posting Date,Confirmed On\nV,101,@0,@9,@2"
    assert days(text, ordered_column="Document Date") == {"V": [9]}


def test_many_impossible_dates_are_a_warning():
    result = estimate("Order Date,Received Date\n" + "@0,@28\n" * 9 + "@0,@-30\n@0,@-60\n@-4000,@28")
    assert [warning.code for warning in result.warnings] == ["impossible_dates"]


def _read_as(order, day):
    """What a spreadsheet makes of a date written month first, if it reads it in another order."""
    parts = dict(zip(order, (day.month, day.day, day.year % 100), strict=True))
    try:
        return date(2000 + parts["y"], parts["m"], parts["d"])
    except ValueError:
        return f"{day.month}/{day.day}/{day:%y}"


GARBLINGS = {
    "year first": lambda day: _read_as("ymd", day),
    "day first": lambda day: _read_as("dmy", day),
    "each by itself": lambda day: _read_as("dmy", day) if day.day <= 12 else day,
    "saved as text": lambda day: (
        f"{_read_as('ymd', day):%m/%d/%Y}" if day.day <= 12 else _read_as("ymd", day)
    ),
    "not at all": lambda day: day,
}


@pytest.mark.parametrize("columns", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("garbling", GARBLINGS)
def test_garbled_dates_are_mended(garbling, columns):
    generator = random.Random(garbling)
    ordered = [START + timedelta(generator.randrange(-700, 0)) for _ in range(60)]
    rows = [[day, day + timedelta(generator.randrange(20, 90))] for day in ordered]
    garble = GARBLINGS[garbling]
    garbled = [
        [garble(day) if is_hit else day for day, is_hit in zip(row, columns, strict=True)] for row in rows
    ]
    header = ["Order Date", "Received Date"]
    result = estimate(workbook([header, *garbled]))
    assert result.groups == estimate(workbook([header, *rows])).groups
    assert ("dates_mended" in {warning.code for warning in result.warnings}) == (garbled != rows)
