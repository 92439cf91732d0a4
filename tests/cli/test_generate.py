"""`lotwise generate`."""

import json
from statistics import correlation

import pytest

from solver_core.generate import generate_instance
from solver_core.problem.instance import Instance
from tests.cli.command import run


def test_it_prints_the_instance_of_that_seed():
    flags = "8 --seed 5 --demand-periods 12 --lead-time 2 --max-early 1 --max-late 3"
    expected = generate_instance(8, seed=5, demand_periods=12, lead_time=2, max_early=1, max_late=3)
    assert Instance.model_validate_json(run("generate", *flags.split()).stdout) == expected


@pytest.mark.parametrize("kind", ["steady", "seasonal", "lumpy"])
def test_an_item_with_level_costs_opens_with_stock_for_its_longest_lead_time(kind):
    item = generate_instance(104, kind=kind, seed=1)
    assert all(isinstance(cost, float) for cost in (item.holding_cost, item.backorder_cost, item.setup_cost))
    assert item.initial_stock == sum(item.demand[: item.arrivals().latest[0] - 1])
    assert (item.order_count, item.arrivals().nominal[-1]) == (104, item.last_demand_period)
    assert (item.demand.count(0) > 30) == (kind == "lumpy")
    assert (correlation(item.demand[:-13], item.demand[13:]) < -0.5) == (kind == "seasonal")


def test_the_kind_is_a_flag():
    printed = run("generate", 8, "--kind", "lumpy").stdout
    assert Instance.model_validate_json(printed) == generate_instance(8, kind="lumpy")


def test_its_file_can_be_solved(tmp_path):
    file = tmp_path / "item.json"
    assert run("generate", 4, "--output", file).stdout == ""
    assert json.loads(run("solve", file, "--json").stdout)["status"] == "optimal"


def test_an_impossible_window_is_refused():
    assert "max_early" in run("generate", 8, "--lead-time", 1, "--max-early", 3, code=2).stderr
