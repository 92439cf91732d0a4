"""Refusals that need both the instance and the request, made before any work starts."""

from dataclasses import dataclass
from typing import TypeVar

from solver_core.problem.fields import Model, refusal, spread
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, PlanRequest, SolveRequest
from solver_core.problem.uncertainty import ALL, Uncertainty

# What the arrays of a solve take, for each cell of the lattice and each state of a scenario graph.
_BYTES_PER_CELL = 700
_BYTES_PER_STATE = 50
# What a cell takes more if its cost has many pieces, from a forecast error or from late receipts.
_BYTES_PER_AVERAGED_CELL = 5_000
# Averaging over late receipts cannot be stopped halfway, and this many take some twenty seconds.
_MOST_OVERDUE_PERIODS = 50_000

Request = TypeVar("Request", bound=Model)


@dataclass(frozen=True)
class Limits:
    """How large a request may be. `memory_mb` is what one solve may hold, beside Python and its libraries."""

    max_periods: int = 1_000
    max_samples: int = 1_000_000
    max_time_limit: float = 3_600
    memory_mb: int = 640


def with_defaults_lowered(request: Request, limits: Limits) -> Request:
    """The request, with each default that is past a limit lowered to it. What the caller gave stays."""
    lowered = {}
    for field, most in (("time_limit", limits.max_time_limit), ("samples", limits.max_samples)):
        if field not in request.model_fields_set and (getattr(request, field) or 0) > most:
            lowered[field] = most
    return request.model_copy(update=lowered) if lowered else request


def check_instance(instance: Instance, limits: Limits) -> None:
    """Raises `ValidationError` for an instance past the limits."""
    most = limits.max_periods
    sizes = {
        "demand": len(instance.demand),
        "first_demand_period": instance.first_demand_period - 1,
        "order_periods": instance.order_count,
    }
    for field, size in sizes.items():
        if size > most:
            raise refusal(field, f"spans {size} periods; the limit is {most}")
    longest = max(period - order for order, period in enumerate(instance.arrivals().latest, 1))
    if longest > most:
        raise refusal("lead_time", f"can reach {longest} periods; the limit is {most}")
    _check_lattice(instance, ALL, "lead_time", limits)
    _check_overdue_periods(instance)


def _check_overdue_periods(instance: Instance) -> None:
    overdue = 0
    for receipt in instance.late_receipts:
        latest = receipt.period + max(map(int, receipt.delays or ()))
        first = max(receipt.period, instance.first_demand_period)
        overdue += max(min(latest, instance.last_demand_period + 1) - first, 0)
    if overdue > _MOST_OVERDUE_PERIODS:
        message = f"can be overdue for {overdue:,} periods in all; the limit is {_MOST_OVERDUE_PERIODS:,}"
        raise refusal("scheduled_receipts", f"{message}, so shorten their delays or use longer periods")


def check_request(instance: Instance, request: PlanRequest, limits: Limits) -> None:
    """Raises `ValidationError` for a request that is past the limits or does not fit a checked instance."""
    if request.samples > limits.max_samples:
        raise refusal("samples", f"the limit is {limits.max_samples}")
    _check_lattice(instance, request.worst_set(instance), "uncertainty.budget", limits)
    _check_lattice(instance, request.best_set(instance), "best_case_uncertainty.budget", limits)
    if isinstance(request, EvaluateRequest):
        _check_evaluation(instance, request, limits)
    if isinstance(request, SolveRequest):
        _check_solve(instance, request, limits)


def _check_time_limit(seconds: float, limits: Limits) -> None:
    if seconds > limits.max_time_limit:
        raise refusal("time_limit", f"the limit is {limits.max_time_limit:g} seconds")


def _check_evaluation(instance: Instance, request: EvaluateRequest, limits: Limits) -> None:
    # A caller who gives none is not refused for the default.
    if request.time_limit != EvaluateRequest.model_fields["time_limit"].default:
        _check_time_limit(request.time_limit, limits)
    _check_plan_length(instance, request.quantities, "quantities")


def _check_solve(instance: Instance, request: SolveRequest, limits: Limits) -> None:
    _check_time_limit(request.time_limit, limits)
    if request.start_quantities is not None:
        _check_plan_length(instance, request.start_quantities, "start_quantities")
    capped = request.has_budget(instance)
    if request.rule.needs_cost_budget and not capped:
        message = f"the criterion `{request.criterion}` needs cost_budget or cost_budget_ratio"
        raise refusal("cost_budget", message)
    if request.method == "dp" and (capped or request.rule.weighs_worst):
        raise refusal("method", "`dp` cannot weigh or cap the worst cost; use `auto` or `mip`")
    if request.method == "paper":
        _check_paper(instance, request)


def _check_paper(instance: Instance, request: SolveRequest) -> None:
    if request.rule.mean:
        raise refusal("method", f"the paper has no model for `{request.criterion}`; use `auto` or `mip`")
    beyond_paper = {
        "min_order": instance.min_order,
        "order_multiple": instance.order_multiple,
        "demand_std": instance.has_forecast_error,
        "delays": instance.late_receipts,
        "safety_stock": any(spread(instance.safety_stock, 1)),
        "max_stock": instance.max_stock is not None,
        "price_breaks": instance.price_breaks,
    }
    for field, is_used in beyond_paper.items():
        if is_used:
            raise refusal("method", f"the paper's model has no {field}; use `auto` or `mip`")


def _check_plan_length(instance: Instance, quantities: tuple[float, ...], field: str) -> None:
    if len(quantities) != instance.order_count:
        expected = f"{instance.order_count}, one per order period"
        raise refusal(field, f"has {len(quantities)} values; expected {expected}")


def _check_lattice(instance: Instance, uncertainty: Uncertainty, field: str, limits: Limits) -> None:
    # The other half is for the second scenario set, and for the search.
    needed = lattice_bytes(instance, uncertainty) / 2**20
    most = limits.memory_mb / 2
    if needed > most:
        message = f"its scenarios need up to {needed:,.0f} MiB of memory, and the limit is {most:,g}"
        raise refusal(
            field, f"{message}; use narrower windows, a smaller uncertainty budget or fewer periods"
        )


def lattice_bytes(instance: Instance, *sets: Uncertainty) -> int:
    """About the memory that an instance's cells take, with the graphs of these uncertainty sets."""
    is_averaged = instance.has_forecast_error or bool(instance.late_receipts)
    per_cell = _BYTES_PER_CELL + _BYTES_PER_AVERAGED_CELL * is_averaged
    return per_cell * _states(instance, ALL) + _BYTES_PER_STATE * sum(
        _states(instance, of) for of in set(sets)
    )


def _states(instance: Instance, uncertainty: Uncertainty) -> int:
    """An upper limit on the nodes of the scenario graph, cheap enough for a web request."""
    earliest, nominal, latest = instance.arrivals()
    nodes = sum(latest) - sum(earliest) + len(nominal) + max(latest[-1], instance.last_demand_period) + 1
    deviations = [max(n - e, la - n) for e, n, la in zip(earliest, nominal, latest, strict=True)]
    most = sum(deviations) if uncertainty.type == "total" else sum(map(bool, deviations))
    budget = uncertainty.budget
    return nodes if budget is None or budget >= most else nodes * (min(budget, most - budget) + 1)
