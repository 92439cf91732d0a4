"""A solve that is stopped still returns a true plan, bound and gap."""

import pytest

from solver_core.control import Control
from solver_core.generate import generate_instance
from solver_core.problem.limits import Limits
from tests.core.solving import evaluated, solved, warning_codes

YEAR = generate_instance(52, lead_time=3, max_early=1, max_late=3)
COUNT = {"type": "count", "budget": 10}
HARD = {"criterion": "min_max", "uncertainty": COUNT, "gap": 0}


@pytest.fixture(scope="module")
def good():
    return solved(YEAR, **HARD | {"gap": 0.01})


def check_is_honest(result, good, reason):
    assert (result.status, result.stop_reason) == ("feasible", reason)
    assert result.objective == pytest.approx(
        evaluated(YEAR, result.plan.quantities, uncertainty=COUNT).worst.cost
    )
    assert result.gap == pytest.approx(1 - result.bound / result.objective)
    assert result.bound <= good.objective
    assert result.objective >= good.bound


@pytest.mark.parametrize("method", ["auto", "mip", "paper"])
@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_a_time_limit_returns_a_plan(good, method, seconds):
    result = solved(YEAR, **HARD, method=method, time_limit=seconds)
    check_is_honest(result, good, "time_limit")
    assert result.plan.orders


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_cancelling_keeps_the_best_plan(good, method):
    seen = []
    result = solved(YEAR, Control(seen.append, cancelled=lambda: seen[-1].bound > 0), **HARD, method=method)
    check_is_honest(result, good, "cancelled")
    assert (result.objective, result.bound) == pytest.approx((seen[-1].objective, seen[-1].bound))


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_patience_ends_a_search_that_finds_no_better_plan(good, method):
    check_is_honest(solved(YEAR, **HARD, method=method, patience=0.05, time_limit=3600), good, "time_limit")


def test_patience_never_cuts_the_dp_short():
    assert solved(YEAR, criterion="min_min", uncertainty=COUNT, patience=1e-9).status == "optimal"


def test_progress_only_improves():
    seen = []
    solved(YEAR, Control(seen.append), **HARD | {"gap": 0.005})
    objectives, bounds = [step.objective for step in seen], [step.bound for step in seen]
    assert len(set(objectives)) > 2
    assert (objectives, bounds) == (sorted(objectives, reverse=True), sorted(bounds))


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_memory_limit_returns_a_plan(good, method):
    check_is_honest(
        solved(YEAR, Control(limits=Limits(memory_mb=1)), **HARD, method=method), good, "memory_limit"
    )


def test_a_dp_that_outgrows_its_memory_returns_a_plan():
    result = solved(YEAR, Control(limits=Limits(memory_mb=1)), criterion="min_min", uncertainty=COUNT)
    assert (result.status, result.stop_reason, result.objective) == (
        "feasible",
        "memory_limit",
        result.best.cost,
    )


def test_a_known_plan_is_never_lost(good):
    result = solved(YEAR, **HARD, start_quantities=good.plan.quantities, time_limit=1e-6)
    assert result.objective == pytest.approx(good.objective)


def test_the_same_request_gives_the_same_plan(good):
    assert solved(YEAR, **HARD | {"gap": 0.01}).plan == good.plan


def test_an_unproven_min_max_cost_is_never_called_optimal():
    result = solved(YEAR, criterion="r_star", uncertainty=COUNT, gap=0, cost_budget_ratio=5, time_limit=1)
    assert (result.status, result.stop_reason, result.cost_budget_met) == ("feasible", "time_limit", True)
    assert "budget_unproven" in warning_codes(result)


def test_a_budget_that_is_neither_met_nor_ruled_out_is_flagged(good):
    result = solved(YEAR, criterion="r_star", uncertainty=COUNT, cost_budget=good.objective, time_limit=1e-6)
    assert (result.status, result.cost_budget_met) == ("feasible", False)
    assert "budget_undecided" in warning_codes(result)


def test_sampling_stops_with_the_solve():
    result = solved(YEAR, Control(cancelled=lambda: True), **HARD, samples=1_000_000)
    assert 10_000 <= sum(result.distribution.histogram.counts) < 20_000
    assert "fewer_samples" in warning_codes(result)
