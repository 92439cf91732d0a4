"""Every method, under every criterion, against listing."""

import math
import random
from dataclasses import replace

import pytest

from solver_core.control import Control
from solver_core.methods.clock import Clock
from solver_core.methods.grid import Grid
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.mip.compact import build_compact
from solver_core.methods.mip.formulation import Formulation
from solver_core.methods.mip.paper import build_paper
from solver_core.methods.objective import objective_of
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.scenarios.lattice import Lattice
from tests.core.drawing import CRITERIA, draw_instance, draw_request
from tests.core.listing import Listing
from tests.core.solving import solved


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-6)


def methods_for(data, request):
    needs_worst = request["criterion"] in ("min_max", "hurwicz") or "cost_budget" in request
    has_rules = data.get("min_order") or data.get("order_multiple")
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


def check_against_listing(seed, criterion, rules):
    draw = random.Random(f"{seed} {criterion} {rules}")
    data = draw_instance(draw, rules=rules)
    request, listing = with_budget(draw, data, draw_request(draw, criterion)), Listing(data)
    judged, optimum = request, listing.optimum(request)
    for method, build in (("mip", build_compact), ("paper", build_paper)):
        if method in methods_for(data, request):
            assert (method, scip_optimum(build, data, request)) == (
                method,
                pytest.approx(optimum, 1e-4, 1e-4),
            )
    if optimum == math.inf:
        judged = {"criterion": "min_max", "uncertainty": request["uncertainty"]}
        optimum = listing.optimum(judged)
    for method in methods_for(data, request):
        result = solved(data, **request, method=method)
        (value,), (worst,) = listing.score([result.plan.quantities], judged)
        assert (method, result.status, result.objective, value) == (
            method,
            "optimal",
            near(optimum),
            near(optimum),
        )
        assert listing.obeys_rules(result.plan.quantities)
        if "cost_budget" in request:
            assert (
                result.cost_budget_met
                == (judged is request)
                == (worst <= request["cost_budget"] * (1 + 1e-8) + 1e-9)
            )


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("seed", range(10))
def test_each_method_finds_the_listed_optimum(seed, criterion, rules):
    check_against_listing(seed, criterion, rules)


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


def check_bounds(seed, criterion, orders=9):
    draw = random.Random(f"{seed} {criterion}")
    data = draw_instance(draw, orders, draw.choice([None, "minimum", "multiple"]))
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
@pytest.mark.parametrize("seed", range(10))
def test_every_bound_on_the_way_is_below_the_optimum_of_the_mip(seed, criterion):
    check_bounds(seed, criterion)
