import csv
import io
from datetime import date

import openpyxl
import pytest

from solver_core.formats.instances import read_instances
from solver_core.formats.orders import ItemPlan, write_orders
from solver_core.formats.template import write_template
from solver_core.problem.results import Order, Plan, Service
from tests.formats.sheets import demands

ORDER = Order(
    period=2,
    quantity=1086.45,
    arrival={"earliest": 3, "nominal": 4, "latest": 6},
    order_date="2027-01-11",
    arrival_dates={"earliest": "2027-01-18", "nominal": "2027-01-25", "latest": "2027-02-08"},
    unit_cost=0.1,
)
PLAN = Plan(quantities=[0, 1086.45], orders=[ORDER])
NAMES = [
    "=1+1",
    "+1",
    "-A",
    "@SUM(1)",
    "{=1+1}",
    "a;=1+1",
    'Ø 5", long',
    "007",
    "http://a.example",
    "<r>&</r>",
]


def csv_rows(plans):
    return list(csv.DictReader(io.StringIO(write_orders(plans, "csv").decode("utf-8-sig"))))


def xlsx_rows(plans):
    return list(openpyxl.load_workbook(io.BytesIO(write_orders(plans, "xlsx"))).active)


def test_csv_has_one_row_per_order():
    entry = ItemPlan("A", PLAN, "optimal", service=Service(in_stock_rate=0.95, fill_rate=2 / 3))
    assert write_orders([entry], "csv").decode().splitlines() == [
        "item,period,order_date,quantity,earliest_arrival_period,nominal_arrival_period,latest_arrival_period,"
        "earliest_arrival_date,nominal_arrival_date,latest_arrival_date,status,note,"
        "unit_cost,value,in_stock_rate,fill_rate",
        "A,2,2027-01-11,1086.45,3,4,6,2027-01-18,2027-01-25,2027-02-08,optimal,,0.1,108.645,0.95,0.6667",
    ]


def test_xlsx_has_true_numbers_and_dates():
    _, row = xlsx_rows([ItemPlan("A", PLAN, "optimal")])
    assert [cell.value.date() if cell.is_date else cell.value for cell in row] == [
        *("A", 2, date(2027, 1, 11), 1086.45, 3, 4, 6),
        *(date(2027, 1, 18), date(2027, 1, 25), date(2027, 2, 8), "optimal", None),
        *(0.1, 108.645, None, None),
    ]


@pytest.mark.parametrize(("quantity", "text"), [(1000.0, "1000"), (1e-6, "0.000001"), (1e16, "1" + "0" * 16)])
def test_csv_quantities_are_plain_decimals(quantity, text):
    plan = Plan(quantities=[quantity], orders=[ORDER.model_copy(update={"quantity": quantity})])
    assert csv_rows([ItemPlan("A", plan, "optimal")])[0]["quantity"] == text


def test_an_item_with_no_orders_or_no_plan_keeps_a_row():
    rows = csv_rows(
        [ItemPlan("A", Plan(quantities=[0], orders=[]), "optimal"), ItemPlan("B", None, "failed")]
    )
    assert [(row["item"], row["quantity"], row["note"]) for row in rows] == [
        ("A", "0", "no orders"),
        ("B", "", "no plan"),
    ]


def test_names_stay_text_in_xlsx():
    _, *rows = xlsx_rows([ItemPlan(name, PLAN, "optimal") for name in NAMES])
    assert [(row[0].value, row[0].data_type) for row in rows] == [(name, "s") for name in NAMES]


@pytest.mark.parametrize("separator", ",;")
def test_no_csv_cell_is_a_formula_at_either_separator(separator):
    text = write_orders([ItemPlan(name, PLAN, "optimal") for name in NAMES], "csv").decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_names_survive_a_round_trip(format):
    content = write_orders([ItemPlan(name, PLAN, "optimal") for name in NAMES], format)
    assert demands(content) == {name: [1086.45] for name in NAMES}


def test_the_templates_import_as_they_are():
    as_csv, as_xlsx = (read_instances(write_template(kind), f"demand.{kind}") for kind in ("csv", "xlsx"))
    assert as_csv.instances == as_xlsx.instances
    assert ([item.name for item in as_csv.instances], as_csv.warnings) == (
        ["Valve 20 mm", "Gasket 20 mm"],
        [],
    )
