"""`lotwise solve` with no service."""

import csv
import json
import signal
from pathlib import Path

import pytest

from solver_core.evaluate import evaluate
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.solve import solve
from tests.cli.command import OnTerminal, run, said
from tests.study.example import BEARING, BEARING_FILE, SMALL, changed
from tests.support.items import REAL_ITEM

SHEET = "item;period;demand\nbolt;2;10\nbolt;3;5\nnut;2;7\nnut;3;0\n"
DEFAULTS = '{"holding_cost": 1, "backorder_cost": 9, "setup_cost": 20, "lead_time": {"nominal": 1}}'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("items.csv").write_text(SHEET)
    Path("small.json").write_text(SMALL.model_dump_json())


def test_the_example_prints_its_safest_plan_and_nothing_on_stderr():
    result, expected = run("solve", BEARING_FILE), solve(BEARING, SolveRequest(criterion="min_max"))
    text = said(result.stdout)
    assert text.startswith("Spindle bearing 7208 This plan aims at the lowest worst-case cost.")
    for order in expected.plan.orders:
        assert f"{order.order_date.day} {order.order_date:%b %Y} {order.quantity:g} " in text
    assert f"{expected.worst.cost:,.0f}" in text
    assert ("Warning" in text, result.stderr) == (False, "")


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        ("--criterion expected --samples 50 --seed 3", {"criterion": "expected", "samples": 50, "seed": 3}),
        ("--pessimism 0.2", {"criterion": "hurwicz", "pessimism": 0.2}),
        ("--safety-lead-time 1", {"criterion": "nominal", "safety_lead_time": 1}),
        ("--cost-budget 900", {"criterion": "r_star", "cost_budget": 900}),
        (
            "--cost-budget-ratio 1.1 --cost-budget-basis all --uncertainty count:2 "
            "--best-case-uncertainty total:1",
            {
                "criterion": "r_star",
                "cost_budget_ratio": 1.1,
                "cost_budget_basis": "all",
                "uncertainty": {"type": "count", "budget": 2},
                "best_case_uncertainty": {"type": "total", "budget": 1},
            },
        ),
    ],
)
def test_flags_are_the_requests_fields_and_json_is_its_result(flags, fields):
    printed = SolveResult.model_validate_json(run("solve", "small.json", "--json", *flags.split()).stdout)
    request = SolveRequest(**fields)
    expected = solve(SMALL, request)
    assert printed.criterion == expected.criterion
    assert printed.objective == pytest.approx(expected.objective, rel=2e-4)
    assert (printed.cost_budget or 0) == pytest.approx(expected.cost_budget or 0, rel=2e-4)
    costing = request.model_dump(include={"uncertainty", "best_case_uncertainty", "samples", "seed"})
    again = evaluate(SMALL, EvaluateRequest(quantities=printed.plan.quantities, **costing))
    assert (printed.best, printed.worst) == (again.best, again.worst)
    assert printed.distribution.quantiles == again.distribution.quantiles


def test_a_files_own_cost_budget_calls_for_r_star():
    Path("own.json").write_text(changed(SMALL, defaults={"cost_budget": 900}).model_dump_json())
    result = json.loads(run("solve", "own.json", "--json").stdout)
    assert (result["criterion"], result["cost_budget"]) == ("r_star", 900)


def test_a_files_own_cost_budget_can_be_left_out():
    Path("own.json").write_text(changed(SMALL, defaults={"cost_budget": 900}).model_dump_json())
    result = json.loads(run("solve", "own.json", "--json", "--no-cost-budget").stdout)
    assert (result["criterion"], result["cost_budget"]) == ("min_max", None)


@pytest.mark.parametrize("criterion", ["nominal", "min_min"])
def test_the_min_max_fallback_is_called_so_in_every_output(criterion):
    flags = f"--criterion {criterion} --cost-budget 5000 --report plan.html --orders plan.csv"
    printed = said(run("solve", BEARING_FILE, *flags.split()).stdout)
    for text in (printed, Path("plan.html").read_text("utf-8")):
        assert "No plan was found with a worst case within 5,000" in text
        assert "proven optimal" not in text
    assert "this is the min-max plan" in Path("plan.csv").read_text("utf-8-sig")


def test_a_real_item_shows_its_prices_its_stock_its_service_and_its_open_orders():
    Path("real.json").write_text(json.dumps(REAL_ITEM))
    text = said(run("solve", "real.json", "--criterion", "expected", COLUMNS="120").stdout)
    for expected in (
        "When to order Quantity Price",
        " 23.80 ",
        "Every cost is an average over the forecast's error and the delays of open orders.",
        "21 Dec 2026 180 148 to 212 under 0.1%",
        "(the service level given is 95%)",
        "PO-1042 <b> 200 22 Dec 2026 40%",
    ):
        assert expected in text


def test_every_item_of_a_sheet_is_solved_and_its_orders_are_saved():
    rows = json.loads(
        run("solve", "items.csv", "--defaults", DEFAULTS, "--json", "--orders", "out.csv").stdout
    )
    assert [(row["item"], row["result"]["plan"]["quantities"]) for row in rows] == [
        ("bolt", [15, 0]),
        ("nut", [7, 0]),
    ]
    saved = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert [(row["item"], row["quantity"]) for row in saved] == [("bolt", "15"), ("nut", "7")]


def test_one_item_can_be_chosen_and_reported():
    Path("defaults.json").write_text(DEFAULTS)
    result = run("solve", "items.csv", "--defaults", "defaults.json", "--item", "nut", "--report", "nut.html")
    assert "bolt" not in result.stdout
    assert "<title>Order plan: nut</title>" in Path("nut.html").read_text("utf-8")


def test_the_chosen_item_is_read_past_the_faults_of_others():
    Path("wide.csv").write_text("Item,W1,W2,W3,W4\nnut,0,0,5,5\nbolt,0,0,ask,5\n")
    assert run("solve", "wide.csv", "--defaults", DEFAULTS, "--item", "nut").stdout.startswith("nut")


def test_a_name_cannot_steer_the_terminal():
    Path("odd.json").write_text(changed(SMALL, name="[red]:smile:\xa0\u202e").model_dump_json(), "utf-8")
    assert run("solve", "odd.json").stdout.startswith("[red]:smile:\xa0\\u202e\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.json"], "cannot read none.json"),
        (["items.csv"], "holding_cost"),
        (["items.csv", "--defaults", "{nope"], "--defaults: "),
        (["items.csv", "--defaults", DEFAULTS, "--item", "screw"], "it has"),
        (["items.csv", "--defaults", DEFAULTS, "--report", "r.html"], "a report is for one item"),
        (["items.csv", "--option", "colour=red"], "expected NAME=VALUE"),
        (["small.json", "--criterion", "r_star"], "--cost-budget: the criterion `r_star` needs"),
        (["small.json", "--cost-budget", "nan"], "--cost-budget: "),
        (["small.json", "--time-limit", "0"], "--time-limit: "),
        (["small.json", "--uncertainty", "count"], "count:N"),
        (["small.json", "--orders", "out.pdf"], "must end in .csv or .xlsx"),
        (["small.json", "--report", "small.json"], "already the input"),
        (["small.json", "--report", "none/r.html"], "cannot write none/r.html"),
        (["small.json", "--url", "localhost"], "--url: expected an address"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run("solve", *arguments, code=2)
    assert message in said(result.stderr)
    assert result.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(slow_file):
    with OnTerminal(
        Path("out.json"), "solve", slow_file, "--gap", 0, "--time-limit", 600, "--json"
    ) as terminal:
        terminal.await_text("best plan")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.exit_code() == 130
    result = SolveResult.model_validate_json(Path("out.json").read_text())
    assert (result.status, result.stop_reason) == ("feasible", "cancelled")
