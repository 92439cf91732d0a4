"""Scenarios that aim at orders: each is a true scenario for every plan, and their bound is a true bound."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from solver_core.generate import generate_instance
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search import relaxation as relaxation_module
from solver_core.methods.search import run
from solver_core.methods.search.aimed_path import worst_with_aims
from solver_core.methods.search.aims import aims_of, no_aims
from solver_core.methods.search.branching import Brancher
from solver_core.methods.search.column_generation import Goal
from solver_core.methods.search.master import Master
from solver_core.methods.search.master_lp import PLANS
from solver_core.methods.search.polish import Polisher
from solver_core.methods.search.relaxation import Relaxation
from solver_core.methods.search.stakes import StakeBrancher
from solver_core.methods.search.tree import Tree
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import objective_of
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.uncertainty import Uncertainty
from solver_core.scenarios.lattice import Lattice
from tests.core.drawing import draw_instance, with_buying_fields
from tests.core.listing import Listing
from tests.core.solving import solved

CLOCK = Clock(deadline=math.inf, cancelled=lambda: False, memory_bytes=2**27)


def draw_item(draw, orders, rules=None):
    """With wide windows, so that a late order holds up others."""
    data = draw_instance(draw, orders, rules)
    count = data["order_periods"]
    data["lead_time"]["max_late"] = draw.choice([2, 3, [draw.randint(0, 4) for _ in range(count)]])
    data["setup_cost"] = draw.randint(1, 60)
    return data


def draw_budget(draw):
    return {"type": draw.choice(["count", "total"]), "budget": draw.randint(1, 5)}


def draw_aims(draw, lattice, uncertainty):
    return aims_of(lattice, Uncertainty(**uncertainty), draw.randint(1, 4), draw.randint(1, 4))


def arrivals_met(lattice, arrivals, aimed, placed):
    """The scenario that a plan with these orders meets."""
    met = arrivals.copy()
    previous = -math.inf
    for order in np.flatnonzero(placed):
        lateness = aimed[order, int(min(order - previous, aimed.shape[1] - 1))]
        previous = order
        if lateness:
            met[order] = lattice.nominal[order] + lateness
        if lateness > 0:
            met[order:] = np.maximum(met[order:], met[order])
    return met


@pytest.mark.parametrize("seed", range(40))
def test_an_aimed_scenario_is_in_the_set_whatever_the_plan(seed):
    draw = random.Random(seed)
    data = draw_item(draw, orders=6)
    uncertainty = draw_budget(draw)
    lattice = Lattice(Instance.model_validate(data))
    aims = draw_aims(draw, lattice, uncertainty)
    periods = np.arange(1, lattice.orders + 1)
    allowed = {tuple(periods + leads) for leads in Listing(data).scenarios(uncertainty)}
    chance = np.random.default_rng(seed)
    orders, intervals, slots = aims.nothing_moved().shape
    possible = np.insert(aims.moved_cell >= 0, 1, False, axis=1)[:, None, :]

    for _ in range(5):
        extras = chance.normal(size=(orders, intervals, slots + 1)) * possible
        cell_costs = chance.random(len(lattice.cells.period))
        arrivals = np.empty(orders, np.int64)
        aimed = np.empty((orders, intervals), np.int8)
        worst_with_aims(aims, lattice.cells, cell_costs, extras, arrivals, aimed)
        for placed in itertools.product([False, True], repeat=orders):
            assert tuple(arrivals_met(lattice, arrivals, aimed, placed)) in allowed


def search_parts(data, request, draw_aims):
    """An incumbent that knows only the min-max plan, and a tree with aims that must find the rest alone."""
    lattice = Lattice(Instance.model_validate(data))
    grid = Grid(lattice)
    objective = objective_of(lattice, SolveRequest(**request))
    plans = []
    if cap := request.get("cost_budget"):
        objective = replace(objective, cap=cap, most_accepted=cap * (1 + 1e-9))
        safest = solved(data, criterion="min_max", uncertainty=request["uncertainty"], gap=0, samples=1)
        plans.append(grid.steps_of(np.cumsum([0, *safest.plan.quantities])))
    incumbent = Incumbent(objective, grid, 1e-6, plans)
    aims = draw_aims(lattice)
    dp = PlanDP(objective, grid, CLOCK, prices_deviations=True, recent=aims.recent)
    start = Polisher(incumbent, Master(incumbent, CLOCK, no_aims(lattice)), CLOCK).start().under(aims)
    return incumbent, Relaxation(objective, dp, Master(incumbent, CLOCK, aims)), start


def root_bound(incumbent, relaxation, start):
    region = relaxation.dp.everything()
    goal = Goal(cutoff=2 * incumbent.value + 1, share=0.0, at_least=1e-6)
    bounded, _ = relaxation.tighten(region, start, goal)
    return bounded.bound


def check_against_optimum(draw, data, optimum_of):
    request = {"criterion": "min_max", "uncertainty": draw_budget(draw)}
    kind = draw.choice(["min_max", "r_star", "hurwicz", "expected"])
    if kind == "hurwicz":
        request |= {"criterion": kind, "pessimism": 0.7}
    elif kind != "min_max":
        request |= {"criterion": kind, "cost_budget": 1.03 * optimum_of(request) + 0.01}
    optimum = optimum_of(request)

    parts = search_parts(data, request, lambda lattice: draw_aims(draw, lattice, request["uncertainty"]))
    incumbent, relaxation, start = parts
    bound = root_bound(*parts)
    assert bound <= optimum * (1 + 2e-6) + 1e-6
    assert bound >= root_bound(*search_parts(data, request, no_aims)) * (1 - 1e-4) - 1e-6

    tree = Tree(
        incumbent,
        relaxation,
        draw.choice([Brancher, StakeBrancher])(incumbent),
        relaxation.dp.everything(),
        start,
        2**26,
    )
    while not tree.is_finished:
        tree.step()
    assert incumbent.value == pytest.approx(optimum, rel=5e-6, abs=1e-6)


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("seed", range(12))
def test_the_bound_and_its_tree_agree_with_listing(seed, rules):
    draw = random.Random(f"{seed} {rules}")
    data = draw_item(draw, orders=4, rules=rules)
    check_against_optimum(draw, data, Listing(data).optimum)


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("seed", range(12))
def test_the_bound_and_its_tree_agree_with_plain_scenarios_on_real_items(seed, rules):
    draw = random.Random(f"{seed} {rules} real")
    data = with_buying_fields(draw, draw_item(draw, orders=8, rules=rules))
    check_against_optimum(draw, data, lambda request: solved(data, **request, gap=1e-7, samples=1).objective)


@pytest.mark.parametrize("rules", [None, "minimum", "multiple"])
@pytest.mark.parametrize("seed", range(8))
def test_columns_from_a_core_give_the_same_bound_and_optimum(seed, rules, monkeypatch):
    draw = random.Random(f"{seed} {rules} core")
    data = draw_item(draw, orders=8, rules=rules)
    data = with_buying_fields(draw, data) if seed % 2 else data
    min_max = {"criterion": "min_max", "uncertainty": draw_budget(draw)}
    whole = root_bound(*search_parts(data, min_max, no_aims))

    def optimum_without_a_core(request):
        with monkeypatch.context() as usual:
            usual.setattr(relaxation_module, "_WIDE", math.inf)
            return solved(data, **request, gap=1e-7, samples=1).objective

    monkeypatch.setattr(relaxation_module, "_WIDE", 0)
    monkeypatch.setattr(relaxation_module, "_CORE_SHARE", draw.choice([0.001, 0.1]))
    assert root_bound(*search_parts(data, min_max, no_aims)) == pytest.approx(whole, rel=3e-6, abs=1e-6)
    check_against_optimum(draw, data, optimum_without_a_core)


LEVEL_ITEM = {
    "demand": [10] * 14,
    "initial_stock": 40,
    "holding_cost": 1,
    "backorder_cost": 9,
    "setup_cost": 80,
    "lead_time": {"nominal": 1, "max_late": 2},
}
MIN_MAX = {"criterion": "min_max", "uncertainty": {"type": "count", "budget": 2}}


def test_aims_close_most_of_the_gap_on_level_costs():
    optimum = solved(LEVEL_ITEM, **MIN_MAX, method="mip", gap=1e-6).objective
    budget = Uncertainty(**MIN_MAX["uncertainty"])
    plain = root_bound(*search_parts(LEVEL_ITEM, MIN_MAX, no_aims))
    aimed = root_bound(*search_parts(LEVEL_ITEM, MIN_MAX, lambda lattice: aims_of(lattice, budget, 2, 6)))
    assert (optimum + plain) / 2 < aimed <= optimum * (1 + 1e-6)


def test_a_master_that_starts_full_makes_room_for_its_first_column(monkeypatch):
    incumbent, relaxation, start = search_parts(LEVEL_ITEM, MIN_MAX, no_aims)
    expected = root_bound(incumbent, relaxation, start)
    room = len(relaxation.master.lp.store.steps)
    generate = relaxation_module.generate_columns
    plans_held = []

    def generating(lp, *arguments):
        plans_held.append(lp.store.used[PLANS])
        return generate(lp, *arguments)

    monkeypatch.setattr(relaxation_module, "generate_columns", generating)
    full = start._replace(known=start.known.only(np.zeros(room, int)))
    assert root_bound(incumbent, relaxation, full) == pytest.approx(expected, rel=3e-6)
    assert plans_held[0] < room


def test_a_search_that_turns_to_aims_ends_at_the_same_optimum(monkeypatch):
    item = generate_instance(14, kind="steady", seed=1).model_dump(mode="json")
    optimum = solved(item, **MIN_MAX, method="mip", gap=1e-6).objective
    taken = []
    monkeypatch.setattr(run, "_STALLED", -1)
    choose = run.useful_aims
    monkeypatch.setattr(run, "useful_aims", lambda *given: taken.append(choose(*given)) or taken[-1])

    result = solved(item, **MIN_MAX, gap=1e-6)
    assert taken[0] is not None
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=3e-6)
