"""`lotwise generate`."""

import json

from solver_core.generate import generate_instance
from solver_core.problem.instance import Instance
from tests.cli.command import run


def test_it_prints_the_instance_of_that_seed():
    flags = "8 --seed 5 --demand-periods 12 --lead-time 2 --max-early 1 --max-late 3"
    expected = generate_instance(8, seed=5, demand_periods=12, lead_time=2, max_early=1, max_late=3)
    assert Instance.model_validate_json(run("generate", *flags.split()).stdout) == expected


def test_its_file_can_be_solved(tmp_path):
    file = tmp_path / "item.json"
    assert run("generate", 4, "--output", file).stdout == ""
    assert json.loads(run("solve", file, "--json").stdout)["status"] == "optimal"


def test_an_impossible_window_is_refused():
    assert "max_early" in run("generate", 8, "--lead-time", 1, "--max-early", 3, code=2).stderr
