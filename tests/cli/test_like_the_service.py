"""The command on this machine and the service treat one request alike."""

import csv
import io
import json

import pytest

from tests.cli.command import run, said
from tests.study.example import BEARING_FILE
from tests.support.items import ITEM, year_of_weeks


def test_both_write_the_same_order_sheet(client, tmp_path):
    orders = tmp_path / "orders.csv"
    run("solve", BEARING_FILE, "--criterion", "r_star", "--cost-budget", 1, "--orders", orders)
    instance = json.loads(BEARING_FILE.read_text())
    path = client.submit("solve", {"instance": instance, "criterion": "r_star", "cost_budget": 1})
    client.finish(path)
    assert orders.read_bytes() == client.get(f"{path}/result?format=csv").content
    assert "cost_budget_not_met" in next(csv.DictReader(io.StringIO(orders.read_text())))["note"]


@pytest.mark.parametrize("command", ["solve", "study"])
def test_the_command_obeys_the_memory_setting(tmp_path, command):
    file = tmp_path / "wide.json"
    file.write_text(json.dumps(year_of_weeks(1, periods=500) | {"lead_time": {"nominal": 3, "max_late": 40}}))
    assert "the limit is 8" in said(run(command, file, code=2, LOTWISE_MEMORY_MB="16").stderr)


def test_a_raised_limit_lets_a_longer_file_through(tmp_path):
    file = tmp_path / "long.json"
    file.write_text(json.dumps(ITEM | {"demand": [0] + [10] * 1100}))
    flags = ("solve", file, "--criterion", "nominal", "--samples", 10, "--json")
    assert "the limit is 1000" in said(run(*flags, code=2).stderr)
    assert json.loads(run(*flags, LOTWISE_MAX_PERIODS="2000").stdout)["status"] == "optimal"


def test_a_default_gives_way_to_a_lower_limit():
    limits = {"LOTWISE_MAX_TIME_LIMIT": "30", "LOTWISE_MAX_SAMPLES": "50"}
    result = json.loads(run("solve", BEARING_FILE, "--json", **limits).stdout)
    assert sum(result["distribution"]["histogram"]["counts"]) == 50
    assert "the limit is 30" in run("solve", BEARING_FILE, "--time-limit", 60, code=2, **limits).stderr
