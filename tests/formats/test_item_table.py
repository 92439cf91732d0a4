"""The item table of a weekly run."""

import pytest
from pydantic import ValidationError

from solver_core.formats.demand.layout import demand_layout
from solver_core.formats.items.table import item_layout, read_item_table
from solver_core.formats.options import DemandOptions, FileLimits, ItemTableOptions
from solver_core.formats.sheets.workbook import find_sheets
from tests.formats.sheets import answers, lines, workbook

BREAKS = {
    "unit_cost": 10,
    "price_breaks": [{"min_quantity": 500, "unit_cost": 9.5}, {"min_quantity": 1000, "unit_cost": 9}],
}


def table(text, **options):
    return read_item_table(lines(text).encode(), ItemTableOptions(**options), "week", FileLimits())


def told(text, _defaults=None, **options):
    """All that the table says of its one good item."""
    [item] = table(text, **options).items
    others = ("supplier", "carrying_rate", "forecast_error", "lead_time_days", "on_order")
    return item.fields | {name: getattr(item, name) for name in others if getattr(item, name) is not None}


@pytest.mark.parametrize(
    "header",
    [
        "Item;Supplier;On Hand;Price;Order Cost;Carrying Rate;Service Level;Minimum;"
        "Multiple;Lead Time (days);"
        "Safety Stock;Maximum Stock;Forecast Error %",
        "No.;Vendor No.;Inventory;Unit Cost;Cost per order;Holding cost (% p.a.);Service level %;"
        "Minimum Order Quantity;Order Multiple;Lead time;Safety Stock Quantity;Maximum Inventory;MAPE",
        "Material;Lieferant;Frei verwendbar;EK-Preis;Bestellkosten;Lagerkostensatz;Servicegrad;"
        "Mindestlosgröße;Rundungswert;Planlieferzeit;Sicherheitsbestand;Höchstbestand;Prognosefehler in %",
        "Référence;Fournisseur;Stock;Prix d'achat;Coût de passation;Taux de possession;Taux de service;"
        "Qté mini;Conditionnement;Délai (jours);Stock de sécurité;Stock maxi;Erreur de prévision",
        "Artículo;Proveedor;Existencias;Precio;Coste de pedido;Tasa de almacenamiento;"
        "Nivel de servicio;Pedido mínimo;Múltiplo;Plazo de entrega;Stock de seguridad;"
        "Stock máximo;Error de previsión",
        "Codice articolo;Fornitore;Giacenza;Prezzo;Costo ordine;Tasso di mantenimento;Livello di servizio;"
        "Lotto minimo;Multiplo;Giorni di consegna;Scorta di sicurezza;Scorta massima;Errore di previsione",
        "Artikel;Leverancier;Voorraad;Inkoopprijs;Bestelkosten;Voorraadkosten %;Servicegraad;Minimale afname;"
        "Veelvoud;Levertijd;Veiligheidsvoorraad;Maximale voorraad;Voorspelfout",
        "Indeks;Dostawca;Stan;Cena zakupu;Koszt zamówienia;Stopa utrzymania;Poziom obsługi;"
        "Minimum logistyczne;Wielokrotność;Czas dostawy;Zapas bezpieczeństwa;Stan maksymalny;Błąd prognozy",
    ],
)
def test_every_column_in_every_language(header):
    assert told(f"{header} / A;Acme;-20;2,50 €;0;20;97,5;100;25;10;30;900;15") == {
        **{"supplier": "Acme", "initial_stock": -20, "unit_cost": 2.5, "setup_cost": 0, "carrying_rate": 0.2},
        **{"service_level": 0.975, "min_order": 100, "order_multiple": 25, "lead_time_days": 10},
        **{"safety_stock": 30, "max_stock": 900, "forecast_error": 0.15},
    }


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("Price,Break Qty 1,Break Price 1,Break Qty 2,Break Price 2 / A,10,500,9.5,1000,9", BREAKS),
        ("Price,Break 1 Qty,Break 1 Price,Break 2 Qty,Break 2 Price / A,10,1000,9,500,9.5", BREAKS),
        ("Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3 / A,1,10,500,9.5,1000,9", BREAKS),
        ("Price,Qty 2,Price 2,Qty 3,Price 3,Qty 4,Price 4 / A,10,500,9.5,1000,9,0,0", BREAKS),
        ("Preis,Staffelmenge 1,Staffelpreis 1,Staffelmenge 2,Staffelpreis 2 / A,10,500,9.5,1000,9", BREAKS),
        ("Price,Price 500+,Price 1000+ / A,10,9.5,9", BREAKS),
        ("Price,Price @500,Price @1000 / A,10,9.5,9", BREAKS),
        ("Preis,Preis ab 500,Preis ab 1.000 Stück / A,10,9.5,9", BREAKS),
        ("Price 1-499,Price 500-999,Price 1000+ / A,10,9.5,9", BREAKS),
        ("Price,Price Breaks / A,10,500:9.5; 1000:9", BREAKS),
        ("Price,Price Breaks / A,10,500+ @ 9.50 | 1000+ @ 9.00", BREAKS),
        ("Min Qty,Price / A,1,10 / A,500,9.5 / A,1000,9", BREAKS),
        ("From Qty,Price / A,0,10 / ,500,9.5 / ,1000,9", BREAKS),
        ("Price,Break Qty,Break Price / A,10,500,9.5 / A,10,1000,9", BREAKS),
        ("Price,Price Break Qty,Price Break Price / A,10,,", {"unit_cost": 10}),
        ("Price,Price Unit / A,250,100", {"unit_cost": 2.5}),
        ("Price per 1000 / A,2500", {"unit_cost": 2.5}),
        ("Preis/100 Stk / A,250", {"unit_cost": 2.5}),
        ("Sales Price,Cost / A,9,2.5", {"unit_cost": 2.5}),
        ("Unit Price,Unit Cost / A,9,2.5", {"unit_cost": 2.5}),
        ("Holding cost per year / A,5.2", {"holding_cost": 0.1}),
        ("Holding Cost / A,20%", {"carrying_rate": 0.2}),
        ("Carrying rate (% per month) / A,2", {"carrying_rate": 0.24}),
        ("Service Level,Forecast Error / A,0.9,0.3", {"service_level": 0.9, "forecast_error": 0.3}),
        ("Price,Discount,Volume / A,10,5,3", {"unit_cost": 10}),
        ("Lead Time,Lead Time Unit / A,3,weeks", {"lead_time_days": 21}),
        ("Std. Dev %,Units per box / A,20,12", {"forecast_error": 0.2, "order_multiple": 12}),
        ("Lead Time (weeks) / A,3", {"lead_time_days": 21}),
        ("Stock,MOQ,Multiple,Max Stock,Max Order Qty / A,5,n/a,0,0,0", {"initial_stock": 5}),
        ("Stock,Stock Value,Available,On Order / A,5,50,3,7", {"initial_stock": 5, "on_order": 7}),
        ("Bin,Qty,Safety Stock / A,1,5,3 / A,2,5,3", {"initial_stock": 10, "safety_stock": 3}),
        ("Stock,Price / A,5,2 / A,5,2 / Total,10,", {"initial_stock": 5, "unit_cost": 2}),
        ("Stock (000s) / A,1.5", {"initial_stock": 1500}),
        ("Opening Stock,Issues,Closing Stock / A,200,150,50", {"initial_stock": 50}),
        ("Opening Balance,On Hand / A,200,50", {"initial_stock": 50}),
        ("Stock réel,Stock mini / A,50,10", {"initial_stock": 50, "safety_stock": 10}),
        ("On order,Ordered in total / A,25,60", {"on_order": 60}),
        ("Standard price,Moving price,Price unit / A,0,250,100", {"unit_cost": 2.5}),
        ("Last Purchase Price,Average Cost,Price / A,0,2.5,9", {"unit_cost": 2.5}),
        ("Cost,Price / A,0,9", {"unit_cost": 0}),
        ("Lot,Stock,Cost / A,L1,5,2 / A,L2,5,3", {"initial_stock": 10, "unit_cost": 2.5}),
        ("Standard Cost,UoM,Purchase UoM / A,2,PC,BOX", {"unit_cost": 2}),
        ("Rounding value,Fixed lot size / A,0,500", {"order_multiple": 500}),
        ("Lead Time / A,4-6 weeks", {"lead_time_days": 42}),
        ("Beschaffungszeit / A,14T", {"lead_time_days": 14}),
        ("Vendor,Preferred Vendor,Price / A,Bolt,No,2 / A,Acme,Yes,3", {"supplier": "Acme", "unit_cost": 3}),
        (
            "On Hand,Vendors/Vendor,Vendors/Price / A,5,Acme,3 / ,,Bolt,2",
            {"initial_stock": 5, "supplier": "Acme", "unit_cost": 3},
        ),
    ],
)
def test_how_values_are_written(text, fields):
    assert told(f"Item,{text}") == fields


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("B,N,Acme,5,on request,,", 'expected a number, not "on request"'),
        ("B,N,Acme,#N/A,2,,", "cell D3"),
        ("B,N,Acme,5,-2,,", "cell E3"),
        ("B,N,Acme,5,2,,3", "prices must fall"),
        ("B,N,Acme,5,2,2 pallets,", "pallet"),
        ("B,N,Acme,5,2,, / B,N,Acme,6,2,,", "differs from cell D3"),
        ("B,N,Acme,5,2,, / B,N,Bolt,5,2,,", "differs from cell C3"),
        ("B,N,Acme,5,2,, / B,S,Acme,5,2,,", "`sum_sites`"),
    ],
)
def test_a_bad_item_is_left_out_with_its_cell(rows, reason):
    read = table(f"Item,Plant,Supplier,Stock,Price,MOQ,Price 100+ / A,N,Acme,1,1,, / {rows}")
    assert [item.name for item in read.items] == ["A"]
    assert [(bad.name, reason in bad.reason) for bad in read.left_out] == [("B", True)]


@pytest.mark.parametrize(
    ("text", "answer", "fields"),
    [
        ("Plant,Stock / A,N,5 / A,S,5", "sum_sites=true", {"initial_stock": 10}),
        ("Price,Qty Break,Discount % / A,10,100,5", "ignore_columns=Qty Break", {"unit_cost": 10}),
        ("Price,UoM,Purchase UoM / A,10,PC,BOX", "ignore_columns=Purchase UoM", {"unit_cost": 10}),
        ("Stock,Price per box / A,10,120", "ignore_columns=Price per box", {"initial_stock": 10}),
        (
            "Cost,Nettable Qty / A,2,5",
            "columns=initial_stock=Nettable Qty",
            {"unit_cost": 2, "initial_stock": 5},
        ),
        ("Min,Max / A,5,50", "columns=safety_stock=Min", {"safety_stock": 5, "max_stock": 50}),
        ("Stock,Safety Stock (days) / A,5,10", "ignore_columns=Safety Stock (days)", {"initial_stock": 5}),
        (
            "Price,On hand Leeds / A,2,5",
            "columns=initial_stock=On hand Leeds",
            {"unit_cost": 2, "initial_stock": 5},
        ),
    ],
)
def test_a_doubt_has_an_answer_that_works(text, answer, fields):
    assert answers(f"Item,{text}", reader=told)[1][answer] == fields


def test_the_tables_of_one_workbook_are_found_by_their_headers():
    def add_sheets(book):
        for row in (["Item", "On Hand", "Price"], ["A", 1, 2]):
            (book["Two"] if "Two" in book else book.create_sheet("Two")).append(row)
        book.create_sheet("Notes").append(["Item"])

    content = workbook([["Item", "Supplier", "W1", "W2"], ["A", "Acme", 1, 2]], add_sheets)
    layouts = {"demand": demand_layout(DemandOptions()), "items": item_layout(ItemTableOptions())}
    assert find_sheets(content, layouts, FileLimits()) == {"demand": "Sheet", "items": "Two"}


@pytest.mark.parametrize(
    ("header", "each"),
    [
        ("Price per thousand", 0.12),
        ("Price per hundred", 1.2),
        ("Preis je Tsd", 0.12),
        ("Price (pence)", 1.2),
        ("Price per 100 (cents)", 0.012),
        ("Price per piece", 120),
        ("Price per unit", 120),
        ("Price/m", 120),
    ],
)
def test_a_header_may_say_in_words_how_many_units_a_price_is_for(header, each):
    assert told(f"Item,{header}\nA,120") == {"unit_cost": each}


@pytest.mark.parametrize(("header", "units"), [("Price/M", "1,000"), ("Price (per C)", "100")])
def test_a_price_per_roman_numeral_is_refused(header, units):
    with pytest.raises(ValidationError, match=f"may be for {units} units"):
        told(f"Item,{header}\nA,120")


@pytest.mark.parametrize("header", ["Unit Cost (000s)", "Order Cost (thousands)", "Holding Cost (000s)"])
def test_money_in_bare_thousands_is_refused(header):
    with pytest.raises(ValidationError, match="may be for 1,000 units"):
        told(f"Item,{header}\nA,120")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Stock,Status / A,5,Discontinued", "not_bought"),
        ("Stock,Blocked / A,5,Yes", "not_bought"),
        ("Stock,Pallet ID / A,25,P1 / A,25,P2", "repeated_stock"),
        ("Cost,Currency / A,1,EUR / B,1,USD", "mixed_currencies"),
    ],
)
def test_what_an_unread_column_may_change_is_said(text, code):
    assert code in [warning.code for warning in table(f"Item,{text}").warnings]


@pytest.mark.parametrize(
    ("header", "cell", "consequence"),
    [
        ("Backordered", 120, "so the demand must hold it"),
        ("Sperrbestand", 120, "so the stock on hand must not hold it"),
        ("Transit time (days)", 35, "was not added to the lead time"),
        ("Expiry date", "2027-01-15", "so all stock counts"),
    ],
)
def test_a_figure_that_a_plan_leaves_out_has_a_warning_of_its_own(header, cell, consequence):
    def cautions(cell):
        read = table(f"Item;On Hand;{header} / A;300;{cell}")
        return [warning.message for warning in read.warnings if warning.code == "not_planned_for"]

    [message] = cautions(cell)
    assert message.startswith("cell C2")
    assert consequence in message
    assert cautions(0) == []


def test_a_transit_time_can_be_added_as_the_warning_says():
    read = table("Item;On Hand;Transit time (days) / A;300;35", columns="receiving_days=Transit time (days)")
    assert read.buying["A"].receiving_days == 35


def test_purchases_that_are_given_as_the_items_are_refused_as_such():
    with pytest.raises(ValidationError, match="give it as the purchases"):
        table("PO;Item;Supplier;Order date;Qty ordered;Qty received / 7;A;Acme;2027-02-20;100;0")
