"""The report of one plan."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from service.report import render_report, words
from solver_core.evaluate import evaluate
from solver_core.problem.criteria import CRITERIA
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.problem.results import EvaluateResult
from solver_core.problem.study import StudyRequest
from solver_core.solve import solve
from tests.report.page import evaluation_report, text_of
from tests.study.example import BEARING, SMALL, asks, changed
from tests.support.items import REAL_ITEM

ONE_ORDER = Instance(
    demand=[0, 10, 0, 0],
    holding_cost=1,
    backorder_cost=5,
    order_periods=1,
    lead_time={"nominal": 1, "max_late": 2},
)


def test_the_report_gives_the_orders_the_charts_and_the_worst_case_in_words():
    html = evaluation_report(ONE_ORDER, [10], cost_budget=60)
    text = text_of(html)
    assert html.count("<svg") == 3
    for expected in (
        "The lead time is 1 period, but can be 1 to 3 periods.",
        "Its worst case is over the cost budget of 60.00.",
        "period 1 10 period 2 period 2 period 4 2 periods late",
        "The order of 10 due in period 2 arrives 2 periods late, which adds 100.00.",
        "Stock is then short in periods 2 to 3, by up to 10.",
        "Best case All on time (nominal) Worst case",
        "9 in 10 cost at most 100.00 (0.9-quantile) Cost budget: 60.00",
    ):
        assert expected in text


def test_a_calendar_turns_periods_into_dates_and_a_limited_worst_case_is_called_so():
    quantities = [0, 200, 0, 300, 0, 350, 0, 260, 0, 0]
    text = text_of(evaluation_report(BEARING, quantities, uncertainty={"type": "count", "budget": 4}))
    assert "8 Mar 2027 200 2.00 400.00 15 Mar 2027 22 Mar 2027 5 Apr 2027" in text
    assert "assume that the orders of at most 4 weeks arrive early or late. With no such limit" in text


def test_an_early_order_can_make_the_worst_case():
    early = changed(ONE_ORDER, lead_time={"nominal": 1, "max_early": 1})
    text = text_of(evaluation_report(early, [10]))
    assert "mainly because goods wait in stock" in text
    assert "arrives 1 period early, which adds 10.00" in text


def test_a_real_items_report_answers_what_a_buyer_asks():
    item = Instance.model_validate(REAL_ITEM)
    request = EvaluateRequest(quantities=[0, 450, 0, 0, 0, 120, 0])
    result = evaluate(item, request)
    html = render_report(item, request, result)
    text = text_of(html)
    assert "PO-1042 &lt;b&gt;" in html
    for expected in (
        f"and {words.chance(result.service.fill_rate)} of demand is met at once",
        "Every cost is an average over the forecast's error and the delays of open orders.",
        "22 Dec 2026 450 23.80 10,710 24 Dec 2026 28 Dec 2026 29 Dec 2026",
        "29 Dec 2026 120 24.00 2,880 31 Dec 2026 4 Jan 2027 5 Jan 2027",
        "no. 3 150 24 Dec 2026 20%",
        "The lines take demand as forecast and open orders on time.",
        "Likely range (8 in 10)",
        "In workdays with no order, the lead time sets how soon a forecast error could be made good.",
        "The goods, above their lowest price 81.00 81.00 81.00",
    ):
        assert expected in text


def test_a_result_stored_before_it_had_a_service_is_still_reported():
    request = EvaluateRequest(quantities=[10])
    later = {"service": True, "stock": True, "plan": {"orders": {"__all__": {"unit_cost"}}}}
    stored = EvaluateResult.model_validate(evaluate(ONE_ORDER, request).model_dump(exclude=later))
    text = text_of(render_report(ONE_ORDER, request, stored))
    assert "arrives 2 periods late, which adds 100.00." in text
    assert "Service." not in text


@pytest.mark.parametrize(
    ("fields", "quantities", "expected"),
    [
        ({}, [0], "This plan places no orders."),
        ({"lead_time": {"nominal": 1}}, [10], "The plan costs 0.00 in every scenario."),
        ({"demand": [0, 1e12, 0, 0], "backorder_cost": 1e12}, [1e12], "which adds 2e+24"),
        ({"demand": [0, 1e-4, 0, 0]}, [1e-4], "The order of 0.0001 due in period 2"),
        ({"capacity": 5}, [10], "breaks capacity"),
        ({"demand": [0] + [10] * 999, "order_periods": 999}, [10] * 999, "more orders, marked in the table"),
    ],
)
def test_unusual_plans_are_reported(fields, quantities, expected):
    assert expected in text_of(evaluation_report(changed(ONE_ORDER, **fields), quantities, samples=100))


def test_a_solve_says_what_it_aimed_at_and_how_sure_it_is():
    request = SolveRequest(criterion="r_star", cost_budget=1, gap=0)
    result = solve(SMALL, request)
    text = text_of(render_report(SMALL, request, result))
    assert (
        "No plan was found with a worst case within 1.00, so this one aims at the lowest worst case." in text
    )
    assert "That worst case is proven the lowest." in text
    stopped = result.model_copy(update={"status": "feasible", "stop_reason": "time_limit", "gap": 0.01231})
    assert "optimal" not in words.proof(request, stopped)
    assert "a worst case up to 1.24% lower may exist" in words.proof(request, stopped)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_min_max_fallback_is_never_called_the_criterions_optimum(criterion):
    request = SolveRequest(criterion=criterion, cost_budget=1)
    result = solve(SMALL, request)
    said = f"{words.aim(request, result, words.Timeline(SMALL))} {words.proof(request, result)}"
    assert "so this one aims at the lowest worst case. That worst case is proven the lowest" in said
    assert "optimal" not in said


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_cost_budget_that_is_met_is_part_of_the_aim(criterion):
    request = SolveRequest(criterion=criterion, cost_budget=5000)
    aim = words.aim(request, solve(SMALL, request), words.Timeline(SMALL))
    assert aim.endswith(", with a worst case of at most 5,000.")
    assert "{" not in aim


def test_a_studys_uncapped_solve_shows_no_budget():
    capped = changed(SMALL, defaults={"cost_budget": 1})
    request = asks(capped, StudyRequest())["expected"]
    assert "budget" not in text_of(render_report(capped, request, solve(capped, request))).lower()


def test_reports_drawn_at_once_are_the_same():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: evaluation_report(ONE_ORDER, [10]), range(3)))) == 1


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (words.money(1234567.8), "1,234,568"),
        (words.money(640, beside=4000), "640"),
        (words.money(-1e-13, beside=40), "0.00"),
        (words.money(0.00123), "0.00123"),
        (words.units(1086.45), "1,086.45"),
        (words.units(1000 / 3), "333.33"),
        (words.units(1e-9), "1e-09"),
        (words.chance(0.0002), "under 0.1%"),
        (words.chance(0.9999), "over 99.9%"),
        (words.change(-5, -0.4), "0.4% more"),
        (words.change(1, 0.01), "under 0.1% less"),
        (words.change(-5, None), "5.00 more"),
    ],
)
def test_rounding_hides_nothing(written, expected):
    assert written == expected
