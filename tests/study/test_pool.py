"""Solves on several cores, in real helper processes."""

import subprocess
import sys
import threading

import psutil
from pydantic import ValidationError

from solver_core.control import Control
from solver_core.pool import SolverPool
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.solve import solve
from tests.study.example import SMALL
from tests.support.items import year_of_weeks

HARD = Instance(**year_of_weeks(1, periods=200))
ENDLESS = SolveRequest(criterion="min_max", gap=0, time_limit=600, samples=10)
QUICK = SolveRequest(criterion="expected")

UNGUARDED_SCRIPT = """
from solver_core.generate import generate_instance
from solver_core.problem.study import StudyRequest
from solver_core.study.run import run_study

print("started")
request = StudyRequest(budgets=[4], cost_budget_ratios=[1.1], time_limit=0.8, gap=0)
print(len(run_study(generate_instance(30, kind="steady"), request, workers=2).missing))
"""


def helpers():
    return [child for child in psutil.Process().children() if "pool.helper" in " ".join(child.cmdline())]


def test_a_helper_solves_refuses_and_is_cancelled_as_this_process_is():
    stop, outcomes = threading.Event(), {}
    with SolverPool(2, Control(cancelled=stop.is_set)) as pool:
        # This process stays busy with the first, so the helper gets the others.
        pool.submit("here", HARD, ENDLESS)
        pool.submit("quick", SMALL, QUICK)
        pool.submit("refused", SMALL, SolveRequest(criterion="r_star"))
        pool.submit("there", HARD, ENDLESS)
        pool.submit("never", SMALL, QUICK)
        for key, outcome in pool.outcomes():
            outcomes[key] = outcome
            if key == "refused":
                threading.Timer(0.5, stop.set).start()
    assert outcomes["quick"].plan == solve(SMALL, QUICK).plan
    assert isinstance(outcomes["refused"], ValidationError)
    assert outcomes["refused"].errors()[0]["loc"] == ("cost_budget",)
    assert outcomes["here"].stop_reason == outcomes["there"].stop_reason == "cancelled"
    assert "never" not in outcomes
    assert helpers() == []


def test_a_helper_that_dies_costs_only_its_own_solve():
    outcomes = {}
    with SolverPool(2) as pool:
        pool.submit("here", HARD, ENDLESS)
        for key in ("first", "lost", "last"):
            pool.submit(key, SMALL, QUICK)
        for key, outcome in pool.outcomes():
            outcomes[key] = outcome
            if key == "first":
                helpers()[0].kill()
            if key == "last":
                break
    assert "process ended" in str(outcomes["lost"])
    assert outcomes["last"].plan == outcomes["first"].plan


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(UNGUARDED_SCRIPT)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["started", "0"], "")
