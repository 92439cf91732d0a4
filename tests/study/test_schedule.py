"""Which solves a study asks for, and when."""

import pytest
from pydantic import ValidationError

from solver_core.problem.limits import Limits, check_request
from solver_core.problem.study import StudyRequest
from solver_core.problem.uncertainty import ALL, Uncertainty
from solver_core.solve import solve
from solver_core.study import Schedule, check_study
from tests.study.example import SMALL, asks, changed, ranked


def labels(instance=SMALL, **fields):
    return [plan.label for plan in ranked(instance, StudyRequest(**fields), {}).missing]


def first_round(request, instance=SMALL):
    return {label: solve(instance, ask) for label, ask in asks(instance, request).items()}


def test_an_instance_alone_gets_the_points_that_suit_it():
    sets = ("count 1", "count 2", "all")
    assert labels() == [
        *("nominal", "safety lead time 1", "safety lead time 2", "expected"),
        *(f"{rule}, {scenarios}" for rule in ("min-max", "min-min") for scenarios in sets),
        *(f"R* {ratio}, {scenarios}" for ratio in (1, 1.1, 1.25) for scenarios in sets),
        *(f"frontier {step}" for step in range(1, 6)),
        "frontier end",
    ]


def test_given_points_are_sorted_have_no_repeats_and_keep_both_ends_of_the_front():
    assert labels(uncertainty_type="total", budgets=[3, 1, 3], cost_budget_ratios=[1.125])[4:] == [
        *("min-max, total 1", "min-max, total 3", "min-max, all"),
        *("min-min, total 1", "min-min, total 3", "min-min, all"),
        *("R* 1.125, total 1", "R* 1.125, total 3"),
    ]


def test_a_certain_lead_time_leaves_nothing_to_trade():
    certain = changed(SMALL, lead_time={"nominal": 2})
    assert labels(certain) == ["nominal", "expected", "min-max, all", "min-min, all"]


def test_the_instances_own_set_and_budget_join_the_study():
    own = changed(SMALL, defaults={"uncertainty": {"type": "total", "budget": 3}, "cost_budget": 900})
    ask = asks(own, StudyRequest())["R* own budget, total 3"]
    assert (ask.uncertainty, ask.cost_budget) == (Uncertainty(type="total", budget=3), 900)


def test_the_instances_own_budget_does_not_cap_the_expected_plan():
    capped = changed(SMALL, defaults={"cost_budget": 1})
    free, found = (solve(item, asks(item, StudyRequest())["expected"]) for item in (SMALL, capped))
    assert found.objective == pytest.approx(free.objective)
    assert found.cost_budget is None


@pytest.mark.parametrize(("basis", "behind"), [("same", "min-max, count 2"), ("all", "min-max, all")])
def test_ratios_wait_for_one_min_max_cost_and_share_it(basis, behind):
    request = StudyRequest(budgets=[2], cost_budget_ratios=[1, 1.5], cost_budget_basis=basis)
    finished = first_round(request)
    assert not any(label.startswith("R*") for label in finished)
    narrower = asks(SMALL, request, finished)["min-max, count 2"]
    finished["min-max, count 2"] = solve(SMALL, narrower)
    ready = asks(SMALL, request, finished | {"R* 1, count 2": None})
    assert len(ready) == len(finished) + 2
    for ratio in (1, 1.5):
        ask = ready[f"R* {ratio}, count 2"]
        assert (ask.cost_budget, ask.cost_budget_ratio) == (ratio * finished[behind].objective, None)
        assert list(ask.start_quantities) == finished[behind].plan.quantities


def test_points_that_pose_the_same_problem_are_solved_once():
    request = StudyRequest(budgets=[4, 9], cost_budget_ratios=[1], frontier_points=1)
    finished = first_round(request)
    ready = asks(SMALL, request, finished)
    assert list(ready)[4:] == ["min-max, count 4", "min-min, count 4", "R* 1, count 4"]
    result = ranked(SMALL, request, finished, {label: f"job {label}" for label in ready})
    shared = next(plan for plan in result.plans if plan.label == "min-max, count 9")
    assert (shared.job_id, shared.uncertainty.budget) == ("job min-max, count 4", 9)
    assert {plan.job_id for plan in result.missing} == {"job R* 1, count 4"}


def test_the_frontier_steps_from_the_safest_budget_toward_its_hopeful_end():
    request = StudyRequest(uncertainty_type="all", cost_budget_ratios=[], frontier_points=4)
    finished = first_round(request)
    schedule = Schedule(SMALL, request, Limits())
    steps = [schedule.request(f"frontier {step}", finished.get) for step in (1, 2, 3, 4)]
    budgets = [ask.cost_budget for ask in steps]
    assert budgets[0] == finished["min-max, all"].objective
    assert budgets == sorted(set(budgets))
    assert budgets[-1] < finished["frontier end"].worst.cost
    assert {ask.uncertainty for ask in steps} == {ALL}


def test_a_failed_solve_takes_only_those_that_need_it_out_of_the_total():
    request = StudyRequest(budgets=[1, 2], cost_budget_ratios=[1, 1.5])
    schedule = Schedule(SMALL, request, Limits())
    ended = dict.fromkeys(schedule.ready({}), True)
    ended |= {"min-max, count 1": False, "min-max, count 2": True, "R* 1, count 2": False}
    ready = schedule.ready(ended)
    assert schedule.total(ended) == len(ready) == schedule.total({}) - 2
    assert [label for label in ready if "R*" in label] == ["R* 1, count 2", "R* 1.5, count 2"]


def test_a_looser_cost_budget_starts_from_the_plan_of_the_next_tighter_one():
    request = StudyRequest(budgets=[], cost_budget_ratios=[1, 1.1, 1.25])
    finished = first_round(request)
    for label, following in (("R* 1, all", "R* 1.1, all"), ("R* 1.1, all", "R* 1.25, all")):
        ready = asks(SMALL, request, finished)
        assert following not in ready
        finished[label] = solve(SMALL, ready[label])
        start = asks(SMALL, request, finished)[following].start_quantities
        assert list(start) == finished[label].plan.quantities
    assert list(start) != finished["min-max, all"].plan.quantities


def test_min_max_over_fewer_scenarios_starts_from_the_plan_for_all_and_can_do_without():
    request = StudyRequest(budgets=[2], cost_budget_ratios=[])
    finished = first_round(request)
    assert "min-max, count 2" not in finished
    start = asks(SMALL, request, finished)["min-max, count 2"].start_quantities
    assert list(start) == finished["min-max, all"].plan.quantities
    assert asks(SMALL, request, {"min-max, all": None})["min-max, count 2"].start_quantities is None


def test_many_ratios_take_few_rounds_and_read_few_results():
    request = StudyRequest(budgets=[], cost_budget_ratios=[1 + step / 100 for step in range(190)])
    schedule = Schedule(SMALL, request, Limits())
    ended, rounds = {}, 0
    while len(ended) < schedule.total(ended):
        ended = dict.fromkeys(schedule.ready(ended), True)
        rounds += 1
    assert rounds == 6
    read, safest = [], solve(SMALL, schedule.request("min-max, all", {}.get))
    schedule.request("R* 2.01, all", lambda label: read.append(label) or safest)
    assert sorted(read) == ["R* 2, all", "min-max, all"]


def test_patience_reaches_every_solve():
    assert {ask.patience for ask in asks(SMALL, StudyRequest(patience=1.5)).values()} == {1.5}


def test_what_a_study_leaves_out_gives_way_to_the_real_limits():
    wide = changed(SMALL, demand=[10] * 100, lead_time={"nominal": 2, "max_late": 9})
    limits = Limits(max_samples=500, max_time_limit=2, memory_mb=4)
    check_study(wide, StudyRequest(), limits)
    ready = asks(wide, StudyRequest(), limits=limits)
    assert {(ask.samples, ask.time_limit) for ask in ready.values()} == {(500, 2)}
    assert "min-min, count 49" in set(asks(wide, StudyRequest())) - set(ready)
    for ask in ready.values():
        check_request(wide, ask, limits)
    for field, value in (("samples", 10_000), ("budgets", [49])):
        with pytest.raises(ValidationError) as refused:
            check_study(wide, StudyRequest(**{field: value}), limits)
        assert refused.value.errors()[0]["loc"] == (field,)


def test_a_very_wide_window_is_sampled_with_a_warning():
    wide = changed(SMALL, lead_time={"nominal": 2, "max_late": 100})
    result = ranked(wide, StudyRequest(), {})
    padded = [plan.label for plan in result.missing if plan.label.startswith("safety")]
    assert (len(padded), padded[-1]) == (40, "safety lead time 100")
    assert "safety_lead_times_thinned" in {warning.code for warning in result.warnings}


def test_the_hard_solves_share_three_minutes():
    assert {ask.time_limit for ask in asks(SMALL, StudyRequest()).values()} == {round(180 / 17, 1)}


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
