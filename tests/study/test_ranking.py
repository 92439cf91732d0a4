"""A whole study, and what it says about its plans."""

from itertools import pairwise

import pytest

from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.problem.requests import EvaluateRequest
from solver_core.problem.study import StudyRequest
from solver_core.solve import solve
from solver_core.study.run import run_study
from tests.study.example import BEARING, SMALL, asks, changed, ranked, small_study


@pytest.fixture
def plans():
    return {plan.label: plan for plan in small_study().plans}


def test_every_point_gets_a_proven_plan_within_its_budget(plans):
    assert (len(plans), small_study().missing, small_study().warnings) == (25, [], [])
    assert {plan.status for plan in plans.values()} == {"optimal"}
    assert {plan.cost_budget_met for plan in plans.values() if plan.criterion == "r_star"} == {True}


def test_all_plans_are_costed_on_the_same_samples(plans):
    for plan in plans.values():
        alone = evaluate(SMALL, EvaluateRequest(quantities=plan.plan.quantities)).distribution
        assert plan.distribution.quantiles == pytest.approx(alone.quantiles)


def test_the_front_is_the_plans_that_no_other_beats(plans):
    ends = {(plan.distribution.min, plan.distribution.max) for plan in plans.values()}
    front = []
    for best, worst in sorted(ends):
        if not front or worst < front[-1][1]:
            front.append((best, worst))
    assert 3 <= len(front) < len(ends)
    for plan in plans.values():
        assert plan.pareto == ((plan.distribution.min, plan.distribution.max) in front)


def test_rounding_does_not_put_a_plan_on_the_front():
    request = StudyRequest()
    safe = solve(SMALL, asks(SMALL, request)["nominal"])
    ends = {"min": safe.distribution.min * (1 - 1e-15), "max": 2 * safe.distribution.max}
    risky = safe.model_copy(update={"distribution": safe.distribution.model_copy(update=ends)})
    first, second = ranked(SMALL, request, {"nominal": safe, "expected": risky}).plans
    assert (first.pareto, second.pareto) == (True, False)
    assert first.distribution.min == second.distribution.min


def test_the_frontier_trades_worst_cost_for_best_cost(plans):
    steps = [plans[f"frontier {step}"] for step in range(1, 6)]
    assert all(
        after.distribution.min <= before.distribution.min * 1.0001 for before, after in pairwise(steps)
    )
    assert steps[-1].distribution.min < steps[0].distribution.min
    assert all(step.distribution.max <= step.cost_budget * (1 + 1e-9) for step in steps)


def test_no_step_is_spent_past_the_end_of_the_front():
    result = run_study(
        BEARING, StudyRequest(uncertainty_type="all", cost_budget_ratios=[], frontier_points=4)
    )
    ends = {plan.label: plan.distribution for plan in result.plans}
    assert ends["frontier end"].min == pytest.approx(ends["min-min, all"].min)
    assert ends["frontier end"].max < 1.1 * ends["min-max, all"].max
    assert len({plan.distribution.min for plan in result.plans if plan.frontier_point}) == 4


def test_a_duplicate_names_the_first_plan_with_its_orders(plans):
    first = {}
    for plan in plans.values():
        original = first.setdefault(tuple(round(size, 4) for size in plan.plan.quantities), plan.label)
        assert plan.duplicate_of == (None if original == plan.label else original)
    assert len(first) < len(plans)


def test_savings_are_against_the_nominal_plan_and_the_best_safety_lead_time(plans):
    padded = min((p for p in plans.values() if p.criterion == "nominal"), key=lambda p: p.distribution.mean)
    assert small_study().best_safety_lead_time == padded.safety_lead_time == 2
    for plan in plans.values():
        for saving, rival in (
            (plan.saving_vs_nominal, plans["nominal"]),
            (plan.saving_vs_safety_lead_time, padded),
        ):
            assert saving.max == pytest.approx(rival.distribution.max - plan.distribution.max)
            assert saving.mean_percent == pytest.approx(
                100 - 100 * plan.distribution.mean / rival.distribution.mean
            )
    assert plans["nominal"].saving_vs_safety_lead_time.mean < 0 < plans["expected"].saving_vs_nominal.mean


def test_the_picks_reach_the_optimum_of_their_criterion(plans):
    picks = small_study().picks
    assert plans[picks.safest].distribution.max == pytest.approx(plans["min-max, all"].objective, rel=1e-4)
    assert plans[picks.lowest_mean].distribution.mean == pytest.approx(plans["expected"].objective)
    assert plans[picks.most_hopeful].distribution.min == pytest.approx(plans["min-min, all"].objective)
    assert plans[picks.safest].pareto
    assert plans[picks.most_hopeful].pareto


def test_a_cancelled_study_keeps_its_finished_plans():
    steps = []
    control = Control(cancelled=lambda: steps[-1][0] == 3)
    result = run_study(SMALL, StudyRequest(), control, lambda done, total: steps.append((done, total)))
    assert steps == [(0, 24), (1, 24), (2, 24), (3, 24)]
    assert [plan.label for plan in result.plans] == ["nominal", "safety lead time 1", "safety lead time 2"]
    assert len(result.missing) == 22
    assert [warning.code for warning in result.warnings] == ["incomplete_study"]


def test_a_solve_that_fails_costs_only_its_own_plan():
    steps = []

    def fail_in_the_second_solve(_progress):
        if steps[-1] == 1:
            raise MemoryError

    request = StudyRequest(budgets=[], cost_budget_ratios=[])
    result = run_study(SMALL, request, Control(fail_in_the_second_solve), lambda done, _: steps.append(done))
    assert ([plan.label for plan in result.missing], len(result.plans)) == (["safety lead time 1"], 5)


def test_with_no_nominal_plan_there_is_no_saving():
    request = StudyRequest()
    expected = solve(SMALL, asks(SMALL, request)["expected"])
    result = ranked(SMALL, request, {"nominal": None, "expected": expected}, {"nominal": "n"})
    (plan,) = result.plans
    assert (plan.saving_vs_nominal, plan.saving_vs_safety_lead_time, plan.pareto) == (None, None, True)
    assert (result.missing[0].label, result.missing[0].job_id) == ("nominal", "n")


def test_a_ratio_below_one_falls_back_on_the_min_max_plan():
    result = run_study(SMALL, StudyRequest(uncertainty_type="all", cost_budget_ratios=[0.5]))
    safest, capped = (plan for plan in result.plans if plan.criterion in ("min_max", "r_star"))
    assert capped.cost_budget_met is False
    assert capped.distribution.max == pytest.approx(safest.objective, rel=1e-4)


def test_an_item_with_no_demand_has_no_percentages():
    result = run_study(changed(SMALL, demand=[0] * 6))
    assert {(plan.objective, plan.saving_vs_nominal.mean_percent) for plan in result.plans} == {(0, None)}
