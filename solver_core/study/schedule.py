"""Which solves of a study can start, and what each one asks."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from pydantic import ValidationError

from solver_core.problem.fields import LARGEST_COST, refusal
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request
from solver_core.problem.requests import PlanRequest, SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.problem.study import MOST_PLANS, StudyRequest
from solver_core.problem.uncertainty import ALL
from solver_core.study.points import FRONTIER_END, Point, StudyPoints

# The solves that have ended, by label: whether each gave a plan.
Ended = Mapping[str, bool]

_SHARED_SECONDS = 180.0
_LONGEST_SHARE = 60.0
# A solve waits for the neighbour that it starts from. Chains are cut, so that many workers can still help.
_LONGEST_CHAIN = 5


class Schedule:
    """The solves of a study, by label. It holds no state, and reads a result only to build a request.

    A solve's *inputs* are the solves that its cost budget is worked out from: it cannot run without their
    plans. It starts from the plan of its *neighbour*, if that has one. For R* that is the solve with the next
    tighter cost budget over the same scenarios, and for min-max the one over all scenarios. Either plan does
    at least as well in the looser problem, and is often the best one known for it.
    """

    def __init__(self, instance: Instance, request: StudyRequest, limits: Limits) -> None:
        points = StudyPoints(instance, request, limits)
        self._frontier_steps = points.frontier_steps
        self._shared = _shared_request(points, request, limits)
        self._points = {point.label: point for point in points.distinct}
        self._inputs = {
            label: [points.solved_as(needed).label for needed in _inputs(point)]
            for label, point in self._points.items()
        }
        self._neighbours = _neighbours(points)

    def ready(self, ended: Ended) -> list[str]:
        """Every solve that need not wait, started or not. The study is over once all of these have ended."""
        possible = self._possible(ended)
        waiting = set(possible).difference(ended)
        return [
            label
            for label in possible
            if label in ended or waiting.isdisjoint([*self._inputs[label], self._neighbours.get(label)])
        ]

    def total(self, ended: Ended) -> int:
        """The number of solves. Those that need an input which gave no plan do not count."""
        return len(self._possible(ended))

    def request(self, label: str, result_of: Callable[[str], SolveResult | None]) -> SolveRequest:
        """What a ready solve asks. `result_of` gives a solve's result by label, or None if it has none."""
        point = self._points[label]
        fields = dict(self._shared) | {
            "criterion": point.criterion,
            "uncertainty": point.uncertainty,
            "safety_lead_time": point.safety_lead_time,
            "textbook_safety_stock": point.textbook_safety_stock,
            "cost_budget": point.cost_budget,
        }
        if point.pessimism:
            fields["pessimism"] = point.pessimism
        start = result_of(self._neighbours[label]) if label in self._neighbours else None
        if inputs := [result for needed in self._inputs[label] if (result := result_of(needed))]:
            fields["cost_budget"] = min(self._cost_budget(point, inputs), LARGEST_COST)
            # At ratio 1 the min-max plan may be the only one within the cost budget.
            if start is None or start.is_fallback:
                start = inputs[0]
        if start:
            fields["start_quantities"] = start.plan.quantities
        fields["no_cost_budget"] = fields["cost_budget"] is None
        return SolveRequest.model_validate(fields)

    def _possible(self, ended: Ended) -> list[str]:
        return [
            label
            for label, inputs in self._inputs.items()
            if all(ended.get(needed, True) for needed in inputs)
        ]

    def _cost_budget(self, point: Point, inputs: list[SolveResult]) -> float:
        lowest = inputs[0].worst.cost
        if point.ratio is not None:
            return point.ratio * lowest
        assert point.frontier_point
        highest = max(inputs[-1].worst.cost, lowest)
        share = (point.frontier_point - 1) / self._frontier_steps
        # Equal ratios, not equal amounts: the front bends most near its safe end.
        return lowest * float((highest / lowest) ** share) if lowest else highest * share


def check_study(instance: Instance, request: StudyRequest, limits: Limits) -> None:
    """Raises `ValidationError` for a study that is past the limits, on a checked instance.

    What the request leaves out gives way to the limits, and is never refused.
    """
    points = StudyPoints(instance, request, limits)
    if (count := len(points.shown)) > MOST_PLANS:
        named = ("cost_budget_ratios", "budgets", "frontier_points")
        field = next((name for name in named if getattr(request, name)), "budgets")
        advice = "give fewer budgets, cost_budget_ratios or frontier_points"
        raise refusal(field, f"the study has {count} plans; the limit is {MOST_PLANS}, so {advice}")
    shared = _shared_request(points, request, limits)
    if "samples" in request.model_fields_set:
        shared = shared.model_copy(update={"samples": request.samples})
    check_request(instance, shared, limits)
    for scenarios in dict.fromkeys(point.uncertainty for point in points.shown):
        try:
            check_request(instance, PlanRequest(uncertainty=scenarios, samples=shared.samples), limits)
        except ValidationError as error:
            # A set that the request did not ask for is that of the instance's own R* plan.
            asked = scenarios.budget in (request.budgets or ())
            field = "budgets" if asked else "instance.defaults.uncertainty.budget"
            raise refusal(field, f"{scenarios.budget} {error.errors()[0]['msg']}") from None


def _shared_request(points: StudyPoints, request: StudyRequest, limits: Limits) -> SolveRequest:
    """The fields that all of a study's solves have in common."""
    searches = sum(point.rule.weighs_worst or point.rule.needs_cost_budget for point in points.distinct)
    share = min(round(_SHARED_SECONDS / searches, 1), _LONGEST_SHARE, limits.max_time_limit)
    return SolveRequest(
        criterion="nominal",
        uncertainty=ALL,
        time_limit=request.time_limit or share,
        patience=request.patience,
        gap=request.gap,
        samples=min(request.samples, limits.max_samples),
        seed=request.seed,
    )


def _inputs(point: Point) -> list[Point]:
    if point.basis:
        return [Point("min_max", point.basis)]
    if point.frontier_point == 1:
        return [Point("min_max")]
    return [Point("min_max"), FRONTIER_END] if point.frontier_point else []


def _neighbours(points: StudyPoints) -> dict[str, str]:
    """By label, the solve that each one starts from. Points are shown by rising cost budget."""
    chains: dict[object, list[str]] = defaultdict(list)
    for point in points.shown:
        if point.frontier_point or point.ratio is not None:
            chains["frontier" if point.frontier_point else point.uncertainty].append(
                points.solved_as(point).label
            )
    tighter = {
        label: chain[place - 1]
        for chain in chains.values()
        for place, label in enumerate(chain)
        if place % _LONGEST_CHAIN
    }
    widest = points.solved_as(Point("min_max"))
    narrower = [point for point in points.distinct if point.rule.worst and point != widest]
    return tighter | {point.label: widest.label for point in narrower}
