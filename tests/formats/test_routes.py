"""The file routes, on the running service."""

import json

import pytest

from tests.formats.sheets import COSTS, DAT, EXAMPLES, SHEET, WEEKS, packed, workbook

IMPORT, ESTIMATE = "/v1/instances/import", "/v1/lead-times/estimate"
DEFAULTS = json.dumps(COSTS)


@pytest.fixture(scope="module")
def bomb():
    return packed({SHEET: bytes(101 * 2**20)})


def upload(client, status, content, name="demand.csv", path=IMPORT, headers=None, **fields):
    return client.expect(status, "POST", path, files={"file": (name, content)}, data=fields, headers=headers)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_template_imports_and_its_items_are_stored(api_client, format):
    template = api_client.get("/v1/instances/template", params={"format": format})
    assert f'filename="demand.{format}"' in template.headers["Content-Disposition"]
    reply = api_client.post(IMPORT, files={"file": (f"demand.{format}", template.content)})
    instances = reply.json()["instances"]
    assert (reply.status_code, [item["name"] for item in instances]) == (201, ["Valve 20 mm", "Gasket 20 mm"])
    assert api_client.get(reply.headers["Location"]).json()["items"] == instances[::-1]


def test_a_bad_item_is_listed_and_the_reading_is_told(api_client):
    content = "Item,W1,W2,Total\nA,1,2,3\nB,ask,2,2\n"
    upload(api_client, 422, content, defaults=DEFAULTS)
    reply = upload(api_client, 201, content, defaults=DEFAULTS, skip_bad_items="true")
    assert [item["name"] for item in reply["instances"]] == ["A"]
    assert [(bad["name"], bad["reason"][:7]) for bad in reply["left_out"]] == [("B", "cell B3")]
    assert [column["role"] for column in reply["reading"]["columns"]] == ["item", "demand", "demand", None]


def test_the_reply_imports_again(api_client):
    first = upload(api_client, 201, DAT, "a.dat")
    second = upload(api_client, 201, json.dumps(first), "a.json")
    stored = dict.fromkeys(("id", "import_id", "created_at"))
    assert second["instances"][0] | stored == first["instances"][0] | stored


def test_options_arrive_and_empty_ones_are_left_out(api_client):
    content = workbook([["period", "Firm", "Note"], [1, "1,250", "x"]])
    options = {
        "defaults": DEFAULTS,
        "demand_column": "Firm",
        "decimal": "point",
        "sheet": "",
        "date_order": "",
    }
    reply = upload(api_client, 201, content, "demand.xlsx", **options)
    assert (reply["instances"][0]["demand"], reply["warnings"][0]["code"]) == ([1250], "ignored_columns")


def test_defaults_can_be_a_file(api_client):
    files = {"file": ("a.csv", "period,demand\n1,5\n"), "defaults": ("costs.json", DEFAULTS.encode("utf-16"))}
    assert api_client.expect(201, "POST", IMPORT, files=files)["instances"][0]["backorder_cost"] == 5


def test_a_bad_last_row_stores_nothing(api_client):
    before = api_client.read("/v1/instances", limit=1)
    problem = upload(api_client, 422, "item,period,demand\nA,1,5\nB,1,x\n", defaults=DEFAULTS)
    assert problem["errors"] == [
        {"field": "file", "message": 'cell C3 (row 3, column "demand"): expected a number, not "x"'}
    ]
    assert api_client.read("/v1/instances", limit=1) == before


@pytest.mark.parametrize(
    ("parts", "field"),
    [
        ([("defaults", (None, "{"))], "defaults"),
        ([("defaults", (None, "[1]"))], "defaults"),
        ([("defaults", (None, '{"colour": 1}'))], "defaults.colour"),
        ([("decimal", (None, "dot"))], "decimal"),
        ([("sheet", ("a.txt", "x"))], "sheet"),
        ([("colour", (None, "red"))], "colour"),
        ([("file", ("b.dat", DAT))], "file"),
    ],
)
def test_a_bad_field_is_named(api_client, parts, field):
    problem = api_client.expect(422, "POST", IMPORT, files=[("file", ("a.dat", DAT)), *parts])
    assert problem["errors"][0]["field"] == field


@pytest.mark.parametrize("path", [IMPORT, ESTIMATE])
@pytest.mark.parametrize("sent", [{"files": {"file": (None, "a.csv")}}, {"content": b"period,demand\n1,5\n"}])
def test_a_request_with_no_file_is_refused(api_client, path, sent):
    assert api_client.expect(422, "POST", path, **sent)["errors"][0]["field"] == "file"


@pytest.mark.parametrize("path", [IMPORT, ESTIMATE])
def test_a_workbook_that_unpacks_too_far_is_refused(api_client, bomb, path):
    assert "the limit is 100 MiB" in upload(api_client, 422, bomb, "a.xlsx", path)["detail"]


def test_a_retry_stores_nothing_new(api_client):
    key = {"Idempotency-Key": "an import"}
    first = upload(api_client, 201, DAT, "a.dat", headers=key)
    assert upload(api_client, 201, DAT, "a.dat", headers=key) == first
    other = upload(api_client, 422, DAT, "a.dat", headers=key, defaults='{"name": "other"}')
    assert other["errors"][0]["field"] == "Idempotency-Key"


def test_from_a_history_and_a_demand_sheet_to_dated_orders(client):
    history = upload(client, 200, (EXAMPLES / "history.csv").read_bytes(), path=ESTIMATE, group_by="item")
    assert history["groups"][0]["key"] == "PUMP-40"
    defaults = COSTS | WEEKS | {"setup_cost": 1e4, "backorder_cost": 1e4, "initial_stock": 100}
    defaults["lead_time"] = history["groups"][0]["lead_time"]
    sheet = (EXAMPLES / "demand.csv").read_bytes()
    pump = upload(client, 201, sheet, defaults=json.dumps(defaults))["instances"][0]
    job = client.submit("solve", {"instance_id": pump["id"], "criterion": "min_max"})
    client.result(job)
    _, order = client.get(f"{job}/result", params={"format": "csv"}).text.splitlines()
    # The stock covers four weeks, and an order may take eleven. So the rest is ordered at once.
    assert order.startswith("PUMP-40,1,2027-01-04,285,3,4,12,2027-01-18,2027-01-25,2027-03-22,optimal")
