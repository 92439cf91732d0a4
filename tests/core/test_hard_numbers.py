"""Cases in which a solver's tolerances, or the unit of measure, could change the answer."""

import random
import time

import numpy as np
import pytest

from solver_core.generate import generate_instance
from solver_core.methods.mip.scip import solve_by_mip
from solver_core.methods.search.run import solve_by_search
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.grid import Grid
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import objective_of
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.scenarios.lattice import Lattice, running_totals
from tests.core.drawing import draw_instance, draw_request
from tests.core.listing import Listing
from tests.core.solving import solved, warning_codes

COUNT = {"type": "count", "budget": 3}
every_method = pytest.mark.parametrize("method", ["auto", "mip", "paper"])


def rolling(periods, seed=0):
    return generate_instance(periods, seed=seed, lead_time=2, max_early=1, max_late=2).model_dump()


@every_method
@pytest.mark.parametrize("criterion", ["nominal", "min_min", "min_max"])
def test_tiny_demands_beside_a_huge_one_still_pay_their_setups(method, criterion):
    item = {"demand": [2, 1, 3, 2e7], "holding_cost": 900, "backorder_cost": 5000, "setup_cost": 700}
    result = solved(item | {"lead_time": {"nominal": 0}}, criterion=criterion, method=method)
    assert (result.status, result.objective, result.plan.quantities) == ("optimal", 2800, item["demand"])


@every_method
def test_the_safest_plan_may_be_fractional(method):
    # Either the first order is early or the second is late, so the worst cost is max(2 * first, 3 * second).
    item = {"demand": [0, 0, 3, 0], "holding_cost": [0, 2, 9, 9], "backorder_cost": [0, 0, 3, 9]}
    item["lead_time"] = {"nominal": [2, 1], "max_early": [1, 0], "max_late": [0, 1]}
    result = solved(
        item, criterion="min_max", uncertainty={"type": "count", "budget": 1}, method=method, gap=0
    )
    assert (result.objective, *result.plan.quantities) == pytest.approx((3.6, 1.8, 1.2))


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_the_min_max_plan_meets_a_ratio_of_one(method, seed):
    item = generate_instance(5, seed=seed)
    safest = solved(item, criterion="min_max", uncertainty=COUNT, gap=1e-7)
    result = solved(item, criterion="r_star", uncertainty=COUNT, cost_budget_ratio=1, method=method, gap=1e-7)
    assert (result.status, result.cost_budget_met) == ("optimal", True)
    assert result.cost_budget == pytest.approx(safest.objective)
    assert result.objective <= safest.best.cost * (1 + 1e-6)


def test_a_ratio_can_be_taken_over_all_scenarios():
    item = rolling(8)
    result = solved(
        item, criterion="r_star", uncertainty=COUNT, cost_budget_ratio=1.25, cost_budget_basis="all", gap=0
    )
    assert result.cost_budget == pytest.approx(1.25 * solved(item, criterion="min_max", gap=0).objective)


def test_a_budget_just_below_the_min_max_cost_is_settled_whatever_the_gap():
    item = rolling(12)
    least = solved(item, criterion="min_max", uncertainty=COUNT, gap=0).objective
    for factor, is_met in ((1 - 1e-7, False), (1 + 1e-7, True)):
        result = solved(item, criterion="r_star", uncertainty=COUNT, cost_budget=least * factor, gap=0.05)
        assert (result.cost_budget_met, result.status) == (is_met, "optimal")
        assert "budget_undecided" not in warning_codes(result)


@pytest.mark.parametrize("factor", [1000, 0.001, 1 / 3, 453.59237])
@pytest.mark.parametrize(
    "asked", [{"criterion": "min_min"}, {"criterion": "r_star", "cost_budget_ratio": 1.05}]
)
def test_the_unit_of_measure_changes_no_cost(factor, asked):
    item = rolling(12)
    converted = {field: (np.array(item[field]) * factor).tolist() for field in ("demand", "capacity")}
    for field in ("holding_cost", "backorder_cost", "unit_cost"):
        converted[field] = (np.array(item[field]) / factor).tolist()
    one, other = (solved(data, **asked, uncertainty=COUNT, gap=1e-8) for data in (item, item | converted))
    assert (other.status, other.objective) == ("optimal", pytest.approx(one.objective, rel=1e-6))


def test_a_long_horizon_with_no_setup_costs_gives_the_optimum_of_the_lp():
    item = rolling(40) | {"setup_cost": 0}
    search, lp = (
        solved(item, criterion="min_max", uncertainty=COUNT, gap=1e-8, method=m) for m in ("auto", "mip")
    )
    assert (search.status, search.objective) == ("optimal", pytest.approx(lp.objective, rel=1e-7))


def test_an_optimum_that_scip_misses_beside_a_huge_backorder_cost_is_found():
    item = {
        "order_periods": 8,
        "first_demand_period": 2,
        "demand": [29, 15, 1, 21, 15, 28, 27, 19],
        "holding_cost": [2.10023, 1.27477, 0.67266, 1.4951, 1.10773, 1.92606, 1.44755, 0.09584],
        "backorder_cost": 1e6,
        "setup_cost": 21,
        "unit_cost": [0, 1.39377, 1.17404, 0.88372, 0.03244, 0, 1.72855, 0.76631],
        "scheduled_receipts": [{"period": 5, "quantity": 6}, {"period": 9, "quantity": 4}],
        "lead_time": {
            "nominal": 2,
            "max_early": [1, 1, 0, 0, 2, 2, 0, 2],
            "max_late": [0, 1, 2, 0, 2, 0, 0, 2],
        },
    }
    request = {"criterion": "r_star", "cost_budget": solved(item, criterion="min_max", gap=1e-6).objective}
    result, search = (solved(item, **request, method=method, gap=1e-6) for method in ("mip", "auto"))
    (value,), (worst,) = Listing(item).score([result.plan.quantities], request)
    assert (result.status, result.objective, value) == (
        "optimal",
        *[pytest.approx(search.objective, rel=1e-5)] * 2,
    )
    assert worst <= request["cost_budget"] * (1 + 1e-8)


@pytest.mark.parametrize("below", [0, 2e-10, 5e-10, 9e-10])
def test_a_budget_that_is_met_only_by_rounding_rules_out_no_equal_plan(below):
    item = {"demand": [40, 40, 0, 10, 20], "holding_cost": 3, "backorder_cost": 2}
    item["lead_time"] = {"nominal": 1, "max_late": 1, "max_early": 1}
    result = solved(item, criterion="r_star", cost_budget=310 * (1 - below))
    assert (result.status, result.cost_budget_met, result.objective) == ("optimal", True, pytest.approx(120))


@pytest.mark.parametrize("size", [1e5 / 3, 2e5 / 3, 1 / 7])
@pytest.mark.parametrize("rule", [[], ["min_order"]])
@pytest.mark.parametrize("asked", [{"criterion": "nominal"}, {"criterion": "r_star", "cost_budget": 5205}])
def test_a_capacity_with_more_digits_than_the_grid_is_used_in_full(size, rule, asked):
    item = {
        "demand": [size] * 52,
        "capacity": size,
        "setup_cost": 100,
        "holding_cost": 1,
        "backorder_cost": 1e6,
    }
    result = solved(item | dict.fromkeys(rule, size) | {"lead_time": {"nominal": 0}}, **asked)
    assert (result.status, result.objective, result.warnings) == ("optimal", 5200, [])
    assert result.plan.quantities == [size] * 52


def test_small_capacities_beside_a_huge_one_are_used_in_full():
    sizes = [1e9, 1 / 3, 1 / 3]
    item = {
        "demand": sizes,
        "capacity": sizes,
        "holding_cost": 1,
        "backorder_cost": 1e6,
        "lead_time": {"nominal": 0},
    }
    assert solved(item, criterion="nominal").plan.quantities == sizes


@pytest.mark.parametrize("seed", range(2400, 2430))
def test_rounding_never_keeps_a_small_search_going(seed):
    draw = random.Random(seed)
    item = draw_instance(draw, 6) | {"backorder_cost": 1e6}
    assert solved(item, **draw_request(draw, "r_star"), cost_budget_ratio=1).stop_reason in (
        "gap",
        "precision",
    )


@pytest.mark.parametrize("std", [1e-9, 1e-6])
def test_a_tiny_forecast_error_gives_scip_no_infinite_number(std, capfd):
    item = {
        "order_periods": 3,
        "demand": [1, 6, 6, 3, 4, 4],
        "demand_std": std,
        "holding_cost": [1.02e-6, 1.2e-6, 8.1e-7, 6.5e-7, 2.8e-7, 1.79e-6],
        "backorder_cost": 0,
        "setup_cost": 3e-5,
        "unit_cost": 1.86e-6,
        "capacity": [0, 0, 2],
        "lead_time": {"nominal": 0, "max_late": [0, 0, 1]},
    }
    result = solved(item, criterion="r_star", cost_budget_ratio=1.5, method="mip")
    assert (result.status, result.plan.orders, result.objective) == ("optimal", [], pytest.approx(0))
    assert capfd.readouterr().err == ""


def min_max_by_mip(item, build):
    lattice = Lattice(Instance.model_validate(item))
    objective = objective_of(lattice, SolveRequest(criterion="min_max", uncertainty=COUNT))
    incumbent = Incumbent(objective, Grid(lattice), 1e-6, [])
    solve_by_mip(build, solve_by_search, incumbent, Clock(time.monotonic() + 600, lambda: False, 2**29))
    return incumbent


@pytest.mark.parametrize(
    "refused",
    [
        lambda form: form.require(1e30 * form.quantities[0] <= 1),
        lambda form: form.model.setObjective(1e30 * form.quantities[0]),
        lambda form: form.model.setParam("limits/gap", -1),
    ],
    ids=["row", "objective", "setting"],
)
def test_the_search_finishes_a_model_that_scip_refuses(refused, capfd):
    item = generate_instance(8, kind="steady").model_dump()
    incumbent = min_max_by_mip(item, refused)
    assert "ERROR" in capfd.readouterr().err
    optimum = solved(item, criterion="min_max", uncertainty=COUNT, gap=1e-6, method="mip").objective
    assert (incumbent.is_proven, incumbent.value) == (True, pytest.approx(optimum, rel=1e-5))


def test_a_fault_in_a_model_is_not_taken_for_one_of_scip():
    with pytest.raises(IndexError):
        min_max_by_mip(generate_instance(8, kind="steady").model_dump(), lambda form: form.quantities[8])


def test_a_max_stock_with_more_digits_than_the_grid_is_reached_and_not_passed():
    item = {
        "order_periods": 2,
        "first_demand_period": 5,
        "demand": [0.666666666666667, 1, 2, 2],
        "demand_std": [0.1, 0.000333333, 0, 16.666666666666664],
        "holding_cost": 0,
        "backorder_cost": [26.04, 4.5, 0.0003339, 41.37],
        "setup_cost": 1,
        "unit_cost": 4.74,
        "max_stock": 0,
        "lead_time": {"nominal": 1, "probabilities": {"1": 1, "0": 1e-9}},
    }
    result = solved(item, criterion="min_max")
    assert (result.status, sum(result.plan.quantities)) == ("optimal", 0.666666666666667)


def test_orders_of_a_long_minimum_may_fill_max_stock_exactly():
    item = {"demand": [1e5 / 3] * 12, "min_order": 1e5 / 3, "max_stock": 0, "setup_cost": 1}
    item |= {"holding_cost": 1, "backorder_cost": 9, "lead_time": {"nominal": 0}}
    assert solved(item, criterion="nominal").plan.quantities == pytest.approx(item["demand"], rel=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_cleaned_on_a_rounded_grid_obeys_every_rule_to_the_last_digit(seed):
    draw = random.Random(seed)
    third = draw.choice([1, 1e5]) / 3
    item = Instance(
        demand=[third * draw.randint(1, 3) for _ in range(6)],
        holding_cost=1,
        backorder_cost=9,
        capacity=third * draw.choice([2, 9]),
        min_order=third * draw.randint(0, 2),
        max_stock=third * draw.randint(0, 2),
        lead_time={"nominal": 0},
    )
    lattice = Lattice(item)
    grid = Grid(lattice)
    for _ in range(20):
        wanted = np.cumsum([0, *(third * draw.randint(0, 4) for _ in range(6))])
        quantities = grid.clean(grid.steps_of(wanted)).quantities
        placed = quantities > 0
        assert all(running_totals(quantities)[1:][placed] <= lattice.highest_totals()[placed])
        assert all(item.min_order <= quantity <= item.capacity for quantity in quantities[placed])
