"""Made-up purchases tables. Their readings are model-labelled."""

import pytest

from tests.formats.sheets import refused
from tests.history.files import owed, purchases

# In each, 60 of A are due on day 110, and nothing else is owed.
EXPORTS = {
    "only open orders": "Item,Qty,Due Date\nA,60,@110",
    "only a delivery date": "PO,Item,Qty,Delivery Date\n1,A,60,@110",
    "ordered less received": """
        PO,Item,Order Date,Due Date,Received Date,Qty Ordered,Qty Received
        1,A,@0,@20,@20,100,100
        2,A,@90,@110,@95,100,40""",
    "a row for each receipt": """
        PO,Item,Order Date,Due Date,Received Date,Qty Ordered,Qty Received
        2,A,@80,@110,@90,100,10
        2,A,@80,@110,@95,100,30""",
    "a row for the rest": """
        PO,Item,Order Date,Due Date,Received Date,Qty Ordered,Qty Received
        2,A,@80,@110,@95,100,40
        2,A,@80,@110,,100,0""",
    "a line that was split": """
        PO,Item,Order Date,Due Date,Received Date,Qty
        2,A,@80,@95,@95,40
        2,A,@80,@110,,60""",
    "further receipts under their line": """
        PO,Item,Order Date,Due Date,Qty Ordered,Received Date,Qty Received
        2,A,@80,@110,100,@90,10
        ,,,,,@95,30""",
    "a row that heads its order": """
        PO,Supplier,Order Date,Item,Qty,Due Date
        1,Acme,@80,,,
        ,,,A,60,@110""",
    "an open line among movements": """
        PO,Item,PO Date,Due Date,Posting Date,Movement Type,Quantity
        1,A,@0,@20,@20,101,5
        2,A,@80,@110,,,60""",
    "schedule lines": """
        Purchasing Document;Item;Material;Document Date;Delivery Date;Order Quantity;Scheduled Quantity;\
Still to be delivered (qty);Deletion indicator
        45;10;A;@0;@20;100;40;0;
        45;10;A;@0;@110;100;60;60;
        45;20;B;@0;@110;5;5;5;L""",
    "no zeros printed": """
        PO,Item,Due Date,Quantity,Outstanding Quantity
        1,A,@20,100,
        2,A,@110,100,60""",
    "closed short, cancelled and drafted": """
        PO,Item,Order Date,Due Date,Qty Ordered,Qty Received,Status
        1,A,@0,@20,100,70,Closed
        2,A,@0,@20,100,0,Cancelled
        3,A,@99,@120,100,0,Pending Approval
        4,A,@90,@110,100,40,Partially Received""",
    "a cancelled part": "PO,Item,Due Date,Qty Ordered,Qty Received,Qty Cancelled\n1,A,@110,100,10,30",
    "shipped is not here": "PO,Item,ETA,Qty,Status\n1,A,@110,60,Shipped\n2,A,@20,60,Received",
    "promised, else requested": """
        Document No.,Item No.,Requested Receipt Date,Promised Receipt Date,Quantity,Quantity Received
        1,A,@105,@110,60,0""",
    "no promise yet": "PO,Item,Requested Date,Promised Date,Qty\n1,A,@110,,60",
    "a confirmed day": "PO,Item,Order Date,Requested Date,Confirmed Date,Qty\n1,A,@90,@105,@110,60",
    "a posting date that is the order's": """
        Doc No,Item No.,Posting Date,Delivery Date,Quantity,Open Qty
        1,A,@90,@110,100,60""",
    "a document date and a posting date": """
        Doc No,Item No.,Document Date,Posting Date,Delivery Date,Quantity,Status
        1,A,@90,@90,@110,60,Open""",
    "a receipt booked ahead": "PO,Item,Order Date,Received Date,Qty\n1,A,@90,@110,60\n2,A,@0,@20,60",
    "a mistyped year": "PO,Item,Order Date,Due Date,Received Date,Qty\n1,A,@0,@9,@3660,5\n2,A,@90,@110,,60",
    "one date for both": """
        PO,Item,Order Date,Delivery Date,Qty,Status
        1,A,@0,@20,100,Delivered
        2,A,@90,@110,60,Confirmed""",
    "a receipt that was reversed": """
        PO,Item,PO Date,Due Date,Posting Date,Movement Type,Order Quantity,Quantity
        1,A,@80,@110,@90,101,60,60
        1,A,@80,@110,@91,102,60,60""",
    "an invoice before the goods": """
        PO,Item,PO Date,Due Date,Posting Date,Movement Type,Order Quantity,Quantity
        1,A,@0,@20,@20,101,5,5
        2,A,@80,@110,@90,,60,60""",
    "subtotals": """
        PO,Item,Due Date,Qty
        1,A,@110,60
        ,A,,60
        ,A Total,,60
        ,,,60
        Grand Total,,,60""",
    "items as titles": "PO,Item,Due Date,Qty\nItem: A\n1,A,@110,60",
    "lines under their order": """
        Order Reference,Vendor,Confirmation Date,Expected Arrival,Order Lines/Product,Order Lines/Quantity,\
Order Lines/Received Qty,Status
        P1,Acme,@80,@110,B,60,60,Purchase Order
        ,,,,A,60,0,
        P2,Acme,,@120,B,7,0,RFQ
        ,,,,A,7,0,""",
    "a return order": "PO,Item,Due Date,Qty Ordered\n1,A,@110,60\n2,A,@111,-20",
    "a quote beside an order": """
        Document Type,Document No.,Buy-from Vendor No.,Type,No.,Description,Quantity,Outstanding Quantity,\
Expected Receipt Date
        Order,106001,V1,Item,A,Bolt,100,60,@110
        Quote,1001,V1,Item,A,Bolt,100,100,@110""",
    "a quantity typed in to receive": """
        Document No.,Item No.,Quantity,Qty. to Receive,Quantity Received,Expected Receipt Date
        1,A,100,0,40,@110""",
    "the payment's due date": """
        PO,Item,Order Date,Due Date,Expected Receipt Date,Qty
        1,A,@90,@140,@110,60""",
    "a bare date": """
        Date,Document Number,Name,Item,Quantity,Quantity Fulfilled/Received,Expected Receipt Date,Status
        @90,PO1,V,A,100,40,@110,Pending Billing/Partially Received
        @0,PO2,V,A,100,100,@20,Fully Billed""",
    "the order's status and the line's": """
        PO,Item,Due Date,Qty,PO Status,Line Status
        1,A,@110,60,Partially Received,Open
        1,B,@20,60,Partially Received,Closed""",
    "marked as complete": """
        PO,Item,Due Date,Order Qty,Qty Delivered,Delivery Completed
        1,A,@9,100,70,X
        2,A,@110,100,40,""",
    "a due date for each receipt": """
        PO,Line,Item,Order Date,Due Date,Received Date,Qty Ordered,Qty Received
        1,1,A,@0,@9,@9,100,40
        1,1,A,@0,@19,@19,100,60
        2,1,A,@90,@110,,60,0""",
    "a requested and a confirmed delivery date": """
        Purchase order,Line number,Item number,Quantity,Deliver remainder,Delivery date,\
Confirmed delivery date,Line status
        1,1,A,100,60,@95,@110,Open order
        2,1,A,100,0,@15,@20,Invoiced""",
    "a delivery date ahead of what has come": """
        Bestellung;Position;Material;Bestelldatum;Lieferdatum;Bestellmenge;Gelieferte Menge
        45;10;A;@90;@110;1.000,000;940,000""",
    "one such date among many that are past": "PO,Item,Order Date,Delivery Date,Qty,Qty Received\n"
    + "".join(f"{number},A,@0,@9,5,5\n" for number in range(20))
    + "20,A,@90,@110,100,40",
    "backordered is only part of what is open": """
        PO,Item,Required Date,Quantity Ordered,Quantity Received,Quantity Backordered
        1,A,@110,60,0,0""",
    "a balance in money": "PO,Item,Due Date,Qty,Qty Received,Balance\n1,A,@110,100,40,15.00",
    "a mark for open lines": """
        PO,Part,Due Date,Our Qty,Received Qty,Open Release
        1,A,@110,100,40,True
        2,A,@20,100,70,False""",
    "SAP's narrow headers": """
        Purch.Doc.;Item;Deliv. Date;Material;D;Quantity;To be del.;Deliv. Compl.;Returns Item
        45;10;@110;A;;100;60;;
        46;10;@110;A;L;100;100;;
        47;10;@20;A;;100;30;X;
        48;10;@110;A;;5;5;;X""",
    "cartons, and the same in pieces": """
        PO,Material,Delivery Date,Order Quantity,Order Unit,Quantity in SKU,Still to be delivered (qty)
        45,A,@110,10,CAR,100,6""",
    "boxes and their size": """
        Document No.,No.,Quantity,Unit of Measure Code,Qty. per Unit of Measure,Expected Receipt Date
        1,A,6,BOX,10,@110""",
    "pieces and the size of a box": "PO,Item,Qty,UoM,Conversion Factor,Due Date\n1,A,60,EA,10,@110",
    "a type headed Art": """
        Belegart;Belegnr.;Art;Nr.;Menge;Erwartetes Wareneingangsdatum
        Bestellung;1;Artikel;A;60;@110
        Rahmenbestellung;2;Artikel;A;900;@210
        Reklamation;3;Artikel;A;5;@111""",
    "a first and a current due date": "PO,Item,Original Due Date,Current Due Date,Qty\n1,A,@95,@110,60",
    "a new day of arrival": "PO,Item,Promised Date,New ETA,Qty\n1,A,@95,@110,60",
    "a receipt date that is only expected": "PO,Item,Receipt Date,Qty,Qty Received\n1,A,@110,100,40",
    "a day of cancelling": "PO,Item,Due Date,Qty,Cancelled On\n1,A,@110,60,\n2,A,@110,5,@95",
    "a deadline for every order": "PO,Item,Due Date,Qty,Cancellation Date\n1,A,@110,60,@140",
    "what was accepted": "PO,Item,Due Date,Qty,Accepted Qty\n1,A,@110,100,40",
    "a query's table names": """
        PORel_PONum,PODetail_PartNum,POHeader_OrderDate,PORel_DueDate,PORel_RelQty,PORel_ReceivedQty,\
PORel_OpenRelease
        1,A,@90,@110,100,40,True
        2,A,@0,@20,100,70,False""",
    "a report's table names": """
        Purchase Line.Document No.,Purchase Line.No.,Purchase Line.Quantity,\
Purchase Line.Quantity Received,Purchase Line.Expected Receipt Date
        1,A,100,40,@110""",
    "Power BI's table names": """
        'Purchase Line'[Item No.],'Purchase Line'[Outstanding Quantity],'Purchase Line'[Due Date]
        A,60,@110""",
    "German": """
        Bestellnummer;Artikelnummer;Bestelldatum;Liefertermin;Bestellmenge;Gelieferte Menge;Status
        1;A;@90;@110;1.060,00;1.000,00;Teilgeliefert""",
    "French": """
        N° commande;Article;Date de commande;Date de livraison prévue;Qté commandée;Reste à livrer
        1;A;@90;@110;1 000;60""",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_what_is_owed(name):
    assert owed(EXPORTS[name]) == [("A", 60, 110)]


def test_an_open_line_does_not_take_the_receipt_above_it():
    text = "PO,Supplier,Order Date,Item,Qty,Received Date\n1,V,@0,B,5,@28\n,,,A,60,"
    assert owed(text) == [("A", 60, None)]


def test_two_deliveries_of_one_order_are_both_owed():
    text = "PO,Item,Due Date,Qty Ordered,Qty Received\n1,A,@110,50,20\n1,A,@140,50,0"
    assert owed(text) == [("A", 30, 110), ("A", 50, 140)]


def test_an_overdue_line_of_an_open_list_is_owed():
    assert owed("PO,Item,Order Date,Delivery Date,Qty\n1,A,@0,@95,5\n2,A,@0,@110,6") == [
        ("A", 5, 95),
        ("A", 6, 110),
    ]


def test_goods_due_in_a_week_are_due_on_its_friday():
    assert owed("PO,Item,Due Date,Qty\n1,A,KW 17/2026,60") == [("A", 60, 109)]


def test_a_header_alone_owes_nothing():
    assert owed("PO,Item,Due Date,Qty") == []


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("@90,,lots,", 'cell E3 (row 3, column "Qty"): expected a number'),
        ("@90,,,", "row 3 is open, but does not say how much"),
        ("@90,@95,100,Partially Received", "row 3 is open, but does not say how much"),
        ("@90,ask Joe,100,", '"ask Joe" is no date'),
    ],
)
def test_an_item_whose_open_orders_cannot_be_told_is_a_fault(row, reason):
    read = purchases(f"PO,Item,Order Date,Received Date,Qty,Status\n1,B,@90,,5,\n2,A,{row}")
    assert reason in read.faults["A"]
    assert [order.item for order in read.open_orders] == ["B"]


def test_a_bad_quantity_in_the_past_is_no_fault():
    assert owed("PO,Item,Order Date,Received Date,Qty\n1,A,@0,@9,lots") == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("PO,Item,Plant,Due Date,Qty\n1,A,N,@110,5\n2,A,S,@110,5", "several_sites"),
        ("PO,Item,Order Date,Received Date,Qty,Status\n1,A,@0,@9,5,Open", "open_but_received"),
        ("PO,Item,Due Date,Qty\n1,A,@-200,5", "long_overdue"),
        ("PO,Item,Due Date,Qty\n1,A,@110,5\n1,A,@110,5", "repeated_line"),
        ("PO,Item,Due Date,Qty\n1,A,end of May,5", "unreadable_due_date"),
        ("PO,Item,Due Date,Qty,Status\n1,A,@110,5,Z9", "unknown_status"),
        ("PO,Item,Due Date,Qty,Qty on Dock\n1,A,@110,5,2", "ignored_columns"),
        ("PO,Item,Due Date,Qty\n1,A,@110,5\n2,,@110,5", "skipped_rows"),
        ("PO,Item,Received Date,Qty Ordered,Qty Received\n1,A,@9,100,98", "nearly_complete"),
        ("PO,Item,Received Date,Qty Ordered,Qty Received\n1,A,@9,100,50\n1,A,,50,0", "rest_or_line"),
    ],
)
def test_what_is_assumed_is_said(text, code):
    assert [warning.code for warning in purchases(text).warnings] == [code]


def test_units_are_those_of_the_open_lines():
    text = "PO,Item,Qty,UoM,Status\n1,A,5,BOX,Open\n2,A,5,EA,Closed"
    assert [order.units for order in purchases(text).open_orders] == [{"box"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PO,Supplier,Due Date,Qty\n1,V,@110,5", "no header for the item"),
        ("Item,On Hand,Price\nA,5,1", "no header for the order date"),
        ("Material,Movement Type,Posting Date,Qty\nA,101,@7,5", "goods movements"),
        ("PO;Item;Due Date;Qty\n1;A;@110;1,250", "set `decimal`"),
        ("PO,Item,Due Date,Qty\n1,4.01E+12,@110,5", "a spreadsheet has rounded"),
    ],
)
def test_a_table_that_cannot_be_planned_on_is_refused(text, message):
    assert message in refused(text, reader=purchases)


@pytest.mark.parametrize(
    "header", ["Open (EUR)", "Open $", "Still to be delivered (value)", "Received %", "Open (days)"]
)
def test_money_shares_and_days_are_no_quantities(header):
    content = f"PO,Item,Order Date,Due Date,Qty Ordered,{header}\n1,A,@90,@110,60,25"
    assert owed(content) == [("A", 60, 110)]
    [warning] = purchases(content).warnings
    assert warning.code == "ignored_columns" and header in warning.message


def test_thousands_in_a_header_are_multiplied_out():
    content = "PO,Item,Due Date,Qty Ordered (000s),Qty Received (000s)\n1,A,@110,7,2"
    assert owed(content) == [("A", 5000, 110)]


@pytest.mark.parametrize(("header", "cell"), [("Qty (boxes)", "7"), ("Qty", "7 box")])
def test_a_unit_in_a_header_or_a_cell_is_the_orders(header, cell):
    assert purchases(f"PO,Item,Due Date,{header}\n1,A,@110,{cell}").open_orders[0].units == {"box"}


def test_thousands_in_a_title_are_multiplied_out():
    assert owed("Open orders (in thousands)\nPO,Item,Due Date,Qty\n1,A,@110,7") == [("A", 7000, 110)]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Balance", "700"),
        ("Outstanding", "14.75"),
        ("Open", "$15"),
        ("Unit Price,Balance", "0.25,15.00"),
        ("Amount,Balance", "15,15"),
    ],
)
def test_a_bare_balance_that_looks_like_money_is_asked_about(columns, cells):
    text = f"PO,Item,Due Date,Qty Ordered,{columns}\n1,A,@110,60,{cells}"
    assert "may be money" in refused(text, reader=purchases)
    assert owed(text, ignore_columns=columns.split(",")[-1]) == [("A", 60, 110)]


@pytest.mark.parametrize(("more", "codes"), [("", ["unit_assumed"]), ("\n2,B,@110,5,5", [])])
def test_a_bare_balance_is_sure_once_it_equals_a_lines_quantity(more, codes):
    read = purchases(f"PO,Item,Due Date,Qty,Balance\n1,A,@110,100,60{more}")
    assert read.open_orders[0].quantity == 60
    assert [warning.code for warning in read.warnings] == codes


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("Qty,Booked\n1,A,@20,100,100\n2,A,@110,100,40", "received_quantity=Booked"),
        ("Call Qty,Qty Received\n1,A,@20,100,100\n2,A,@110,100,40", "ordered_quantity=Call Qty"),
    ],
)
def test_an_unknown_column_that_may_tell_what_is_owed_is_asked_about(text, role):
    text = f"PO,Item,Due Date,{text}"
    assert role in refused(text, reader=purchases)
    assert owed(text, columns=role) == [("A", 60, 110)]


@pytest.mark.parametrize(
    ("rows", "quantities"),
    [
        ("1,,A,@80,@95,100,50,\n1,,A,@80,,50,0,", [50, 50]),
        ("1,1,A,@80,@95,100,50,\n1,2,A,@80,,50,0,", [50, 50]),
        ("1,1,A,@80,@95,100,50,\n1,1,A,@80,,50,0,", [50]),
        ("1,,A,@80,@95,100,50,\n1,,A,@80,,,,50", [50]),
        ("1,,A,@80,,100,40,\n1,,A,@80,,100,0,", [60, 100]),
        ("1,1,A,@80,,100,40,60\n1,1,A,@80,,100,60,40", [60, 40]),
        (",,A,,,100,40,\n,,A,,,100,30,\n,,A,,,60,0,", [60, 70, 60]),
    ],
)
def test_lines_that_only_resemble_each_other_all_count(rows, quantities):
    text = f"PO,Line,Item,Order Date,Received Date,Qty Ordered,Qty Received,Open Qty\n{rows}"
    assert [quantity for _, quantity, _ in owed(text)] == quantities


@pytest.mark.parametrize(
    ("rows", "quantities", "warns"),
    [
        ("1,,A,@110,,100,40\n1,,A,@140,,100,60", [60, 40], True),
        ("1,,A,@110,,100,40\n1,,A,@110,,100,60", [], True),
        ("1,,A,@110,,100,40\n1,,A,@110,,100,30", [30], True),
        ("1,1,A,@110,,100,40\n1,1,A,@140,,100,60", [], True),
        ("1,1,A,@110,,100,40\n1,2,A,@110,,100,60", [60, 40], False),
        ("1,,A,@90,@90,100,40\n1,,A,@95,@95,100,60", [], False),
    ],
)
def test_part_received_rows_with_no_receipt_date_may_be_lines(rows, quantities, warns):
    read = purchases(f"PO,Line,Item,Due Date,Received Date,Qty Ordered,Qty Received\n{rows}")
    assert [order.quantity for order in read.open_orders] == quantities
    assert ("part_or_line" in [warning.code for warning in read.warnings]) == warns
