"""The textbook safety stock, alone and as a study's baseline."""

import pytest

from service.report import render_report
from solver_core.problem.instance import Instance
from solver_core.problem.study import StudyRequest
from solver_core.study.run import run_study
from solver_core.textbook import textbook_safety_stock
from tests.core.solving import evaluated, solved
from tests.report.page import text_of
from tests.study.example import small_study
from tests.support.items import REAL_ITEM

STEADY = {
    "demand": [100] * 6,
    "demand_std": 20,
    "initial_stock": 200,
    "holding_cost": 1,
    "service_level": 0.95,
    "lead_time": {"nominal": 2, "probabilities": {"2": 1, "4": 1}},
}
# The lead time has a mean of 3 and a variance of 1.
STOCK = 1.644854 * ((3 + 1) * 20**2 + 100**2 * 1) ** 0.5


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, STOCK),
        ({"lead_time": {"nominal": 3}}, 1.644854 * 40),
        ({"service_level": 0.4}, 0),
        ({"service_level": None, "backorder_cost": [19] * 5 + [1e6]}, STOCK),
    ],
)
def test_the_formula(fields, expected):
    assert textbook_safety_stock(Instance.model_validate(STEADY | fields)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fields", "held"), [({}, STOCK), ({"safety_stock": 10}, STOCK + 10), ({"max_stock": 50}, 50)]
)
def test_the_mrp_run_holds_it_and_is_costed_on_the_true_item(fields, held):
    result = solved(STEADY | fields, criterion="nominal", textbook_safety_stock=True)
    assert result.plan.quantities == pytest.approx([100 + held, 100, 100, 100])
    assert result.distribution == evaluated(STEADY | fields, result.plan.quantities).distribution


def test_a_real_items_study_gives_its_savings_against_it():
    item = Instance.model_validate(REAL_ITEM)
    request = StudyRequest(budgets=[], cost_budget_ratios=[])
    result = run_study(item, request)
    plans = {plan.label: plan for plan in result.plans}
    saved = plans["textbook safety stock"].distribution.mean - plans["expected"].distribution.mean
    assert plans["expected"].saving_vs_safety_stock.mean == saved > 0
    assert result.safety_stock == textbook_safety_stock(item)
    text = text_of(render_report(item, request, result))
    assert f"with the textbook safety stock of {result.safety_stock:.0f}." in text
    assert "Every cost is an average over the forecast's error" in text


def test_a_study_of_the_papers_kind_of_item_has_no_such_baseline():
    assert small_study().safety_stock is None
    assert not any(plan.textbook_safety_stock for plan in small_study().plans)
