"""Bad input is refused, and the error names the field."""

import subprocess
import sys

import pytest
from pydantic import ValidationError

from tests.core.solving import evaluated, solved

ITEM = {
    "demand": [0, 5, 5, 5],
    "holding_cost": 1,
    "backorder_cost": 2,
    "lead_time": {"nominal": 1, "max_late": 1},
}


def blamed(call, *arguments, **fields):
    with pytest.raises(ValidationError) as refusal:
        call(*arguments, **fields)
    return [".".join(map(str, error["loc"])) for error in refusal.value.errors()]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"demand": []}, "demand"),
        ({"demand": [-1]}, "demand.0"),
        ({"demand": [1, "2"]}, "demand.1"),
        ({"demand": [1, float("nan")]}, "demand.1"),
        ({"demand": [1] * 1001}, "demand"),
        ({"holding_cost": [1, 2]}, "holding_cost"),
        ({"holding_cost": True}, "holding_cost"),
        ({"setup_cost": [1, 2], "capacity": [1, 2, 3]}, "capacity"),
        ({"order_multiple": 0}, "order_multiple"),
        ({"name": "a\x00"}, "name"),
        ({"colour": "red"}, "colour"),
        ({"lead_time": {"nominal": 4}}, "lead_time.nominal"),
        ({"lead_time": {"nominal": 1.5}}, "lead_time.nominal"),
        ({"lead_time": {"nominal": [3, 0, 0]}}, "lead_time.nominal"),
        ({"lead_time": {"nominal": 1, "max_early": 2}}, "lead_time.max_early"),
        ({"lead_time": {"nominal": 1, "probabilities": {"1": 0}}}, "lead_time.probabilities"),
        ({"lead_time": {"nominal": 1, "probabilities": {"2": 1}}}, "lead_time.nominal"),
        ({"calendar": {"start": "9999-12-20", "period": "week"}}, "calendar.start"),
    ],
)
def test_a_bad_instance(change, field):
    assert blamed(solved, ITEM | change, criterion="min_max") == [field]


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"criterion": "r_star"}, "cost_budget"),
        ({"cost_budget": 1, "cost_budget_ratio": 1}, "cost_budget"),
        ({"uncertainty": {"type": "count"}}, "uncertainty.budget"),
        ({"uncertainty": {"type": "all", "budget": 1}}, "uncertainty.budget"),
        ({"pessimism": 0.2}, "pessimism"),
        ({"safety_lead_time": 1}, "safety_lead_time"),
        ({"method": "dp"}, "method"),
        ({"criterion": "expected", "method": "paper"}, "method"),
        ({"time_limit": 3601}, "time_limit"),
        ({"samples": 1_000_001}, "samples"),
        ({"start_quantities": [1]}, "start_quantities"),
    ],
)
def test_a_bad_request(asked, field):
    assert blamed(solved, ITEM, **{"criterion": "min_max"} | asked) == [field]


@pytest.mark.parametrize("rule", ["min_order", "order_multiple"])
def test_the_papers_model_refuses_order_rules(rule):
    assert blamed(solved, ITEM | {rule: 2}, criterion="min_max", method="paper") == ["method"]


def test_a_plan_of_the_wrong_length():
    assert blamed(evaluated, ITEM, [1, 2]) == ["quantities"]


def test_a_lattice_that_cannot_fit_in_memory():
    item = ITEM | {"demand": [1] * 1000, "lead_time": {"nominal": 1, "max_late": 200}}
    uncertainty = {"type": "total", "budget": 5000}
    assert blamed(solved, item, criterion="min_max", uncertainty=uncertainty) == ["uncertainty.budget"]


def test_the_library_loads_no_web_database_or_broker_package():
    script = "import sys, solver_core.solve; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "solver_core.solve" in loaded
    assert not {"fastapi", "starlette", "sqlalchemy", "celery", "redis", "service"} & set(loaded)
