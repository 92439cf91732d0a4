"""The report of a study."""

import pytest

from service.report import render_report
from service.report.candidates import candidates
from service.report.words import money
from solver_core.problem.study import StudyRequest
from solver_core.solve import solve
from solver_core.study.run import run_study
from tests.report.page import text_of
from tests.study.example import SMALL, asks, changed, ranked, small_study


def test_the_report_names_three_picks_and_gives_every_plans_figures():
    result = small_study()
    html = render_report(SMALL, StudyRequest(), result)
    text, plans = text_of(html), candidates(result)
    assert html.count("<svg") == 2
    assert len(plans) == sum(plan.duplicate_of is None for plan in result.plans)
    assert all(plan.label in text for plan in result.plans)
    numbers = {point.label: plan.number for plan in plans for point in plan.points}
    for name, label in zip(
        ("Safest", "Lowest mean", "Most hopeful"), dict(result.picks).values(), strict=True
    ):
        assert f"{name}: plan {numbers[label]} " in text
    for plan in plans:
        spread = plan.first.distribution
        row = (
            spread.min,
            spread.quantiles["0.5"],
            spread.mean,
            spread.quantiles["0.9"],
            spread.max,
            spread.std,
        )
        assert " ".join(money(cost, beside=100) for cost in row) in text
        assert (f"<th>{plan.number}&nbsp;●" in html) == plan.pareto
    saving = next(plan for plan in result.plans if plan.label == "expected").saving_vs_safety_lead_time
    assert f"Padded {saving.mean_percent:.1f}% less" in text


def test_a_stopped_study_says_what_is_missing_and_unproven():
    request = StudyRequest()
    found = solve(SMALL, asks(SMALL, request)["min-max, all"])
    stopped = found.model_copy(update={"status": "feasible", "stop_reason": "cancelled", "gap": 0.05})
    text = text_of(render_report(SMALL, request, ranked(SMALL, request, {"min-max, all": stopped})))
    assert "Not finished: nominal; safety lead time 1;" in text
    assert "the widest gap is 5.00%" in text
    assert "min-max, all†" in text
    assert "Safest and lowest mean and most hopeful: plan 1" in text


def test_a_study_with_no_plan_says_so():
    result = ranked(SMALL, StudyRequest(), {})
    assert "nothing to compare" in text_of(render_report(SMALL, StudyRequest(), result))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"demand": [0] * 6}, "This plan places no orders."),
        ({"lead_time": {"nominal": 2}}, "here none at all"),
        ({"backorder_cost": [6] * 5 + [1e9]}, "Far riskier"),
    ],
)
def test_unusual_studies_are_drawn(fields, expected):
    instance, request = changed(SMALL, **fields), StudyRequest(budgets=[], frontier_points=2)
    assert expected in text_of(render_report(instance, request, run_study(instance, request)))
