"""Which solves a study asks for, and when."""

import pytest
from pydantic import ValidationError

from solver_core.problem.limits import Limits
from solver_core.problem.study import StudyRequest
from solver_core.problem.uncertainty import ALL, Uncertainty
from solver_core.solve import solve
from solver_core.study import check_study, study_result, study_solves
from tests.study.example import SMALL, changed


def labels(instance=SMALL, **fields):
    return [plan.label for plan in study_result(instance, StudyRequest(**fields), {}, {}).missing]


def first_round(request, instance=SMALL):
    return {label: solve(instance, ask) for label, ask in study_solves(instance, request, {}).ready.items()}


def test_an_instance_alone_gets_a_grid_that_suits_it():
    sets = ("count 1", "count 2", "all")
    assert labels() == [
        *("nominal", "safety lead time 1", "safety lead time 2", "expected"),
        *(f"{rule}, {scenarios}" for rule in ("min-max", "min-min") for scenarios in sets),
        *(f"R* {ratio}, {scenarios}" for ratio in (1, 1.1, 1.25) for scenarios in sets),
        *(f"frontier {step}" for step in range(1, 6)),
        "frontier end",
    ]


def test_a_given_grid_is_sorted_has_no_repeats_and_keeps_both_ends_of_the_front():
    assert labels(uncertainty_type="total", budgets=[3, 1, 3], cost_budget_ratios=[1.125])[4:] == [
        *("min-max, total 1", "min-max, total 3", "min-max, all"),
        *("min-min, total 1", "min-min, total 3", "min-min, all"),
        *("R* 1.125, total 1", "R* 1.125, total 3"),
    ]


def test_a_certain_lead_time_leaves_nothing_to_trade():
    certain = changed(SMALL, lead_time={"nominal": 2})
    assert labels(certain) == ["nominal", "expected", "min-max, all", "min-min, all"]


def test_the_instances_own_set_and_budget_join_the_grid():
    own = changed(SMALL, defaults={"uncertainty": {"type": "total", "budget": 3}, "cost_budget": 900})
    ask = study_solves(own, StudyRequest(), {}).ready["R* own budget, total 3"]
    assert (ask.uncertainty, ask.cost_budget) == (Uncertainty(type="total", budget=3), 900)


def test_the_instances_own_budget_does_not_cap_the_expected_plan():
    capped = changed(SMALL, defaults={"cost_budget": 1})
    free, found = (
        solve(item, study_solves(item, StudyRequest(), {}).ready["expected"]) for item in (SMALL, capped)
    )
    assert found.objective == pytest.approx(free.objective)


@pytest.mark.parametrize(("basis", "behind"), [("same", "min-max, count 2"), ("all", "min-max, all")])
def test_ratios_wait_for_one_min_max_cost_and_share_it(basis, behind):
    request = StudyRequest(budgets=[2], cost_budget_ratios=[1, 1.5], cost_budget_basis=basis)
    finished = first_round(request)
    assert not any(label.startswith("R*") for label in finished)
    solves = study_solves(SMALL, request, {behind: finished[behind]})
    assert solves.total == len(solves.ready) == len(finished) + 2
    for ratio in (1, 1.5):
        ask = solves.ready[f"R* {ratio}, count 2"]
        assert (ask.cost_budget, ask.cost_budget_ratio) == (ratio * finished[behind].objective, None)
        assert list(ask.start_quantities) == finished[behind].plan.quantities


def test_points_that_pose_the_same_problem_are_solved_once():
    request = StudyRequest(budgets=[4, 9], cost_budget_ratios=[1], frontier_points=1)
    finished = first_round(request)
    ready = study_solves(SMALL, request, finished).ready
    assert list(ready)[4:] == ["min-max, count 4", "min-min, count 4", "R* 1, count 4"]
    result = study_result(SMALL, request, finished, {label: f"job {label}" for label in ready})
    shared = next(plan for plan in result.plans if plan.label == "min-max, count 9")
    assert (shared.job_id, shared.uncertainty.budget) == ("job min-max, count 4", 9)
    assert {plan.job_id for plan in result.missing} == {"job R* 1, count 4"}


def test_the_frontier_steps_from_the_safest_budget_toward_its_hopeful_end():
    request = StudyRequest(uncertainty_type="all", cost_budget_ratios=[], frontier_points=4)
    finished = first_round(request)
    asks = [study_solves(SMALL, request, finished).ready[f"frontier {step}"] for step in (1, 2, 3, 4)]
    budgets = [ask.cost_budget for ask in asks]
    assert budgets[0] == finished["min-max, all"].objective
    assert budgets == sorted(set(budgets))
    assert budgets[-1] < finished["frontier end"].worst.cost
    assert {ask.uncertainty for ask in asks} == {ALL}


def test_a_failed_solve_takes_only_those_that_need_it_out_of_the_total():
    request = StudyRequest(budgets=[1, 2], cost_budget_ratios=[1, 1.5])
    before = study_solves(SMALL, request, {}).total
    solves = study_solves(SMALL, request, first_round(request) | {"min-max, count 1": None})
    assert solves.total == len(solves.ready) == before - 2
    assert [label for label in solves.ready if "R*" in label] == ["R* 1, count 2", "R* 1.5, count 2"]


def test_a_very_wide_window_is_sampled_with_a_warning():
    wide = changed(SMALL, lead_time={"nominal": 2, "max_late": 100})
    result = study_result(wide, StudyRequest(), {}, {})
    padded = [plan.label for plan in result.missing if plan.label.startswith("safety")]
    assert (len(padded), padded[-1]) == (40, "safety lead time 100")
    assert "safety_lead_times_thinned" in {warning.code for warning in result.warnings}


def test_the_hard_solves_share_three_minutes():
    assert {ask.time_limit for ask in study_solves(SMALL, StudyRequest(), {}).ready.values()} == {
        round(180 / 17, 1)
    }


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"uncertainty_type": "all", "budgets": [2]}, "budgets"),
        ({"budgets": [-1]}, "budgets"),
        ({"budgets": list(range(20)), "cost_budget_ratios": list(range(1, 20))}, "cost_budget_ratios"),
        ({"frontier_points": 101}, "frontier_points"),
        ({"samples": 2_000_000}, "samples"),
        ({"time_limit": 4000}, "time_limit"),
    ],
)
def test_a_bad_study_names_its_field(fields, field):
    with pytest.raises(ValidationError) as refused:
        check_study(SMALL, StudyRequest(**fields), Limits())
    assert refused.value.errors()[0]["loc"][0] == field
