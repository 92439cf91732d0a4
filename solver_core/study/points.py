"""The points of a study: every plan that it will look for. They depend on no solve's outcome."""

from dataclasses import dataclass, replace
from math import ceil

from pydantic import ValidationError

from solver_core.problem.criteria import CRITERIA, Criterion, CriterionRule
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request
from solver_core.problem.requests import PlanRequest
from solver_core.problem.study import StudyRequest
from solver_core.problem.uncertainty import ALL, Uncertainty, UncertaintyType

MOST_SAFETY_LEAD_TIMES = 40
_RATIOS = (1.0, 1.1, 1.25)
_FRONTIER_POINTS = 5


@dataclass(frozen=True)
class Point:
    """One plan to find.

    Its cost budget, if any, is `ratio` times the min-max cost under `basis`, a step along the frontier, or
    the fixed amount `cost_budget`.
    """

    criterion: Criterion
    uncertainty: Uncertainty = ALL
    safety_lead_time: int = 0
    textbook_safety_stock: bool = False
    ratio: float | None = None
    basis: Uncertainty | None = None
    frontier_point: int | None = None
    cost_budget: float | None = None
    pessimism: float | None = None

    @property
    def rule(self) -> CriterionRule:
        return CRITERIA[self.criterion]

    @property
    def label(self) -> str:
        """Its name in results. A service finds a running study's solves by it, so it must never change."""
        if self == FRONTIER_END:
            return "frontier end"
        if self.frontier_point:
            return f"frontier {self.frontier_point}"
        if self.textbook_safety_stock:
            return "textbook safety stock"
        if self.safety_lead_time:
            return f"safety lead time {self.safety_lead_time}"
        if not (self.rule.best or self.rule.worst):
            return self.rule.label
        scenarios = self.uncertainty.type + ("" if self.uncertainty == ALL else f" {self.uncertainty.budget}")
        if not self.rule.needs_cost_budget:
            return f"{self.rule.label}, {scenarios}"
        cap = "own budget" if self.ratio is None else repr(abs(self.ratio)).removesuffix(".0")
        return f"{self.rule.label} {cap}, {scenarios}"


NOMINAL = Point("nominal")
TEXTBOOK = Point("nominal", textbook_safety_stock=True)
# Many plans may share the lowest best cost, and min-min returns any of them, however bad its worst cost.
# A little pessimism finds where the front really ends, so that no step is spent beyond it.
FRONTIER_END = Point("hurwicz", pessimism=0.01)


class StudyPoints:
    """A study's points, with the request's defaults filled in to suit the instance and the limits.

    Attributes:
        shown: Every point, in the order of the result.
        distinct: Those that are solved: the first of each group that poses the same problem.
        most_late: The most periods by which any order can be late.
        frontier_steps: The number of points along the front.
    """

    def __init__(self, instance: Instance, request: StudyRequest, limits: Limits) -> None:
        self._instance = instance
        self._request = request
        self._limits = limits
        earliest, nominal, latest = instance.arrivals()
        late = [last - due for due, last in zip(nominal, latest, strict=True)]
        reach = [max(due - first, by) for first, due, by in zip(earliest, nominal, late, strict=True)]
        # By type, the uncertainty budget that allows every scenario.
        self._most_deviation = {"count": sum(map(bool, reach)), "total": sum(reach)}
        self.most_late = max(late)
        self.frontier_steps = self._frontier_steps()
        self.shown = self._points()
        self._first = {self._problem(point): point for point in reversed(self.shown)}
        self.distinct = [point for point in self.shown if self.solved_as(point) == point]

    def solved_as(self, point: Point) -> Point:
        """The first point that poses the same problem: only that one is solved."""
        return self._first[self._problem(point)]

    def _problem(self, point: Point) -> Point:
        if point.frontier_point == 1:
            return Point("r_star", ratio=1.0, basis=ALL)
        basis = point.basis and self._plainest(point.basis)
        return replace(point, uncertainty=self._plainest(point.uncertainty), basis=basis)

    def _plainest(self, scenarios: Uncertainty) -> Uncertainty:
        """An uncertainty budget that cannot run out is the same as none."""
        unspent = scenarios.budget is None or scenarios.budget >= self._most_deviation[scenarios.type]
        return ALL if unspent else scenarios

    def _points(self) -> list[Point]:
        sets = self._sets()
        # The plans under `all` are the two ends of the front, so every study has them.
        ends = sets if ALL in map(self._plainest, sets) else [*sets, ALL]
        return [
            *(Point("nominal", safety_lead_time=periods) for periods in self._safety_lead_times()),
            *([TEXTBOOK] if self._has_textbook() else []),
            Point("expected"),
            *(Point("min_max", scenarios) for scenarios in ends),
            *(Point("min_min", scenarios) for scenarios in ends),
            *self._capped(sets),
            *(Point("r_star", frontier_point=step + 1) for step in range(self.frontier_steps)),
            *([FRONTIER_END] if self.frontier_steps > 1 else []),
        ]

    def _capped(self, sets: list[Uncertainty]) -> list[Point]:
        ratios = self._request.cost_budget_ratios
        points = []
        if ratios is None:
            ratios = _RATIOS if self._most_deviation["count"] else ()
            own = PlanRequest()
            if (amount := own.budget_amount(self._instance)) is not None:
                points.append(Point("r_star", own.worst_set(self._instance), cost_budget=amount))
        same = self._request.cost_budget_basis == "same"
        return points + [
            Point("r_star", scenarios, ratio=ratio, basis=scenarios if same else ALL)
            for ratio in sorted(set(ratios))
            for scenarios in sets
        ]

    def _safety_lead_times(self) -> list[int]:
        steps = min(self.most_late, MOST_SAFETY_LEAD_TIMES)
        return [0, *(round(step * self.most_late / steps) for step in range(1, steps + 1))]

    def _has_textbook(self) -> bool:
        if self._request.textbook_safety_stock is not None:
            return self._request.textbook_safety_stock
        instance = self._instance
        keeps_cushion = instance.service_level is not None or any(spread(instance.safety_stock, 1))
        return keeps_cushion or instance.has_forecast_error or bool(instance.late_receipts)

    def _frontier_steps(self) -> int:
        request = self._request
        if request.frontier_points is not None:
            return request.frontier_points
        own_points = request.budgets is not None or request.cost_budget_ratios is not None
        return 0 if own_points or not self._most_deviation["count"] else _FRONTIER_POINTS

    def _sets(self) -> list[Uncertainty]:
        own = PlanRequest().worst_set(self._instance)
        kind = self._request.uncertainty_type or ("count" if own.type == "all" else own.type)
        if kind == "all":
            return [ALL]
        if self._request.budgets is None:
            return self._default_sets(kind, own)
        sizes = sorted(set(self._request.budgets))
        return [Uncertainty(type=kind, budget=size) for size in sizes] or [ALL]

    def _default_sets(self, kind: UncertaintyType, own: Uncertainty) -> list[Uncertainty]:
        most = self._most_deviation[kind]
        sizes = {ceil(most / 4), ceil(most / 2), (own.budget or 0) if own.type == kind else 0}
        sets = (Uncertainty(type=kind, budget=size) for size in sorted(sizes) if 0 < size < most)
        return [*filter(self._fits_memory, sets), ALL]

    def _fits_memory(self, scenarios: Uncertainty) -> bool:
        try:
            check_request(self._instance, PlanRequest(uncertainty=scenarios, samples=1), self._limits)
        except ValidationError:
            return False
        return True
