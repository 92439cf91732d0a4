"""The run over HTTP, through the client and through the command."""

import json
from pathlib import Path

import pytest
from pydantic import ValidationError

import lotwise
from tests.cli.command import run as run_here
from tests.runs.exports import ITEMS, TODAY, forecast
from tests.support.processes import lotwise as command
from tests.support.service import Client, Deployment

EXAMPLES = Path(__file__).parents[2] / "examples" / "catalogue"
PATHS = [EXAMPLES / f"{table}.csv" for table in ("demand", "items", "purchases")]
FILES = {"demand": ("d.csv", forecast("A", "B")), "items": ("i.csv", ITEMS + "A,Acme,200,5,14\n")}
FORM = {"today": str(TODAY)}
KEYED = {"Idempotency-Key": "monday"}


def test_a_run_is_an_import_and_a_batch_and_a_retry_makes_no_second(client):
    def post(key, files=FILES):
        return client.post("/v1/runs", data=FORM, files=files, headers={"Idempotency-Key": key})

    reply = post("monday")
    run = reply.json()
    path = reply.headers["Location"]
    assert (reply.status_code, path, run["total"]) == (202, f"/v1/batches/{run['id']}", 1)
    assert [item["name"] for item in run["left_out"]] == ["B"]
    assert [item["name"] for item in client.read("/v1/instances", import_id=run["import_id"])["items"]] == [
        "A"
    ]
    assert post("monday").json()["id"] == run["id"]
    assert post("monday", FILES | {"demand": ("d.csv", forecast("A"))}).status_code == 422
    assert client.finish(path)["status"] == "succeeded"
    actions = client.read(f"{path}/actions")
    [item] = actions["items"]
    assert (item["supplier"], actions["left_out"]) == ("Acme", run["left_out"])
    assert item["order_now"] == client.read(f"/v1/jobs/{item['job_id']}/result")["plan"]["quantities"][0] > 0
    assert client.get(f"{path}/actions?format=csv").text.splitlines()[1].startswith("A,Acme,order,")
    client.expect(204, "DELETE", path)
    client.expect(404, "GET", f"{path}/report")


def test_a_bad_file_stores_nothing(api_client):
    before = api_client.read("/v1/instances", limit=1)
    files = FILES | {"purchases": ("p.csv", "Colour\nred\n")}
    assert api_client.refused("POST", "/v1/runs", data=FORM, files=files) == ["purchases"]
    assert api_client.refused("POST", "/v1/runs", data={"request": "[1]"}, files=FILES) == ["request"]
    assert api_client.read("/v1/instances", limit=1) == before


def test_the_limits_hold_and_a_cancelled_run_lists_the_items_that_have_no_plan(postgres, tmp_path):
    with (
        Deployment(postgres, tmp_path, max_queued_jobs=1, max_batch_size=2) as no_worker,
        no_worker.api_here() as url,
        Client(url) as client,
    ):
        three = FILES | {"demand": ("d.csv", forecast("A", "B", "C"))}
        assert "2 items" in client.expect(422, "POST", "/v1/runs", data=FORM, files=three)["detail"]
        path = client.post("/v1/runs", data=FORM, files=FILES, headers=KEYED).headers["Location"]
        assert client.post("/v1/runs", data=FORM, files=FILES, headers=KEYED).headers["Location"] == path
        client.expect(409, "GET", f"{path}/actions")
        client.expect(429, "POST", "/v1/runs", data=FORM, files=FILES)
        client.expect(200, "POST", f"{path}/cancel")
        actions = client.read(f"{path}/actions")
        assert (actions["items"], actions["left_out"][1]) == (
            [],
            {"name": "A", "reason": "its solve was cancelled"},
        )
        report = client.get(f"{path}/report").text
        assert "Its solve was cancelled" in report and "This list is not complete" in report


def test_the_client_and_the_command_give_the_same_actions_here_and_on_a_service(service, tmp_path):
    def without_jobs(actions):
        return actions | {"items": [item | {"job_id": None} for item in actions["items"]]}

    with lotwise.Client(service.url) as client:
        actions = client.plan(*PATHS, lotwise.RunOptions(today=TODAY)).model_dump(mode="json")
        with pytest.raises(ValidationError, match=r"defaults\.setup_cost"):
            client.start_run(*PATHS, lotwise.RunOptions(today=TODAY, defaults={"setup_cost": -1}))
    plan = ("plan", PATHS[0], "--items", PATHS[1], "--purchases", PATHS[2], "--today", TODAY)
    here = command(*plan, "--json", "--orders", tmp_path / "here.csv")
    assert (here.returncode, json.loads(here.stdout)) == (0, without_jobs(actions))
    there = run_here(
        *plan, "--url", service.url, "--orders", tmp_path / "there.csv", "--report", tmp_path / "r.html"
    )
    assert "Expedite" in there.stdout and "29 items planned, 1 left out" in there.stdout
    assert (tmp_path / "there.csv").read_text() == (tmp_path / "here.csv").read_text()
    assert "Monday, 1 Mar 2027" in (tmp_path / "r.html").read_text()


def test_the_command_names_a_bad_flag():
    assert "TABLE.NAME=VALUE" in run_here("plan", PATHS[0], "--option", "date_order=dmy", code=2).stderr
