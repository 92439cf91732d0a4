"""The manual names what exists."""

import json
import re
from pathlib import Path

import pytest

from lotwise import EvaluateRequest, Instance, SolveRequest, SolveResult
from service.settings import Settings

ROOT = Path(__file__).parents[2]
API, OPERATIONS = ((ROOT / "docs" / name).read_text() for name in ("api.md", "operations.md"))


def test_each_promise_has_its_test():
    tests = {
        name for path in ROOT.glob("tests/*/*.py") for name in re.findall(r"def (\w+)", path.read_text())
    }
    named = set(re.findall(r"`(test_\w+)`", OPERATIONS))
    assert named and named - tests == set()


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"^\| `LOTWISE_(\w+)` \|.*\| (.*) \|$", OPERATIONS, re.MULTILINE))
    assert {name.lower() for name in listed} == Settings.model_fields.keys()
    for name, default in listed.items():
        assert not default.isdigit() or int(default) == Settings.model_fields[name.lower()].default, name


def test_every_route_is_listed(api_client):
    assert [path for path in api_client.read("/openapi.json")["paths"] if f"{path}`" not in API] == []


@pytest.mark.parametrize("model", [Instance, SolveRequest, EvaluateRequest, SolveResult])
def test_every_field_is_listed(model):
    assert [
        field for field in model.model_fields if not re.search(rf"^\| [^|]*`{field}[`.]", API, re.MULTILINE)
    ] == []


def test_the_clients_example_runs(service, capsys):
    example = re.search(r"```python\n(.*?)```", API, re.DOTALL)[1]
    exec(example.replace("http://127.0.0.1:8000", service.url), {})
    assert capsys.readouterr().out == "[40.0, 65.0]\n"


def test_the_first_example_runs(client):
    body = json.loads(re.search(r"-d '(.*?)'", API, re.DOTALL)[1])
    assert client.run("solve", body)["status"] == "optimal"
