"""Only what is still open counts, in one unit."""

import pytest

from tests.formats.sheets import (
    WEEKS,
    answers,
    by_period,
    demands,
    lines,
    only,
    read,
    refused,
    starting,
    workbook,
)


@pytest.mark.parametrize(
    "words",
    [
        "Status,Qty,Delivered Qty,Cancelled,Completed,Partially Delivered",
        "Line Status,Quantity,Qty Shipped,CANCELED,40 - Closed,Open",
        "Auftragsstatus,Auftragsmenge,Gelieferte Menge,storniert,erledigt,teilgeliefert",
        "Statut,Qté commandée,Qté livrée,Annulée,Soldée,En cours",
        "Estado,Cantidad pedida,Cantidad entregada,Anulado,Entregado,Pendiente",
        "Stato,Q.tà ordinata,Q.tà evasa,Annullato,Evaso,Aperto",
        "Status,Besteld,Geleverd,Geannuleerd,Afgehandeld,Open",
        "Status,Ilość zamówiona,Ilość zrealizowana,Anulowane,Zrealizowane,W realizacji",
        "Stage,Ordered,Shipped,Void,Done,Confirmed",
    ],
)
def test_statuses_and_deliveries_leave_what_is_open(words):
    status, ordered, delivered, cancelled, closed, still = words.split(",")
    rows = f"A,,{cancelled},500,0 / A,1,{closed},300,290 / A,2,{still},100,40 / B,1,{cancelled},5,"
    assert by_period(f"Item,Period,{status},{ordered},{delivered} / {rows}") == {"A": {2: 60}}


@pytest.mark.parametrize(
    "text",
    [
        "Qty,Open Qty / 100,60 / 50,0",
        "Qty,Delivered,Outstanding / 100,40,60 / 50,50,",
        "Menge,Offen / 100,60 / 50,0",
        "Qty,Delivered / 100,40 / 50,55",
        "Qty,Delivered / 60,No / 50,Yes",
        "Qty,Shipped Qty,Cancelled Qty / 100,30,10 / 50,0,50",
        "Qty,Cancelled / 60, / 50,x",
        "Qty,Cancelled / 60,0 / 50,1",
        "Qty,Closed / 60,FALSE / 50,TRUE",
        "Qty,Reason for Rejection / 60, / 50,02",
        "Qty,Shipped Date / 60, / 50,2027-01-02",
        "Qty,Order Type / 70,Order / 10,Return",
        "Qty,Document Type / 60,Order / 10,Quote",
        "Qty,Active / 60,Y / 50,N",
        "Qty,Stat / 60,OPEN / 50,CNCL",
        "Qty (x10) / 5 / 1",
        "Qty / 70 / 10-",
        "Qty / 70 / (10)",
        "Qty / 50 St. / 10 Stk",
        "Qty,Unit / 50,EA / 10,pcs",
        "Qty,UOM,Conversion Factor / 4,Box,12 / 12,Nos,1",
        "Qty,UOM,Conversion Factor,Stock Qty,Delivered Qty / 5,Box,12,60,1 / 12,Nos,1,12,0",
        "Quantity,Unit of Measure Code,Quantity (Base) / 4,BOX,48 / 12,PCS,12",
        "Qty (000s) / 0.05 / 0.01",
        "Menge in Tsd. / 0.05 / 0.01",
        "Qty x100 / 0.5 / 0.1",
        "Qty,Unit / 0.05,1000 PC / 10,PC",
        "Qty,Sales (EUR),Delivered Value / 50,500,20 / 10,100,0",
        "Qty,State / 50,TX / 10,CA",
        "Qty,Type / 60,Forecast / 55,Actual",
    ],
)
def test_sixty_are_open(text):
    header, *rows = text.split(" / ")
    assert by_period(" / ".join([f"Item,Period,{header}", *(f"A,1,{row}" for row in rows)])) == {"A": {1: 60}}


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Qty,Status / 60,Open / 50,Z9", "keep_rows=Status!=Z9"),
        ("Qty,Status / 50,Open / 10,Z9", "keep_rows=Status=Open,Z9"),
        ("Qty,Status / 50,Delivered / 10,Delivered", "ignore_columns=Status"),
        ("Qty,Status / 60,Open / 50,Partially delivered", "keep_rows=Status!=Partially delivered"),
        ("Qty,Remark / 60,rush / 50,cancelled", "keep_rows=Remark!=cancelled"),
        ("Qty,Remark / 60,rush / 50,Cancelled by customer", "keep_rows=Remark!=Cancelled by customer"),
        ("Qty,Shipped so far / 70,20 / 10,0", "columns=delivered=Shipped so far"),
        ("Qty,Returns / 70,20 / 10,0", "columns=cancelled=Returns"),
        ("Qty (cumulative) / 50 / 10", "demand_column=Qty (cumulative)"),
        ("Qty per day / 50 / 10", "demand_column=Qty per day"),
        ("Qty,Unit / 50,Box / 10,PC", "ignore_columns=Unit"),
        ("Qty / 50- / 10-", "negative=demand"),
        ("Qty,Kind / 60,Forecast / 10,Sales Order", "keep_rows=Kind=Forecast"),
        ("Forecast (EUR) / 50 / 10", "demand_column=Forecast (EUR)"),
    ],
)
def test_a_doubt_about_quantities_has_an_answer_that_works(text, answer):
    header, *rows = text.split(" / ")
    message, results = answers(" / ".join([f"Item,Period,{header}", *(f"A,1,{row}" for row in rows)]))
    assert "cell " in message
    assert results[answer] == {"A": {1: 60}}


def test_a_return_covers_later_demand():
    assert by_period("Item,W1,W2,W3,W4 / A,5,-30,20,20") == {"A": {1: 5, 4: 10}}


@pytest.mark.parametrize("top", ["Forecast in thousands / Item,W1,W2", "Item,W1,W2 / ,000s,000s"])
def test_thousands_above_a_wide_sheet(top):
    assert by_period(f"{top} / A,1.5,2") == {"A": {1: 1500, 2: 2000}}


@pytest.mark.parametrize(
    "headers",
    [
        "On Hand,Safety Stock,Lead Time (days),MOQ",
        "Qty on hand,Safety Stock Qty,Lead time in days,Min. order qty",
        "Lagerbestand,Sicherheitsbestand,Planlieferzeit,Mindestbestellmenge",
        "Bestand,Sicherheitsbestand,Lieferzeit [Tage],Mindestlosgröße",
        "Stock,Stock de sécurité,Délai (jours),Minimum de commande",
        "Existencias,Stock de seguridad,Plazo de entrega (días),Pedido mínimo",
        "Giacenza,Scorta di sicurezza,Tempo di consegna (gg),Lotto minimo",
        "Voorraad,Veiligheidsvoorraad,Levertijd (dagen),Minimale afname",
        "Stan magazynowy,Zapas bezpieczeństwa,Czas dostawy (dni),Minimalna ilość zamówienia",
    ],
)
def test_an_items_fields_in_a_buyers_words(headers):
    long = f"Item,Due,Qty,{headers} / A,2027-02-01,100,30,15,10,50 / A,2027-02-08,50,,,,"
    for text in (long, f"Item,{headers},W5,W6 / A,30,15,10,50,100,50"):
        item = only(lines(text), defaults=WEEKS)
        assert (item.initial_stock, item.safety_stock, item.lead_time.nominal, item.min_order) == (
            30,
            15,
            2,
            50,
        )


@pytest.mark.parametrize(
    ("header", "cell", "period", "periods"),
    [
        ("Lead time (days)", "14", "week", 2),
        ("Lead time (days)", "15", "week", 3),
        ("Lead time (working days)", "11", "week", 3),
        ("Lead time (working days)", "6", "workday", 6),
        ("Lead time (weeks)", "2", "day", 14),
        ("Lead time (months)", "2", "month", 2),
        ("Lead Time Calculation", "3W", "week", 3),
        ("Lead Time", "10 days", "week", 2),
        ("Lead Time", "2", "week", 2),
        ("Lead Time", "30", "week", 5),
        ("lead_time", "8", "week", 8),
    ],
)
def test_lead_times_round_up(header, cell, period, periods):
    item = only(lines(f"Due,Qty,{header} / 2027-06-01,5,{cell}"), defaults=starting("2027-01-04", period))
    assert item.lead_time.nominal == periods


def test_a_long_lead_time_with_no_unit_is_asked_about():
    text = lines("Due,Qty,Lead Time / 2027-06-01,5,14")
    assert "`lead_time_unit`" in refused(text, defaults=WEEKS)
    assert only(text, defaults=WEEKS, lead_time_unit="day").lead_time.nominal == 2


def test_rates_become_instance_fields():
    header = "Item,Unit Cost,Price 100+,Carrying Rate,Service Level,Forecast Error %,Max Stock,W1,W2"
    item = only(lines(f"{header} / A,52,50,25%,95%,10,900,100,50"), defaults=WEEKS)
    assert (item.holding_cost, item.service_level, item.demand_std, item.max_stock) == (
        0.25,
        0.95,
        (10, 5),
        900,
    )
    assert [(tier.min_quantity, tier.unit_cost) for tier in item.price_breaks] == [(100, 50)]


def test_the_stock_on_a_cancelled_line_still_counts():
    assert (
        only(lines("Item,Period,Qty,Status,On Hand / A,1,5,Cancelled,30 / A,2,5,Open,")).initial_stock == 30
    )


def test_the_price_on_an_order_line_is_no_cost():
    assert only(lines("Order,Item,Period,Qty,Price / S1,A,1,5,99")).unit_cost == 0


def with_column(header, kept, gone):
    return f"Item;Week;Qty;{header} / A;1;10;{kept} / A;2;20;{kept} / A;1;99;{gone}"


@pytest.mark.parametrize(
    "column", [("Cancelled", "", "✓"), ("Cancelled", "-", "X"), ("Erledigt", "n/a", "✔"), ("LöKz", "", "L")]
)
def test_any_mark_settles_a_line(column):
    assert by_period(with_column(*column)) == {"A": {1: 10, 2: 20}}


@pytest.mark.parametrize(
    ("column", "answer"),
    [
        (("Cancelled On", "", "2026-12-01"), "columns=cancelled_flag=Cancelled On"),
        (("Invoiced", "No", "Yes"), "columns=closed_flag=Invoiced"),
        (("Gel. Menge", 0, 99), "columns=delivered=Gel. Menge"),
        (("Shp", 0, 99), "columns=delivered=Shp"),
        (("Overall Status", "A", "C"), "keep_rows=Overall Status!=C"),
    ],
)
def test_an_unknown_column_that_may_settle_a_line_is_asked_about(column, answer):
    assert answers(with_column(*column))[1][answer] == {"A": {1: 10, 2: 20}}


@pytest.mark.parametrize("column", [("Boxes", 1, 9), ("Picked Qty", 0, 99), ("Ship Complete", "N", "Y")])
def test_other_columns_of_a_line_are_not(column):
    assert by_period(with_column(*column)) == {"A": {1: 109, 2: 20}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column("Delivered %", "0%", "50%"), "may say how much is delivered"),
        (with_column("Qty2", 7, 300), "may be more demand"),
        ("Item;Unit;W1;W2 / A;EUR;100;200", "the row is money"),
    ],
)
def test_figures_that_are_not_the_whole_demand_are_refused(text, message):
    assert message in refused(lines(text), defaults=WEEKS)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("Item;W1;W2 / A;2; /  / All figures in thousands", 1_000),
        ("Volumes in K units, prices in EUR / Item;W1;W2 / A;2;", 1_000),
        ("Figures in millions / Item;W1;W2 / A;2;", 1_000_000),
        ("Item;W1;W2 / A;2; / Tape 50 x 1000", 1),
    ],
)
def test_a_title_or_a_footnote_scales_the_quantities(text, size):
    assert by_period(text) == {"A": {1: 2 * size}}


def test_a_plan_in_money_is_asked_about():
    assert answers("Sales forecast in EUR / Item;W1;W2 / A;2;3")[1] == {
        "figures=quantities": {"A": {1: 2, 2: 3}}
    }


@pytest.mark.parametrize(
    ("column", "answer"),
    [
        (("Drop Ship", "No", "Yes"), "keep_rows=Drop Ship!=Yes"),
        (("Drop Shipment", 0, 1), "keep_rows=Drop Shipment!=1"),
        (("Blanket Order", "", "X"), "keep_rows=Blanket Order!=X"),
        (("Del", "", "L"), "keep_rows=Del!=L"),
        (("Document Type", "Order", "Blanket Order"), "keep_rows=Document Type!=Blanket Order"),
        (("Item Category", "Stock item", "Drop-ship"), "keep_rows=Item Category!=Drop-ship"),
        (("Stage", "Cutting", "Finished"), "keep_rows=Stage!=Finished"),
    ],
)
def test_lines_that_may_need_no_stock_are_asked_about(column, answer):
    assert answers(with_column(*column))[1] == {
        answer: {"A": {1: 10, 2: 20}},
        f"ignore_columns={column[0]}": {"A": {1: 109, 2: 20}},
    }


@pytest.mark.parametrize(
    "column",
    [
        ("Blanket Order", "", "BO-17"),
        ("Cancel After", "", "2027-06-01"),
        ("Delivered To", "", "Gate 4"),
        ("Gross Wt", 10, 99),
        ("Model", "X1", "X1"),
        ("Pallet Qty", 10, 99),
        ("Reorder Point", 10, 10),
    ],
)
def test_ordinary_columns_of_order_lines_change_nothing(column):
    assert by_period(with_column(*column)) == {"A": {1: 109, 2: 20}}


def test_finished_goods_are_no_finished_lines():
    text = "Item;Category;W1;W2 / A;Finished;1;2 / B;Raw;3;4"
    assert by_period(text) == {"A": {1: 1, 2: 2}, "B": {1: 3, 2: 4}}


@pytest.mark.parametrize(
    ("cell", "fault"), [("$1.5", "is money"), ("1,5 EUR", "is money"), ("1.5M", "millions")]
)
@pytest.mark.parametrize("sheet", ["Item;W1;W2 / A;{};2", "Item;Week;Qty / A;1;{} / A;2;2"])
def test_a_cell_in_money_or_millions_is_asked_about(sheet, cell, fault):
    message, results = answers(sheet.format(cell))
    assert fault in message
    assert results == {"figures=quantities": {"A": {1: 1.5, 2: 2}}}


def test_metres_are_no_millions():
    assert by_period("Item;W1;W2 / A;1.5 M;2m") == {"A": {1: 1.5, 2: 2}}


def test_an_item_in_money_does_not_stop_the_rest():
    imported = read(lines("Item;W1;W2 / A;$5;$6 / B;1;2"), skip_bad_items=True)
    assert [[item.name for item in items] for items in (imported.instances, imported.left_out)] == [
        ["B"],
        ["A"],
    ]


def shown_as(code):
    def change(book):
        book.active["B2"].number_format = code

    return workbook([["Item", "W1", "W2"], ["A", 5, 6]], change)


@pytest.mark.parametrize("code", ['"$"#,##0_);("$"#,##0)', "#,##0 [$€-407]", "[$$-409]0", '0 "zł"'])
def test_a_currency_format_is_asked_about(code):
    assert "cell B2" in refused(shown_as(code))
    assert demands(shown_as(code), figures="quantities") == {"A": [5, 6]}


@pytest.mark.parametrize("code", ["[$-409]0", "#,##0\\ _€", "#,##0"])
def test_a_format_that_shows_no_currency_is_not(code):
    assert demands(shown_as(code)) == {"A": [5, 6]}


SCHEDULE = "Sales Document;Item;Material;Delivery Date;{} / 71;10;A;2027-01-04;{} / 71;10;A;2027-01-11;{}"


def test_an_order_quantity_on_each_schedule_line_is_asked_about():
    assert answers(SCHEDULE.format("Order Qty;Confirmed Qty", "100;60", "100;40"))[1] == {
        "demand_column=Confirmed Qty": {"A": {1: 60, 2: 40}},
        "demand_column=Order Qty": {"A": {1: 100, 2: 100}},
    }
    assert "may be the line's total" in answers(SCHEDULE.format("Order Qty", 100, 100))[0]


@pytest.mark.parametrize(("header", "second"), [("Order Qty", 40), ("Scheduled Qty", 100), ("Qty", 100)])
def test_schedule_lines_with_their_own_quantities_are_read(header, second):
    assert by_period(SCHEDULE.format(header, 100, second)) == {"A": {1: 100, 2: second}}


@pytest.mark.parametrize("header", ["Del", "Qty Del"])
def test_a_part_delivery_under_an_unknown_header_is_asked_about(header):
    assert answers(with_column(header, 0, 90))[1][f"columns=delivered={header}"] == {"A": {1: 19, 2: 20}}
