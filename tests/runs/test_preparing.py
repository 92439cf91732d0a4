"""From the three tables to instances: what is joined, assumed, left out and refused."""

import pytest
from pydantic import ValidationError

from solver_core.formats.options import FileLimits
from solver_core.runs.sample import sample_tables, write_sample
from tests.runs.exports import ITEMS, PURCHASES, TODAY, forecast, owed, prepared, received, text_of


def instances(run):
    return {instance.name: instance for instance in run.instances}


def left_out(run):
    return {item.name: item.reason for item in run.notes.left_out}


def assumed(run):
    return {assumption.field: assumption.items for assumption in run.notes.assumptions}


def refused(*tables, **options):
    with pytest.raises(ValidationError) as refusal:
        prepared(*tables, **options)
    fault = refusal.value.errors()[0]
    return ".".join(map(str, fault["loc"])), fault["msg"]


def test_what_nothing_gives_is_assumed_and_listed():
    run = prepared(forecast("A"), ITEMS + "A,Acme,,52,10\n")
    [item] = run.instances
    assert (item.holding_cost, item.service_level, item.setup_cost) == (pytest.approx(0.25), 0.95, 50)
    assert (item.open_ended, item.has_forecast_error, item.lead_time.nominal) == (True, False, 2)
    fields = "initial_stock scheduled_receipts carrying_rate service_level setup_cost forecast_error"
    fields += " order_multiple"
    assert assumed(run) == {field: ["A"] for field in fields.split()}
    assert (run.request.criterion, run.request.patience) == ("expected", 1)


def test_the_item_table_overrules_defaults_even_where_it_says_the_same_in_another_way():
    items = "Item,Price,Carrying rate (%),Service level (%),Forecast error (%)\nA,52,10,99,20\nB,52,,,\n"
    defaults = {"holding_cost": 3, "backorder_cost": 7, "demand_std": 5, "lead_time_days": 21, "unit_cost": 1}
    run = prepared(forecast("A", "B"), items, defaults=defaults)
    a, b = run.instances
    assert (a.holding_cost, a.service_level, a.demand_std[0]) == pytest.approx((0.1, 0.99, 20))
    assert (b.holding_cost, b.backorder_cost, b.demand_std, b.unit_cost, b.lead_time.nominal) == (
        3,
        7,
        5,
        52,
        3,
    )
    assert not assumed(run).keys() & {"carrying_rate", "service_level", "forecast_error"}


def test_a_lead_time_comes_from_the_items_deliveries_else_the_longer_of_its_row_and_its_suppliers():
    items = ITEMS + "own,Acme,0,5,70\nrow,Acme,0,5,70\nsupplier,Acme,0,5,\nnone,Other,0,5,\n"
    items += "hopeful row,Acme,0,5,2\n"
    run = prepared(
        forecast("own", "row", "supplier", "none", "hopeful row"),
        items,
        PURCHASES + received("own", "Acme", 20),
    )
    leads = {name: item.lead_time.nominal for name, item in instances(run).items()}
    assert leads == {"own": 3, "row": 10, "supplier": 3, "hopeful row": 3}
    assert "no lead time" in left_out(run)["none"]


def test_a_window_from_any_source_goes_with_a_lead_time_in_days():
    items = "Item,Price,Lead time (days),Max late (days)\nA,5,14,7\nB,5,,\n"
    defaults = {"lead_time_days": 21, "lead_time": {"max_late": 2}}
    leads = [item.lead_time for item in prepared(forecast("A", "B"), items, defaults=defaults).instances]
    assert [(lead.nominal, lead.max_late) for lead in leads] == [(2, 1), (3, 2)]


def test_names_match_across_files_despite_case_spaces_and_leading_zeros():
    items = ITEMS + "ab 12,Acme,1,5,7\n000471,Acme,2,5,7\n"
    run = prepared(
        forecast("AB12", "471"), items, PURCHASES + owed("P1", "Ab  12", 10) + owed("P2", "0471", 20)
    )
    found = {name: (i.initial_stock, i.scheduled_receipts[0].quantity) for name, i in instances(run).items()}
    assert found == {"AB12": (1, 10), "471": (2, 20)}
    assert "names_matched" in {warning.code for warning in run.notes.warnings}


def test_a_code_that_went_through_a_spreadsheet_and_a_padded_supplier_match_too():
    items = ITEMS + "4711.0,88,1,5,\n'A-1,88,2,5,\n"
    run = prepared(forecast("4711", "A-1"), items, PURCHASES + received("old", "000088", 20))
    found = {name: (item.initial_stock, item.lead_time.nominal) for name, item in instances(run).items()}
    assert found == {"4711": (1, 3), "A-1": (2, 3)}


def test_codes_that_one_file_tells_apart_stay_apart():
    items = ITEMS + "12,Acme,1,5,7\n0012,Acme,2,5,7\n07,Acme,3,5,7\n007,Acme,4,5,7\nA,Acme,0,5,7\n"
    run = prepared(forecast("12", "7", "A"), items, PURCHASES + owed("P1", "0012", 10))
    assert {name: len(i.scheduled_receipts) for name, i in instances(run).items()} == {
        "12": 0,
        "A": 0,
        "0012": 1,
    }
    assert left_out(run).keys() == {"7", "07", "007"}
    doubtful = prepared(forecast("12", "A"), items, PURCHASES + owed("P1", "012", 10))
    assert {"12", "0012"} <= left_out(doubtful).keys()


def test_no_item_is_dropped_in_silence():
    items = ITEMS + "both,Acme,0,5,7\nno demand,Acme,9,5,7\nbad price,Acme,0,ask,7\nfree,Acme,0,0,7\n"
    items += "bad order,Acme,0,5,7\n"
    purchases = (
        PURCHASES + owed("P1", "unknown", 5) + owed("P2", "bad order", "lots") + received("old", "Acme", 7)
    )
    run = prepared(forecast("both", "no row", "bad price", "free", "bad order"), items, purchases)
    assert list(instances(run)) == ["both", "no demand"]
    assert assumed(run)["demand"] == ["no demand"]
    reasons = left_out(run)
    assert reasons.keys() == {"no row", "bad price", "free", "bad order", "unknown"}
    assert "D4" in reasons["bad price"] and "G3" in reasons["bad order"]
    assert "neither a price nor a holding cost" in reasons["free"]


def test_an_item_in_two_units_is_left_out():
    items = "Item,Unit,Price,Lead time (days)\nsame,PC,5,7\nboxed,PC,5,7\n"
    purchases = "PO,Item,Due date,Open qty,UoM\n1,same,2027-03-15,40,ea\n2,boxed,2027-03-15,4,Box\n"
    run = prepared(forecast("same", "boxed"), items, purchases)
    assert list(instances(run)) == ["same"]
    assert '"piece" in the item table and "box" in the purchases' in left_out(run)["boxed"]


def test_the_item_tables_quantity_on_order_counts_unless_open_lines_are_given():
    def owed_in(run):
        return [(receipt.period, receipt.quantity) for receipt in run.instances[0].scheduled_receipts]

    tables = forecast("A"), "Item,On hand,On order,Price,Lead time (days)\nA,0,300,5,14\n"
    for run in (prepared(*tables), prepared(*tables, PURCHASES + received("A", "Acme", 14))):
        assert (owed_in(run), assumed(run)["on_order"]) == ([(3, 300)], ["A"])
    run = prepared(*tables, PURCHASES + owed("P1", "A", 200))
    assert (owed_in(run), run.notes.warnings[-1].code) == ([(2, 200)], "on_order_differs")


def test_a_demand_with_no_item_column_is_the_one_items():
    demand = "Date,Demand\n2027-03-01,5\n2027-04-05,5\n"
    [item] = prepared(demand, ITEMS + "A,Acme,3,5,7\n").instances
    assert (item.name, item.initial_stock, sum(item.demand)) == ("A", 3, 10)
    assert "item_column" in refused(demand, ITEMS + "A,Acme,3,5,7\nB,Acme,3,5,7\n")[1]


def test_idle_rows_give_way_when_the_item_table_is_larger_than_a_run():
    items = ITEMS + "".join(f"{name},Acme,0,5,7\n" for name in "ABCD")
    run = prepared(forecast("A"), items, PURCHASES + owed("P1", "C", 5), file_limits=FileLimits(max_items=3))
    assert list(instances(run)) == ["A", "C"]
    assert '"B", "D"' in run.notes.warnings[-1].message


def test_one_workbook_gives_what_its_three_tables_do():
    files = [text_of([header, *rows]) for header, rows in sample_tables(TODAY).values()]
    book = prepared(write_sample(TODAY))
    assert book.instances == prepared(*files).instances
    assert [file.reading.sheet for file in book.notes.files] == ["Demand", "Items", "Purchases"]


@pytest.mark.parametrize(
    ("period", "periods", "lead"), [("day", 112, 14), ("workday", 80, 10), ("month", 4, 1)]
)
def test_any_period(period, periods, lead):
    [item] = prepared(forecast("A"), ITEMS + "A,Acme,0,100,14\n", period=period).instances
    assert (len(item.demand), sum(item.demand), item.lead_time.nominal) == (
        periods,
        pytest.approx(1600),
        lead,
    )
    assert sum(item.backorder_costs) / 19 == pytest.approx(25 * 16 / 52, rel=0.1)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"defaults": {"service_level": 95}}, "defaults.service_level"),
        ({"defaults": {"carrying_rate": "high"}}, "defaults.carrying_rate"),
        ({"defaults": {"holding": 1}}, "defaults.holding"),
        ({"defaults": {"lead_time": 2}}, "defaults.lead_time"),
        ({"defaults": {"demand": [1]}}, "defaults.demand"),
        ({"defaults": {"calendar": {"start": "2027-01-04"}}}, "defaults.calendar.start"),
        ({"request": {"criterion": "r_star"}}, "request.cost_budget"),
        ({"request": {"time_limit": 1e6}}, "request.time_limit"),
    ],
)
def test_a_bad_setting_is_refused_by_its_field(options, field):
    assert refused(forecast("A"), ITEMS + "A,Acme,0,5,7\n", **options)[0] == field


def test_a_bad_file_is_refused_with_its_name():
    field, message = refused(forecast("A"), "Colour,Size\nred,4\n")
    assert (field, message.startswith("items.csv: ")) == ("items", True)
    assert "neither a price" in refused(forecast("A"))[1]


@pytest.mark.parametrize(("on_order", "warns"), [(7, True), (500, False)])
def test_scheduled_receipts_give_way_to_another_amount_only_with_a_warning(on_order, warns):
    demand = f"Item,Date,Forecast,Scheduled Receipts\nA,{TODAY},10,500\n"
    run = prepared(demand, f"Item,Price,Lead Time (days),On Order\nA,10,0,{on_order}\n")
    assert [receipt.quantity for receipt in run.instances[0].scheduled_receipts] == [on_order]
    assert ("receipts_differ" in [warning.code for warning in run.notes.warnings]) == warns


def receipts(run):
    return {item.name: [receipt.quantity for receipt in item.scheduled_receipts] for item in run.instances}


@pytest.mark.parametrize("name", ["B-12", "Bolt"])
def test_the_item_column_is_the_one_that_has_the_demands_names(name):
    items = "SKU,Name,Display Name,Cost,Lead time (days)\nB-12,Bolt,A bolt,5,7\n"
    run = prepared(forecast(name), items, "PO,SKU,Item Name,Due Date,Qty\n1,B-12,Bolt,2027-03-08,60\n")
    assert receipts(run) == {name: [60]}
    assert "column_chosen" not in [warning.code for warning in run.notes.warnings]


def test_a_name_may_have_its_code_in_brackets():
    run = prepared(forecast("B-12"), ITEMS + "B-12,Acme,0,5,7\n", PURCHASES + owed("P1", "[B-12] Bolt", 60))
    assert receipts(run) == {"B-12": [60]}


@pytest.mark.parametrize("spelling", ["B12", "b.12", "Bolts : B-12", "B-12 (Bolt)"])
def test_an_item_is_not_bought_again_while_an_open_order_may_be_its_own(spelling):
    items = ITEMS + "B-12,Acme,0,5,7\nB-120,Acme,0,5,7\n"
    run = prepared(forecast("B-12", "B-120"), items, PURCHASES + owed("P1", spelling, 60))
    assert "may be its own" in left_out(run)["B-12"]
    assert list(instances(run)) == ["B-120"]


@pytest.mark.parametrize(
    ("name", "other"),
    [("A-100", "A-101"), ("A-100", "A100X"), ("Pipe 15", "Pipe 1.5"), ("Nut 12", "Nut 1/2")],
)
def test_an_open_order_for_another_item_leaves_this_one_alone(name, other):
    run = prepared(forecast(name), ITEMS + f"{name},Acme,0,5,7\n", PURCHASES + owed("P1", other, 60))
    assert (receipts(run), list(left_out(run))) == ({name: []}, [other])


def test_names_that_the_purchases_tell_apart_are_two_items():
    purchases = PURCHASES + owed("P1", "T-1 (red)", 60) + owed("P2", "T-1", 20)
    assert receipts(prepared(forecast("T-1"), ITEMS + "T-1,Acme,0,5,7\n", purchases)) == {"T-1": [20]}


def test_a_tag_in_brackets_joins_no_items():
    items = ITEMS + "[old] Nut,Acme,9,5,7\n"
    run = prepared(forecast("[old] Bolt"), items, defaults={"unit_cost": 1, "lead_time_days": 7})
    assert {item.name: item.initial_stock for item in run.instances} == {"[old] Bolt": 0, "[old] Nut": 9}


def test_one_name_among_the_codes_does_not_make_them_the_items():
    items = "SKU,Name,Cost,Lead time (days)\nGlue,Glue,5,7\nB-12,Bolt,5,7\n"
    assert list(instances(prepared(forecast("Glue", "Bolt"), items))) == ["Glue", "Bolt"]


@pytest.mark.parametrize("supplier", ["100234", "Acme GmbH"])
def test_a_supplier_is_known_by_its_number_or_its_name(supplier):
    history = PURCHASES + received("other", "100234 Acme GmbH", 21)
    [item] = prepared(forecast("A"), ITEMS + f"A,{supplier},0,5,\n", history).instances
    assert item.lead_time.nominal == 3


@pytest.mark.parametrize(("unit", "names"), [("CS", ["A"]), ("CAR", ["A"]), ("EA", None), ("kg", None)])
def test_packs_that_only_one_file_names_are_an_assumption(unit, names):
    run = prepared(forecast("A"), ITEMS + "A,Acme,0,5,7\n", f"Item,Due Date,Qty,UoM\nA,2027-03-08,6,{unit}\n")
    assert assumed(run).get("unit") == names


def test_a_lead_time_of_0_may_be_an_unfilled_field():
    assert assumed(prepared(forecast("A", "B"), ITEMS + "A,Acme,0,5,0\nB,Acme,0,5,7\n"))["lead_time"] == ["A"]


@pytest.mark.parametrize(("least", "most"), [(350, 300), (1000, 1050)])
def test_the_maximum_stock_makes_room_for_the_least_order(least, most):
    run = prepared(forecast("A"), f"Item,Price,Lead time,Safety stock,Max stock,MOQ\nA,5,7,50,300,{least}\n")
    assert run.instances[0].max_stock == most
    assert ("max_stock" in assumed(run)) == (most != 300)


@pytest.mark.parametrize(
    ("header", "cell", "period", "lead", "arrives"),
    [
        ("GR processing time", "0", "week", 2, 2),
        ("Receiving days", "Mon-Fri", "week", 2, 2),
        ("Inspection time (min)", "30", "week", 2, 2),
        ("GR processing time", "4", "week", 2, 3),
        ("GR processing time", "5", "day", 17, 15),
        ("Inbound Whse. Handling Time", "1W", "week", 3, 3),
        ("Inspection lead time (days)", "3", "workday", 10, 9),
    ],
)
def test_the_time_to_receive_goods_delays_new_and_open_orders(header, cell, period, lead, arrives):
    items = f"Item,Price,Lead time (days),{header}\nA,5,10,{cell}\n"
    [item] = prepared(forecast("A"), items, PURCHASES + owed("P1", "A", 60), period=period).instances
    assert (item.lead_time.nominal, item.scheduled_receipts[0].period) == (lead, arrives)


def test_the_time_to_receive_goods_is_added_to_any_lead_time():
    items = "Item,Price,Receiving days\nA,5,5\nB,5,5\nC,5,900\n"
    defaults = {"lead_time": {"nominal": 1, "probabilities": {"1": 3, "2": 1}}}
    run = prepared(forecast("A", "B", "C"), items, PURCHASES + received("A", "Acme", 10), defaults=defaults)
    assert [item.lead_time.probabilities for item in run.instances] == [{"3": 1}, {"2": 3, "3": 1}]
    assert "Receiving the goods adds 5 days" in run.notes.items["A"].lead_time_basis
    assert "at most 365 days" in left_out(run)["C"]


@pytest.mark.parametrize(
    ("columns", "cells", "order", "quantity", "is_assumed"),
    [
        ("UoM,Purchase UoM,Pack Size", "EA,BOX,12", "5,Box", 60, False),
        ("UoM,Purchase UoM,Conversion Factor", "KG,BAG,2.5", "5,BAG", 12.5, False),
        ("UoM,Purchase UoM,Pack Size", "EA,BOX,12", "5,PC", 5, False),
        ("UoM,Purchase UoM,Pack Size", "EA,BOX,12", "60,", 60, True),
        ("UoM,Purchase UoM,Pack Size", "EA,BOX,12", "5,", None, False),
        ("UoM,Purchase UoM,Pack Size", "EA,BOX,12", "5,Pallet", None, False),
        ("UoM,Purchase UoM", "EA,BOX", "5,", None, False),
        ("UoM,Purchase UoM", "EA,PC", "5,", 5, False),
        ("Purchase UoM", "BOX", "5,", 5, True),
        ("Pack Size", "12", "5,", 5, True),
        ("Pack Size", "12", "60,", 60, False),
    ],
)
def test_open_orders_are_held_against_the_item_tables_packs(columns, cells, order, quantity, is_assumed):
    items = f"Item,Standard Cost,Lead time (days),{columns}\nA,5,7,{cells}\nB,5,7\n"
    run = prepared(forecast("A", "B"), items, f"Item,Due Date,Qty,UoM\nA,2027-03-08,{order}\n")
    assert receipts(run).get("A") == (quantity and [quantity])
    assert ("order_unit" in assumed(run)) == is_assumed


def test_an_item_that_is_bought_in_packs_is_ordered_in_whole_ones():
    items = "Item,Standard Cost,Lead time (days),UoM,Purchase UoM,Conversion Factor\nA,5,7,EA,BOX,24\n"
    assert prepared(forecast("A"), items).instances[0].order_multiple == 24


def test_packs_that_only_the_title_of_the_demand_names_are_an_assumption():
    run = prepared("Forecast in cases\n" + forecast("A"), ITEMS + "A,Acme,0,5,7\n")
    assert assumed(run).get("unit") == ["A"]
