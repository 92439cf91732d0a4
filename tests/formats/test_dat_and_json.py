import json

import pytest

from solver_core.formats.instances import read_instances
from solver_core.formats.options import FileLimits
from solver_core.problem.instance import Instance
from tests.formats.sheets import COSTS, DAT, only, read, refused

EXPECTED = {
    "first_demand_period": 3,
    "setup_cost": [10, 20],
    "unit_cost": [3, 4],
    "capacity": [50, 60],
    "lead_time": {"nominal": 2, "max_late": [1, 2], "max_early": [0, 1]},
    "demand": [7, 0, 8.5],
    "holding_cost": [1, 1, 2],
    "backorder_cost": [6, 6, 1000],
    "defaults": {"uncertainty": {"type": "count", "budget": 1}, "cost_budget": 900},
}
SAVED = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "crlf and blank lines": lambda text: text.replace("\n", " \r\n\r\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "lower case": lambda text: text.lower().encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize(("name", "text"), [("a.DAT", DAT), ("a.json", json.dumps(EXPECTED, indent=1))])
def test_every_line_reaches_its_field_however_the_file_is_saved(name, text, save):
    assert read_instances(save(text), name).instances == [Instance.model_validate(EXPECTED)]


@pytest.mark.parametrize(
    ("line", "kind", "budget"),
    [
        ("NONE", "count", 0),
        ("INTERVAL", "all", None),
        ("GAMMAD 2", "count", 2),
        ("GAMMA1 2", "count", 2),
        ("GAMMAC 3", "total", 3),
        ("GAMMA2 3", "total", 3),
    ],
)
def test_both_spellings_of_the_uncertainty(line, kind, budget):
    defaults = only(DAT.replace("GAMMAD 1", line).replace("R* 900", "NONE"), "a.dat").defaults
    assert defaults.model_dump() == {"uncertainty": {"type": kind, "budget": budget}, "cost_budget": None}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 5", "5 2", "line 2: expected the whole numbers T and T+"),
        ("10 20", "10", "line 3 (setup costs) has 1 values; expected 2"),
        ("8.5", "8,5", 'line 10 (demands): expected a number such as 1250.5, not "8,5"'),
        ("8.5", "nan", "line 10 (demands): expected a number"),
        ("8.5", "-1", "file.demand.2: line 10 (demands), value 3"),
        ("1e3", "1e999", "line 12 (backorder costs), value 3"),
        ("\n0 1", "\n0 3", "line 9 (early deviations): order period 2 would arrive before it is placed"),
        ("GAMMAD 1", "GAMMAD", "line 13: expected NONE, INTERVAL"),
        ("GAMMAD 1", "GAMMAD 1.5", "line 13 (uncertainty)"),
        ("R* 900", "", "the file ends after line 13; expected a line with the cost budget"),
        ("R* 900", "NONE\n1", "line 15: expected nothing after the cost budget"),
    ],
)
def test_a_bad_dat_file_names_its_line(old, new, message):
    assert message in refused(DAT.replace(old, new), "a.dat")


def test_json_holds_one_instance_a_list_or_an_earlier_import():
    stored = {"demand": [1], "id": "x", "import_id": "y", "created_at": "2027-01-04T00:00:00Z"}
    expected = Instance.model_validate({"demand": [1], **COSTS})
    assert read(json.dumps([stored, stored]), "a.json").instances == [expected, expected]
    assert only(json.dumps({"instances": [stored], "warnings": []}), "a.json") == expected


def test_the_file_overrules_defaults_even_inside_lead_time():
    defaults = {"lead_time": {"nominal": 0, "max_late": 2}}
    instance = only('{"demand": [1, 2], "holding_cost": 3, "lead_time": {"nominal": 1}}', "a.json", defaults)
    assert (instance.holding_cost, instance.lead_time.nominal, instance.lead_time.max_late) == (3, 1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"demand": [1],\n}', "file: is not valid JSON at line 2, column 1"),
        ('{"demand": [1], "demand": [2]}', 'file.demand: the key "demand" is given twice'),
        ('{"demand": [NaN]}', "file.demand.0"),
        ('{"demand": [%s]}' % ("9" * 5000), "file.demand.0"),
        ('[{"demand": [1]}, {"demand": [1], "colour": 1}]', "file.colour: instance 2"),
        ('{"\\ud800": 1}', "characters that no field name has"),
        ("[" * 100_000, "nested too deeply"),
        ("[" + "[]," * 500_000 + "1]", "more than 500,000 lists and objects"),
        (json.dumps(dict.fromkeys(range(30_000))), "has an object with 30,000 keys"),
        ("[1]", "expected an instance"),
        ("", "file: is empty"),
    ],
    ids=range(11),
)
def test_bad_json_names_its_place(text, message):
    assert message in refused(text, "a.json")


def test_a_fault_in_defaults_is_not_blamed_on_the_file():
    assert refused('{"demand": [1]}', "a.json", {"holding_cost": -1}).startswith("defaults.holding_cost")


def test_a_missing_field_says_where_to_give_it():
    message = refused(b'{"demand": [1]}', "a.json", reader=read_instances)
    assert message == "file.holding_cost: is required; give it in the file or in `defaults`"


def test_too_many_instances_are_refused():
    assert "can hold 1" in refused("[{}, {}]", "a.json", limits=FileLimits(max_items=1))


def test_an_unknown_kind_of_file_is_refused():
    assert "is a PDF" in refused("%PDF", "plan.pdf")
