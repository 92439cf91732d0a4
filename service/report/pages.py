"""Fills the two templates."""

from functools import partial

from service.report import cost_rows, front_chart, outlook, plan_charts, words, worst_case
from service.report.candidates import candidates, picks, rule, savings
from service.report.canvas import Panel, svg
from service.report.templating import TEMPLATES
from solver_core.problem.criteria import CRITERIA
from solver_core.problem.fields import LARGEST_COST
from solver_core.problem.instance import Instance
from solver_core.problem.requests import PlanRequest
from solver_core.problem.results import Assessment
from solver_core.problem.study import StudyRequest, StudyResult

# As many rows as fit a printed page.
_ROWS_PER_CHART = 30

TEMPLATES.globals.update(
    outlook=outlook, worst_case=worst_case, rule=rule, savings=savings, criteria=CRITERIA
)


def plan_page(instance: Instance, request: PlanRequest, result: Assessment) -> str:
    if result.cost_budget == LARGEST_COST:
        # In results stored by version 1.0, a study's solve says so that it has no cost budget.
        result = result.model_copy(update={"cost_budget": None})
    time = words.Timeline(instance)
    orders = result.plan.orders
    spread = result.distribution
    panels: list[Panel] = [(partial(plan_charts.stock, result=result, time=time), 3)]
    if any(spread.shortage_probability):
        panels.append(
            (partial(plan_charts.shortage_risk, chances=spread.shortage_probability, time=time), 1.2)
        )
    charts = {"stock": svg("Stock over time", *panels)}
    if 0 < len(orders) <= _ROWS_PER_CHART:
        draw = partial(plan_charts.windows, orders=orders, time=time)
        charts["windows"] = svg("Each order and its arrival window", (draw, 1 + 0.22 * len(orders)))
    if spread.max - spread.min > 1e-9 * spread.max:
        charts["costs"] = svg(
            "Histogram of the total cost", (partial(plan_charts.histogram, result=result), 3)
        )
    return TEMPLATES.get_template("plan.html").render(
        instance=instance,
        request=request,
        result=result,
        time=time,
        charts=charts,
        samples=sum(spread.histogram.counts),
    )


def study_page(instance: Instance, request: StudyRequest, result: StudyResult) -> str:
    plans = candidates(result)
    named = picks(result)
    front = None
    histograms = []
    if plans:
        front = svg(
            "Each plan's best-case cost against its worst-case cost", *front_chart.panels(plans, named)
        )
        edges = cost_rows.common_scale(plans)
        for start in range(0, len(plans), _ROWS_PER_CHART):
            rows = plans[start : start + _ROWS_PER_CHART]
            draw = partial(cost_rows.histograms, plans=rows, edges=edges)
            histograms.append(svg("Histograms of the plans' total cost", (draw, 1 + 0.32 * len(rows))))
    return TEMPLATES.get_template("study.html").render(
        instance=instance,
        request=request,
        result=result,
        time=words.Timeline(instance),
        plans=plans,
        picks=named,
        front=front,
        histograms=histograms,
        samples=min((sum(plan.distribution.histogram.counts) for plan in result.plans), default=0),
    )
