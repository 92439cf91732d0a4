"""Every method, under every criterion, against listing."""

import math
import random
from dataclasses import replace

import pytest

from solver_core.control import Control
from solver_core.methods.mip.compact import build_compact
from solver_core.methods.mip.formulation import Formulation
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import objective_of
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.scenarios.lattice import Lattice
from tests.core.drawing import BUYING_FIELDS, CRITERIA, draw_instance, draw_request, with_buying_fields
from tests.core.listing import Listing
from tests.core.solving import solved


def is_between(value, lowest, highest, tolerance):
    return lowest * (1 - tolerance) - tolerance <= value <= highest * (1 + tolerance) + tolerance


def methods_for(data, request):
    needs_worst = request["criterion"] in ("min_max", "hurwicz") or "cost_budget" in request
    beyond_paper = ("min_order", "order_multiple", "demand_std", "safety_stock", "max_stock", "price_breaks")
    has_rules = any(map(data.get, beyond_paper)) or any("delays" in due for due in data["scheduled_receipts"])
    return (
        ["auto", "mip"]
        + ["dp"] * (not needs_worst)
        + ["paper"] * (not has_rules and request["criterion"] != "expected")
    )


def with_budget(draw, data, request):
    """R* always has a budget and `expected` at times: mostly one that binds, at times one that none meets."""
    criterion = request["criterion"]
    if criterion != "r_star" and (criterion != "expected" or draw.random() < 0.4):
        return request
    safest = solved(data, **request | {"criterion": "min_max"}).objective
    boldest = solved(
        data, **request | {"criterion": "min_min" if criterion == "r_star" else criterion}
    ).worst.cost
    budget = draw.choice([0.9 * safest, *(safest + share * (boldest - safest) for share in (0.1, 0.4, 0.7))])
    return request | {"cost_budget": budget * (1 + 1e-4)}


def check_against_listing(draw, data, criterion):
    request, listing = with_budget(draw, data, draw_request(draw, criterion)), Listing(data)
    judged, optimum = request, listing.optimum(request)
    lowest = highest = optimum
    if listing.is_averaged:
        # A cost may be 0.1% off the listing's, which can tip a plan over the cost budget or under it.
        cap = request.get("cost_budget", math.inf)
        lowest, highest = (listing.optimum(request | {"cost_budget": cap * by}) / by for by in (1.001, 0.999))
        if lowest < highest == math.inf:
            check_against_listing(draw, data, "min_max")
            return
    for method, build in (("mip", build_compact), ("paper", build_paper)):
        if method in methods_for(data, request):
            assert is_between(scip_optimum(build, data, request), lowest, highest, 1e-4), method
    if optimum == math.inf:
        judged = {"criterion": "min_max", "uncertainty": request["uncertainty"]}
        lowest, highest = (listing.optimum(judged) * (1 + by * listing.is_averaged) for by in (-1e-3, 1e-3))
    for method in methods_for(data, request):
        result = solved(data, **request, method=method)
        (value,), (worst,) = listing.score([result.plan.quantities], judged)
        assert result.status == "optimal", method
        assert is_between(result.objective, lowest, highest, 2e-6), method
        assert result.objective == pytest.approx(value, rel=1e-3 if listing.is_averaged else 2e-6, abs=1e-6)
        assert listing.obeys_rules(result.plan.quantities)
        if "cost_budget" in request:
            assert (
                result.cost_budget_met
                == (judged is request)
                == (worst <= request["cost_budget"] * (1 + (1e-3 if listing.is_averaged else 1e-8)) + 1e-9)
            )


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("seed", range(6))
def test_each_method_finds_the_listed_optimum(seed, criterion, rules):
    draw = random.Random(f"{seed} {criterion} {rules}")
    check_against_listing(draw, draw_instance(draw, rules=rules), criterion)


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("seed", range(6))
def test_each_method_finds_the_listed_optimum_of_a_real_item(seed, criterion, rules):
    draw = random.Random(f"real {seed} {criterion} {rules}")
    # With a forecast error only whole packs can be listed.
    fields = [field for field in BUYING_FIELDS if field != "demand_std" or rules == "multiple"]
    check_against_listing(draw, with_buying_fields(draw, draw_instance(draw, 3, rules), fields), criterion)


def scip_optimum(build, data, request):
    """The model's own optimum, before the solver cleans, polishes or checks it."""
    lattice = Lattice(Instance.model_validate(data))
    objective = replace(
        objective_of(lattice, SolveRequest(**request)), cap=request.get("cost_budget", math.inf)
    )
    incumbent = Incumbent(objective, Grid(lattice), 0, [])
    form = Formulation(incumbent, Clock(math.inf, lambda: False, 2**30))
    build(form)
    form.model.optimize()
    return form.model.getObjVal() * form.money if form.model.getNSols() else math.inf


def check_bounds(draw, data, criterion):
    request = with_budget(draw, data, draw_request(draw, criterion, most=5))
    exact = solved(data, **request, method="mip")
    assert exact.status == "optimal"
    for gap in (0, 1e-7, 0.01, 0.1):
        seen = []
        result = solved(data, Control(on_progress=seen.append), **request | {"gap": gap})
        assert (result.status, result.cost_budget_met) == ("optimal", exact.cost_budget_met)
        assert result.gap <= max(gap, 1e-9)
        for step in (*seen, result):
            assert step.bound <= exact.objective * (1 + 1e-9) + 1e-9
            assert step.objective >= exact.bound * (1 - 1e-6) - 1e-6


@pytest.mark.parametrize("criterion", ["min_max", "r_star", "hurwicz", "expected"])
@pytest.mark.parametrize("seed", range(6))
def test_every_bound_on_the_way_is_below_the_optimum_of_the_mip(seed, criterion):
    draw = random.Random(f"{seed} {criterion}")
    check_bounds(draw, draw_instance(draw, 9, draw.choice([None, "minimum", "multiple"])), criterion)


@pytest.mark.parametrize("criterion", ["min_max", "r_star", "hurwicz", "expected"])
@pytest.mark.parametrize("seed", range(5))
def test_every_bound_for_a_real_item_is_below_the_optimum_of_the_mip(seed, criterion):
    draw = random.Random(f"real {seed} {criterion}")
    data = draw_instance(draw, 6, draw.choice([None, "minimum", "multiple"]))
    check_bounds(draw, with_buying_fields(draw, data), criterion)
