"""`import lotwise`."""

import ast
import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import lotwise

SERVER_AND_REPORT = {
    "fastapi",
    "starlette",
    "uvicorn",
    "sqlalchemy",
    "celery",
    "redis",
    "matplotlib",
    "jinja2",
}


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("from lotwise import *", SERVER_AND_REPORT),
        ("from lotwise import Client, Instance, SolveRequest", {"numba", "pyscipopt"}),
        ("import lotwise.cli", {"numba", "pydantic"} | SERVER_AND_REPORT),
    ],
)
def test_only_what_is_used_is_loaded(statement, unwanted):
    script = f"{statement}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert unwanted & set(loaded.stdout.split()) == set()


def test_type_checkers_see_the_names_that_exist():
    tree = ast.parse(Path(lotwise.__file__).read_text())
    declared = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert declared == set(lotwise.__all__)


def test_the_example_runs():
    assert doctest.testmod(lotwise) == (0, 4)
