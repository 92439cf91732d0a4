"""Compare a study's plans: duplicates, the Pareto front, savings and three picks."""

from collections.abc import Mapping
from math import isclose

import numpy as np

from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.results import Distribution, PlanWarning, SolveResult
from solver_core.problem.study import MissingPlan, Picks, Saving, StudyPlan, StudyRequest, StudyResult
from solver_core.study.points import MOST_SAFETY_LEAD_TIMES, NOMINAL, TEXTBOOK, Point, StudyPoints
from solver_core.textbook import textbook_safety_stock

Solved = dict[Point, SolveResult]

# Relative differences that are only rounding, in a cost and in a quantity.
_SAME_COST = 1e-9
_SAME_QUANTITY = 1e-7


def study_result(
    instance: Instance,
    request: StudyRequest,
    finished: Mapping[str, SolveResult | None],
    job_ids: Mapping[str, str],
    limits: Limits,
) -> StudyResult:
    """Ranks the plans in `finished`, by label, which may be any part of the study."""
    points = StudyPoints(instance, request, limits)
    labels = {point: points.solved_as(point).label for point in points.shown}
    solved = _levelled({point: result for point, label in labels.items() if (result := finished.get(label))})
    paddings = {point: solved[point] for point in solved if point.rule.padded and point != TEXTBOOK}
    padded = _lowest(paddings, "mean")
    originals = _originals(solved)
    plans = [_plan(point, solved, padded, originals[point], job_ids.get(labels[point])) for point in solved]
    missing = [
        MissingPlan(label=point.label, job_id=job_ids.get(label))
        for point, label in labels.items()
        if point not in solved
    ]
    return StudyResult(
        plans=plans,
        picks=_picks(solved),
        best_safety_lead_time=padded.safety_lead_time if padded else None,
        safety_stock=textbook_safety_stock(instance) if TEXTBOOK in solved else None,
        missing=missing,
        warnings=_warnings(points, plans),
    )


def _levelled(solved: Solved) -> Solved:
    """Makes extremes that differ only by rounding equal, or a last digit could put a plan on the front."""
    lows = sorted(result.distribution.min for result in solved.values())
    highs = sorted((result.distribution.max for result in solved.values()), reverse=True)
    levelled = {}
    for point, result in solved.items():
        spread = result.distribution
        ends = {
            "min": next(cost for cost in lows if isclose(cost, spread.min, rel_tol=_SAME_COST)),
            "max": next(cost for cost in highs if isclose(cost, spread.max, rel_tol=_SAME_COST)),
        }
        levelled[point] = result.model_copy(update={"distribution": spread.model_copy(update=ends)})
    return levelled


def _plan(
    point: Point, solved: Solved, padded: Point | None, original: Point, job_id: str | None
) -> StudyPlan:
    result = solved[point]
    # A solve stored by version 1.0 can carry a cost budget that its point never asked for.
    capped = point.rule.needs_cost_budget
    own = result.distribution
    if not capped:
        own = own.model_copy(update={"over_budget_probability": None})
    return StudyPlan(
        label=point.label,
        job_id=job_id,
        criterion=point.criterion,
        uncertainty=point.uncertainty,
        safety_lead_time=point.safety_lead_time,
        textbook_safety_stock=point.textbook_safety_stock,
        pessimism=point.pessimism,
        cost_budget_ratio=point.ratio,
        cost_budget=result.cost_budget if capped else None,
        cost_budget_met=result.cost_budget_met if capped else None,
        frontier_point=point.frontier_point,
        status=result.status,
        stop_reason=result.stop_reason,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        plan=result.plan,
        distribution=own,
        service=result.service,
        pareto=not any(_beats(other.distribution, own) for other in solved.values()),
        duplicate_of=None if original == point else original.label,
        saving_vs_nominal=_saving(own, solved.get(NOMINAL)),
        saving_vs_safety_lead_time=_saving(own, solved[padded] if padded else None),
        saving_vs_safety_stock=_saving(own, solved.get(TEXTBOOK)),
        warnings=result.warnings,
    )


def _originals(solved: Solved) -> dict[Point, Point]:
    """For each point, the first one with the same quantities."""
    points = list(solved)
    plans = np.array([result.plan.quantities for result in solved.values()])
    originals = {}
    for place, point in enumerate(points):
        same = np.abs(plans[: place + 1] - plans[place]) <= _SAME_QUANTITY * plans[place]
        originals[point] = points[same.all(axis=1).argmax()]
    return originals


def _beats(one: Distribution, other: Distribution) -> bool:
    return one.min <= other.min and one.max <= other.max and (one.min < other.min or one.max < other.max)


def _saving(own: Distribution, rival: SolveResult | None) -> Saving | None:
    if rival is None:
        return None
    fields = {}
    for statistic in ("min", "mean", "max"):
        theirs = getattr(rival.distribution, statistic)
        fields[statistic] = saved = theirs - getattr(own, statistic)
        fields[f"{statistic}_percent"] = 100 * saved / theirs if theirs > 1e-100 else None
    return Saving(**fields)


def _lowest(solved: Solved, *statistics: str) -> Point | None:
    """The first plan that is lowest by the first statistic; the others break ties."""
    points = list(solved)
    for statistic in statistics:
        costs = {point: getattr(solved[point].distribution, statistic) for point in points}
        least = min(costs.values(), default=0)
        points = [point for point in points if isclose(costs[point], least, rel_tol=_SAME_COST)]
    return points[0] if points else None


def _picks(solved: Solved) -> Picks | None:
    safest = _lowest(solved, "max", "min", "mean")
    lowest_mean = _lowest(solved, "mean", "max", "min")
    hopeful = _lowest(solved, "min", "max", "mean")
    if not (safest and lowest_mean and hopeful):
        return None
    return Picks(safest=safest.label, lowest_mean=lowest_mean.label, most_hopeful=hopeful.label)


def _warnings(points: StudyPoints, plans: list[StudyPlan]) -> list[PlanWarning]:
    messages = {}
    if absent := len(points.shown) - len(plans):
        messages["incomplete_study"] = (
            f"The study lacks {absent} of its {len(points.shown)} plans, because it was stopped or a solve "
            "failed. The front, the savings and the picks compare only the plans that finished."
        )
    if gaps := [plan.gap for plan in plans if plan.status != "optimal"]:
        messages["not_proven_optimal"] = (
            f"The search stopped short of proof for {len(gaps)} of {len(plans)} plans. Their costs are "
            f"exact, but better plans may exist; the widest gap is {max(gaps):.2%}."
        )
    if points.most_late > MOST_SAFETY_LEAD_TIMES:
        messages["safety_lead_times_thinned"] = (
            f"Orders can be up to {points.most_late} periods late; {MOST_SAFETY_LEAD_TIMES} evenly spaced "
            "safety lead times were tried, and one between them may do a little better."
        )
    return [PlanWarning(code=code, message=message) for code, message in messages.items()]
