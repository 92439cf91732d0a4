"""`lotwise study`."""

import json
import signal

import pytest

from solver_core.problem.study import StudyRequest, StudyResult
from solver_core.study.run import run_study
from tests.cli.command import OnTerminal, run, said
from tests.study.example import BEARING, BEARING_FILE


def test_a_study_prints_its_plans_and_writes_its_report(tmp_path):
    report = tmp_path / "out.html"
    text = said(
        run("study", BEARING_FILE, "--budgets", "", "--cost-budget-ratios", "", "--report", report).stdout
    )
    assert "1 nominal 3,900 " in text
    assert "Lowest mean: plan 4 (expected) against nominal: " in text
    assert "Lowest mean: plan 4" in report.read_text("utf-8")


def test_flags_are_the_requests_fields_and_json_is_its_result():
    flags = (
        "--uncertainty-type total --budgets 1,3 --cost-budget-ratios 1.5 --cost-budget-basis all --samples 20"
    )
    printed = run("study", BEARING_FILE, "--json", *flags.split()).stdout
    request = StudyRequest(
        uncertainty_type="total",
        budgets=[1, 3],
        cost_budget_ratios=[1.5],
        cost_budget_basis="all",
        samples=20,
    )
    plans = StudyResult.model_validate_json(printed).plans
    for plan, expected in zip(plans, run_study(BEARING, request).plans, strict=True):
        assert plan.label == expected.label
        assert (plan.cost_budget or 0) == pytest.approx(expected.cost_budget or 0, rel=2e-4)
        assert sum(plan.distribution.histogram.counts) == 20


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--budgets 1.5", "expected whole numbers"),
        ("--budgets=2,-1", "--budgets: "),
        ("--cost-budget-ratios inf", "--cost-budget-ratios: "),
        ("--samples 2000000", "--samples: the limit is"),
    ],
)
def test_bad_flags_are_named(flags, message):
    assert message in said(run("study", BEARING_FILE, *flags.split(), code=2).stderr)


def test_a_terminal_shows_a_bar_and_ctrl_c_keeps_the_finished_plans(slow_file, tmp_path):
    output = tmp_path / "out.json"
    flags = ("--budgets", "", "--gap", 0, "--time-limit", 600, "--json")
    with OnTerminal(output, "study", slow_file, *flags) as terminal:
        terminal.await_text("7 of ")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.exit_code() == 130
    result = json.loads(output.read_text())
    assert result["plans"][6]["label"] == "expected"
    assert result["missing"]
