"""What a given plan can cost."""

import time
from collections.abc import Callable

import numpy as np

from solver_core.compiled import Floats, Ints
from solver_core.costs.precision import allowance
from solver_core.outlook.open_orders import open_order_risks
from solver_core.outlook.stock import service_of, stock_range, tidy
from solver_core.plan_warnings import plan_warnings
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_instance, check_request
from solver_core.problem.requests import EvaluateRequest, PlanRequest
from solver_core.problem.results import (
    ArrivalDates,
    ArrivalWindow,
    Assessment,
    EvaluateResult,
    Order,
    Outcome,
    Plan,
    PlanWarning,
)
from solver_core.scenarios.distribution import cost_distribution
from solver_core.scenarios.graph import best_scenario, scenario_graph, worst_scenario
from solver_core.scenarios.lattice import Lattice, running_totals
from solver_core.scenarios.law import Law

_DEFAULT_LIMITS = Limits()


def evaluate(
    instance: Instance,
    request: EvaluateRequest,
    limits: Limits = _DEFAULT_LIMITS,
    has_time: Callable[[], bool] = lambda: True,
) -> EvaluateResult:
    """The best, worst and nominal scenario of a plan, and its cost distribution.

    A plan that breaks a capacity or an order rule is costed as it is, with a warning.
    Sampling stops early, also with a warning, at the request's `time_limit`.

    Args:
        instance: The item.
        request: The plan's quantities, and the scenarios to cost it on.
        limits: How large both may be. Past them, pydantic's `ValidationError` is raised.
        has_time: Stops the sampling too, once it returns false.

    >>> lead_time = {"nominal": 1, "max_late": 1}
    >>> item = Instance(demand=[0, 10], holding_cost=1, backorder_cost=5, lead_time=lead_time)
    >>> evaluate(item, EvaluateRequest(quantities=[10])).worst.cost
    50.0
    """
    check_instance(instance, limits)
    check_request(instance, request, limits)
    deadline = time.monotonic() + min(request.time_limit, limits.max_time_limit)
    assessment = assess(
        Lattice(instance),
        np.array(request.quantities),
        request,
        cost_budget=request.budget_amount(instance),
        has_time=lambda: time.monotonic() < deadline and has_time(),
    )
    return EvaluateResult(**dict(assessment))


def assess(
    lattice: Lattice,
    quantities: Floats,
    request: PlanRequest,
    cost_budget: float | None,
    has_time: Callable[[], bool],
) -> Assessment:
    """Costs a plan from its quantities alone, whatever a solver believed about it."""
    instance = lattice.instance
    totals = running_totals(quantities)
    cell_costs = lattice.stock_cost.of_cells(totals)
    best = best_scenario(lattice, scenario_graph(lattice, request.best_set(instance)), cell_costs)
    worst = worst_scenario(lattice, scenario_graph(lattice, request.worst_set(instance)), cell_costs)
    worst_outcome = _outcome(lattice, quantities, totals, worst.arrivals)
    close_probability = Law(lattice).close_probability
    service = service_of(lattice, totals, close_probability)
    stock = stock_range(lattice, totals, close_probability)
    open_orders = open_order_risks(lattice, totals, close_probability, has_time)
    # Last, because sampling takes whatever time is left.
    distribution = cost_distribution(
        lattice, totals, lattice.order_cost.of_plan(quantities), request, cost_budget, has_time
    )
    warnings = plan_warnings(lattice, quantities, totals)
    if instance.late_receipts and not open_orders:
        message = "The time limit or a cancel left no time to judge each open order. The costs include them."
        warnings.append(PlanWarning(code="open_orders_not_judged", message=message))
    if (sampled := sum(distribution.histogram.counts)) < request.samples:
        message = (
            f"Sampling was stopped after {sampled:,} of {request.samples:,} samples, by the time limit or a "
            "cancel. Only the quantiles, the histogram and the chance of passing the cost budget rest on it."
        )
        warnings.append(PlanWarning(code="fewer_samples", message=message))
    return Assessment(
        cost_budget=cost_budget,
        cost_budget_met=None if cost_budget is None else worst_outcome.cost <= allowance(cost_budget),
        plan=_plan(lattice, quantities),
        best=_outcome(lattice, quantities, totals, best.arrivals),
        worst=worst_outcome,
        nominal=_outcome(lattice, quantities, totals, lattice.nominal),
        distribution=distribution,
        warnings=warnings,
        service=service,
        stock=stock,
        open_orders=open_orders,
        averaged_over=_averaged_over(instance),
    )


def _averaged_over(instance: Instance) -> list[str]:
    sources = {"demand": instance.has_forecast_error, "open_orders": instance.late_receipts}
    return [source for source, is_uncertain in sources.items() if is_uncertain]


def _outcome(lattice: Lattice, quantities: Floats, totals: Floats, arrivals: Ints) -> Outcome:
    holding, backorder = lattice.stock_cost.parts(lattice.closed_cells(arrivals), totals)
    parts = {
        "setup": lattice.order_cost.of_setups(quantities),
        "production": lattice.order_cost.of_goods(quantities),
        "holding": float(holding.sum()),
        "backorder": float(backorder.sum()),
    }
    return Outcome(
        cost=sum(parts.values()),
        lead_times=(arrivals - np.arange(1, lattice.orders + 1)).tolist(),
        net_stock=tidy(lattice.net_stock(totals, arrivals)),
        **parts,
    )


def _plan(lattice: Lattice, quantities: Floats) -> Plan:
    prices = lattice.order_cost.list_prices(quantities)
    placed = np.flatnonzero(quantities).tolist()
    orders = [_order(lattice, index, quantities[index], prices[index]) for index in placed]
    return Plan(quantities=quantities.tolist(), orders=orders)


def _order(lattice: Lattice, index: int, quantity: float, unit_cost: float) -> Order:
    window = ArrivalWindow(
        earliest=int(lattice.earliest[index]),
        nominal=int(lattice.nominal[index]),
        latest=int(lattice.latest[index]),
    )
    calendar = lattice.instance.calendar
    return Order(
        period=index + 1,
        quantity=quantity,
        unit_cost=unit_cost,
        arrival=window,
        order_date=calendar and calendar.date_of(index + 1),
        arrival_dates=calendar
        and ArrivalDates(**{name: calendar.date_of(period) for name, period in window}),
    )
