"""The best plan for a request."""

import math
import time
from dataclasses import replace
from functools import cache

from solver_core.control import Control
from solver_core.costs.precision import PRECISION
from solver_core.evaluate import assess
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.incumbent import progress
from solver_core.methods.stages import Stages
from solver_core.problem.instance import Instance
from solver_core.problem.limits import check_instance, check_request, lattice_bytes
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.scenarios.distribution import sampling_seconds
from solver_core.scenarios.lattice import Lattice, running_totals
from solver_core.textbook import textbook_view

_UNWATCHED = Control()


def solve(instance: Instance, request: SolveRequest, control: Control = _UNWATCHED) -> SolveResult:
    """A plan, what it can cost, and how far from optimal it is at most.

    `instance` is the item, and `request` says by which criterion and how exactly to plan it. `control` has
    the limits, and callbacks for progress and cancelling. Raises pydantic's `ValidationError` if the request
    does not fit the instance or the limits.

    >>> lead_time = {"nominal": 1, "max_late": 1}
    >>> item = Instance(demand=[0, 0, 10], holding_cost=1, backorder_cost=5, lead_time=lead_time)
    >>> solve(item, SolveRequest(criterion="min_max")).plan.quantities
    [10.0, 0.0]
    """
    check_instance(instance, control.limits)
    check_request(instance, request, control.limits)
    warm_up()
    return _solve(instance, request, control)


def _solve(instance: Instance, request: SolveRequest, control: Control) -> SolveResult:
    started = time.monotonic()
    lattice = Lattice(instance)
    seconds = max(request.time_limit - sampling_seconds(lattice, request.samples), request.time_limit / 2)
    taken = lattice_bytes(instance, request.worst_set(instance), request.best_set(instance))
    clock = Clock(
        deadline=started + seconds,
        cancelled=control.cancelled,
        memory_bytes=control.limits.memory_mb * 2**20 - taken,
        patience=request.patience or math.inf,
    )
    planned = Lattice(textbook_view(instance)) if request.textbook_safety_stock else lattice
    stages = Stages(planned, request, clock, control.on_progress)
    found = stages.run()
    quantities = found.incumbent.plan.quantities
    last_call = replace(clock, deadline=started + 1.05 * request.time_limit + 0.3)
    assessment = assess(lattice, quantities, request, stages.cost_budget, last_call.has_time)
    value = found.incumbent.objective.score(quantities, running_totals(quantities)).value
    proof = progress(value, found.incumbent.bound)
    # A cost budget that is not settled leaves the answer open, however small its own gap is.
    is_optimal = proof.gap <= max(request.gap, PRECISION) and not stages.doubts
    reasons = [found.stop_reason, *(doubt.stop_reason for doubt in stages.doubts), "precision"]
    return SolveResult(
        **dict(assessment)
        | {"warnings": [*(doubt.warning for doubt in stages.doubts), *assessment.warnings]},
        **dict(proof),
        criterion=request.criterion,
        status="optimal" if is_optimal else "feasible",
        stop_reason="gap" if is_optimal else next(reason for reason in reasons if reason != "gap"),
        method=found.method,
        seconds=time.monotonic() - started,
    )


@cache
def warm_up() -> None:
    """Compiles the solver, or loads it from its cache. The first solve does so before its clock starts."""
    demand = [8, 6, 5, 3, 3, 1, 1, 1]
    lead_time = {"nominal": 1, "max_late": 2}
    item = {"demand": demand, "holding_cost": 1, "backorder_cost": 4, "setup_cost": 6, "lead_time": lead_time}
    request = SolveRequest(criterion="r_star", cost_budget_ratio=1.02, time_limit=3600, gap=0, samples=10)
    _solve(Instance.model_validate(item), request, _UNWATCHED)
    # Enough late receipts that their amounts are merged.
    receipts = [{"period": 1, "quantity": 2**size / 100, "delays": {"0": 1, "1": 1}} for size in range(7)]
    real_item = Instance.model_validate(item | {"demand_std": 1, "scheduled_receipts": receipts})
    _solve(real_item, SolveRequest(criterion="expected", samples=10), _UNWATCHED)
