"""One random demand, written in every layout, language and kind of file, gives the same instances."""

import random
from datetime import date, timedelta
from typing import NamedTuple

import pytest

from tests.formats.containers import WRITERS
from tests.formats.sheets import read, starting


class Words(NamedTuple):
    item: str
    due: str
    quantity: str
    customer: str
    total: str
    week: str
    year: str
    delivered: str
    cancelled: str
    purchases: str


LANGUAGES = [
    Words(*words.split(","))
    for words in (
        "Item,Due Date,Qty,Customer,Total,Week,Year,Delivered Qty,Cancelled,Open purchase orders",
        "Artikel,Liefertermin,Menge,Kunde,Summe,KW,Jahr,Geliefert,Storniert,Offene Bestellungen",
        "Article,Date de livraison,Quantité,Client,Total,Semaine,Année,Qté livrée,Annulé,Achats",
        "Artículo,Fecha de entrega,Cantidad,Cliente,Total,Semana,Año,Entregado,Anulado,Compras",
        "Articolo,Data consegna,Quantità,Cliente,Totale,Settimana,Anno,Consegnato,Annullato,Acquisti",
        "Artikel,Leverdatum,Aantal,Klant,Totaal,Week,Jaar,Geleverd,Geannuleerd,Inkooporders",
        "Indeks,Data dostawy,Ilość,Klient,Razem,Tydzień,Rok,Dostarczono,Anulowane,Zamówienia zakupu",
    )
]


class Plan(NamedTuple):
    """`demand` has each item's quantity for each of `mondays`."""

    mondays: list[date]
    demand: dict[str, list[int]]
    words: Words
    generator: random.Random

    def lines(self, name):
        return [(day, need) for day, need in zip(self.mondays, self.demand[name], strict=True) if need]

    def sums(self):
        return [sum(needs) for needs in zip(*self.demand.values(), strict=True)]


def random_plan(generator):
    start = date(2026, 1, 5) + timedelta(weeks=generator.randrange(150))
    mondays = [start + timedelta(weeks=week) for week in range(generator.randint(2, 20))]
    demand = {}
    for number in generator.sample(range(1000, 9999), generator.randint(2, 5)):
        needs = [generator.choice((0, generator.randint(1, 900))) for _ in mondays[1:]]
        demand[generator.choice(("P-{}", "00{}", "Ventil {}")).format(number)] = [
            *needs,
            generator.randint(1, 900),
        ]
    return Plan(mondays, demand, generator.choice(LANGUAGES), generator)


def order_lines(plan):
    rows = [
        [name, day + timedelta(plan.generator.randrange(7)), need]
        for name in plan.demand
        for day, need in plan.lines(name)
    ]
    return [list(plan.words[:3]), *plan.generator.sample(rows, len(rows))]


def partly_delivered(plan):
    words = plan.words
    rows = [["Order", "Item", "Material", words.due, words.quantity, words.delivered, "Status"]]
    for order, (name, day, need) in enumerate(order_lines(plan)[1:], 5000):
        gone = plan.generator.randrange(50)
        rows.append([order, 10, name, day, need + gone, gone, None])
        rows.append([order, 20, name, day, 77, 0, words.cancelled])
    return rows


def year_and_week(plan):
    words = plan.words
    rows = [[name, *day.isocalendar()[:2], need] for name in plan.demand for day, need in plan.lines(name)]
    return [[words.item, words.year, words.week, words.quantity], *rows]


def column_for_each_date(plan):
    rows = [[name, *(need or None for need in needs), sum(needs)] for name, needs in plan.demand.items()]
    total = plan.words.total
    return [[plan.words.item, *plan.mondays, total], *rows, [total, *plan.sums(), sum(plan.sums())]]


def calendar_weeks(plan):
    weeks = [f"CW {day.isocalendar().week}" for day in plan.mondays]
    return [[plan.words.item, *weeks], *([name, *needs] for name, needs in plan.demand.items())]


def years_above_weeks(plan):
    years = [day.isocalendar().year for day in plan.mondays]
    merged = [year if years.index(year) == index else None for index, year in enumerate(years)]
    weeks = [f"{plan.words.week} {day.isocalendar().week}" for day in plan.mondays]
    return [[plan.words.item, *merged], [None, *weeks], *calendar_weeks(plan)[1:]]


def pivot(plan):
    rows = [list(plan.words[:3])]
    for name, needs in plan.demand.items():
        rows += [[None if index else name, *line] for index, line in enumerate(plan.lines(name))]
        rows.append([f"{name} {plan.words.total}", None, sum(needs)])
    return [*rows, [plan.words.total, None, sum(plan.sums())]]


def subtotals_over_customers(plan):
    words = plan.words
    rows = [[words.item, words.due, words.customer, words.quantity]]
    for name in plan.demand:
        for day, need in plan.lines(name):
            parts = {"Acme": need // 3, "Bolt": need - need // 3, words.total: need}
            rows += [[name, day, customer, part] for customer, part in parts.items()]
    return rows


def sections(plan):
    rows = [[plan.words.due, plan.words.quantity]]
    for name in plan.demand:
        rows += [[f"{plan.words.item}: {name}"], *map(list, plan.lines(name))]
    return rows


def second_table_below(plan):
    first = order_lines(plan)
    return [*first, [None], [plan.words.purchases], *first[:3]]


LAYOUTS = [
    *(order_lines, partly_delivered, year_and_week, column_for_each_date, calendar_weeks, years_above_weeks),
    *(pivot, subtotals_over_customers, sections, second_table_below),
]


@pytest.mark.parametrize("seed", range(12))
def test_every_layout_gives_the_same_instances(seed):
    check_layouts(seed)


def check_layouts(seed):
    generator = random.Random(seed)
    plan = random_plan(generator)
    results = []
    for layout in LAYOUTS:
        kind = generator.choice(list(WRITERS))
        imported = read(WRITERS[kind](layout(plan)), "plan.xls", starting(plan.mondays[0].isoformat()))
        instances = {instance.name: instance for instance in imported.instances}
        demand = {name: list(instance.demand) for name, instance in instances.items()}
        assert demand == plan.demand, (layout.__name__, kind)
        results.append(instances)
    assert all(instances == results[0] for instances in results)
