"""Which solves a study needs, given those that have ended."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from solver_core.problem.fields import LARGEST_COST, refusal
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request
from solver_core.problem.requests import PlanRequest, SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.problem.study import MOST_PLANS, StudyRequest
from solver_core.problem.uncertainty import ALL
from solver_core.study.grid import FRONTIER_END, Grid, Point

# By label. None is a solve that failed, or was cancelled before it had a plan.
Finished = Mapping[str, SolveResult | None]

_SHARED_SECONDS = 180.0
_LONGEST_SHARE = 60.0


@dataclass(frozen=True)
class StudySolves:
    """`ready` holds every solve whose inputs are known, ended or not; `total` adds those still waiting.

    The study is over once all of `ready` has ended: a solve whose input failed leaves `total`.
    """

    ready: dict[str, SolveRequest]
    total: int


def check_study(instance: Instance, request: StudyRequest, limits: Limits) -> None:
    """Raises `ValidationError` for a study that is past the limits, on a checked instance."""
    grid = Grid(instance, request)
    if len(grid.points) > MOST_PLANS:
        named = ("cost_budget_ratios", "budgets", "frontier_points")
        field = next((name for name in named if getattr(request, name)), "budgets")
        advice = "give fewer budgets, cost_budget_ratios or frontier_points"
        raise refusal(
            field, f"the study has {len(grid.points)} plans; the limit is {MOST_PLANS}, so {advice}"
        )
    check_request(instance, _common_request(grid, request), limits)
    for scenarios in dict.fromkeys(point.uncertainty for point in grid.points):
        try:
            check_request(instance, PlanRequest(uncertainty=scenarios, samples=request.samples), limits)
        except ValidationError as error:
            raise refusal("budgets", f"{scenarios.budget} {error.errors()[0]['msg']}") from None


def study_solves(instance: Instance, request: StudyRequest, finished: Finished) -> StudySolves:
    """A label that is ready keeps its request, however `finished` grows."""
    grid = Grid(instance, request)
    common = _common_request(grid, request)
    ready, total = {}, 0
    for point in grid.distinct():
        labels = [grid.solved_as(needed).label for needed in _inputs(point)]
        inputs = [result for label in labels if (result := finished.get(label))]
        if len(inputs) == len(labels):
            ready[point.label] = _request(instance, grid, point, common, inputs)
        total += all(finished.get(label, True) for label in labels)
    return StudySolves(ready, total)


def _inputs(point: Point) -> list[Point]:
    if point.basis:
        return [Point("min_max", point.basis)]
    if point.frontier_point == 1:
        return [Point("min_max")]
    return [Point("min_max"), FRONTIER_END] if point.frontier_point else []


def _common_request(grid: Grid, request: StudyRequest) -> SolveRequest:
    hard = sum(point.criterion in ("min_max", "r_star", "hurwicz") for point in grid.distinct())
    return SolveRequest(
        criterion="nominal",
        uncertainty=ALL,
        time_limit=request.time_limit or min(round(_SHARED_SECONDS / hard, 1), _LONGEST_SHARE),
        gap=request.gap,
        samples=request.samples,
        seed=request.seed,
    )


def _request(
    instance: Instance, grid: Grid, point: Point, common: SolveRequest, inputs: list[SolveResult]
) -> SolveRequest:
    own: dict[str, object] = {
        "criterion": point.criterion,
        "uncertainty": point.uncertainty,
        "safety_lead_time": point.safety_lead_time,
        "cost_budget": point.cost_budget,
    }
    if point.pessimism:
        own["pessimism"] = point.pessimism
    if inputs:
        own["cost_budget"] = min(_cost_budget(point, grid.frontier_points, inputs), LARGEST_COST)
        # At ratio 1 the min-max plan may be the only one within the budget.
        own["start_quantities"] = inputs[0].plan.quantities
    if point.criterion == "expected" and PlanRequest().budget_amount(instance) is not None:
        # A request that names no budget would be capped by the instance's own.
        own["cost_budget"] = LARGEST_COST
    return SolveRequest.model_validate({**dict(common), **own})


def _cost_budget(point: Point, steps: int, inputs: list[SolveResult]) -> float:
    lowest = inputs[0].worst.cost
    if point.ratio is not None:
        return point.ratio * lowest
    assert point.frontier_point
    highest, share = max(inputs[-1].worst.cost, lowest), (point.frontier_point - 1) / steps
    # Equal ratios, not equal amounts: the front bends most near its safe end.
    return lowest * float((highest / lowest) ** share) if lowest else highest * share
