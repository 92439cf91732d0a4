"""The points of a study, with the defaults filled in. They depend on no solve's outcome."""

from dataclasses import dataclass, replace
from math import ceil

from pydantic import ValidationError

from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request
from solver_core.problem.requests import Criterion, PlanRequest
from solver_core.problem.study import StudyRequest
from solver_core.problem.uncertainty import ALL, Uncertainty, UncertaintyType

MOST_SAFETY_LEAD_TIMES = 40
_RATIOS = (1.0, 1.1, 1.25)
_FRONTIER_POINTS = 5


@dataclass(frozen=True)
class Point:
    """One plan to find. Its cost budget, if any, is `ratio` times the min-max cost under `basis`, a step
    along the frontier, or a fixed amount."""

    criterion: Criterion
    uncertainty: Uncertainty = ALL
    safety_lead_time: int = 0
    ratio: float | None = None
    basis: Uncertainty | None = None
    frontier_point: int | None = None
    cost_budget: float | None = None
    pessimism: float | None = None

    @property
    def label(self) -> str:
        if self == FRONTIER_END:
            return "frontier end"
        if self.frontier_point:
            return f"frontier {self.frontier_point}"
        if self.safety_lead_time:
            return f"safety lead time {self.safety_lead_time}"
        if self.criterion in ("nominal", "expected"):
            return self.criterion
        kind, budget = self.uncertainty.type, self.uncertainty.budget
        scenarios = kind if budget is None else f"{kind} {budget}"
        if self.criterion != "r_star":
            return f"{self.criterion.replace('_', '-')}, {scenarios}"
        cap = "own budget" if self.ratio is None else repr(abs(self.ratio)).removesuffix(".0")
        return f"R* {cap}, {scenarios}"


# Many plans may share the lowest best cost, and min-min returns any of them, however bad its worst cost.
# A little pessimism finds where the front really ends, so that no step is spent beyond it.
FRONTIER_END = Point("hurwicz", pessimism=0.01)


class Grid:
    """A study's points in the order they are shown, and which of them pose the same problem."""

    def __init__(self, instance: Instance, request: StudyRequest) -> None:
        self._instance, self._request = instance, request
        earliest, nominal, latest = instance.arrivals()
        late = [last - due for due, last in zip(nominal, latest, strict=True)]
        reach = [max(due - first, by) for first, due, by in zip(earliest, nominal, late, strict=True)]
        self._full_budget = {"count": sum(map(bool, reach)), "total": sum(reach)}
        self.most_late = max(late)
        self.frontier_points = self._frontier_points()
        self.points = self._points()
        self._first = {self._problem(point): point for point in reversed(self.points)}

    def solved_as(self, point: Point) -> Point:
        """The first point that poses the same problem: only that one is solved."""
        return self._first[self._problem(point)]

    def distinct(self) -> list[Point]:
        return [point for point in self.points if self.solved_as(point) == point]

    def _problem(self, point: Point) -> Point:
        if point.frontier_point == 1:
            return Point("r_star", ratio=1.0, basis=ALL)
        basis = point.basis and self._plainest(point.basis)
        return replace(point, uncertainty=self._plainest(point.uncertainty), basis=basis)

    def _plainest(self, scenarios: Uncertainty) -> Uncertainty:
        """A budget that cannot run out is no budget."""
        unspent = scenarios.budget is None or scenarios.budget >= self._full_budget[scenarios.type]
        return ALL if unspent else scenarios

    def _points(self) -> list[Point]:
        sets = self._sets()
        # The plans under `all` are the two ends of the front, so every study has them.
        ends = sets if ALL in map(self._plainest, sets) else [*sets, ALL]
        return [
            *(Point("nominal", safety_lead_time=periods) for periods in self._safety_lead_times()),
            Point("expected"),
            *(Point("min_max", scenarios) for scenarios in ends),
            *(Point("min_min", scenarios) for scenarios in ends),
            *self._capped(sets),
            *(Point("r_star", frontier_point=step + 1) for step in range(self.frontier_points)),
            *([FRONTIER_END] if self.frontier_points > 1 else []),
        ]

    def _capped(self, sets: list[Uncertainty]) -> list[Point]:
        ratios, own = self._request.cost_budget_ratios, PlanRequest()
        points = []
        if ratios is None:
            ratios = _RATIOS if self._full_budget["count"] else ()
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

    def _frontier_points(self) -> int:
        request = self._request
        if request.frontier_points is not None:
            return request.frontier_points
        own_grid = request.budgets is not None or request.cost_budget_ratios is not None
        return 0 if own_grid or not self._full_budget["count"] else _FRONTIER_POINTS

    def _sets(self) -> list[Uncertainty]:
        own = PlanRequest().worst_set(self._instance)
        kind = self._request.uncertainty_type or ("count" if own.type == "all" else own.type)
        if kind == "all":
            return [ALL]
        budgets = self._request.budgets
        if budgets is None:
            return self._default_sets(kind, own)
        return [Uncertainty(type=kind, budget=budget) for budget in sorted(set(budgets))] or [ALL]

    def _default_sets(self, kind: UncertaintyType, own: Uncertainty) -> list[Uncertainty]:
        full = self._full_budget[kind]
        budgets = {ceil(full / 4), ceil(full / 2), (own.budget or 0) if own.type == kind else 0}
        sets = (Uncertainty(type=kind, budget=budget) for budget in sorted(budgets) if 0 < budget < full)
        return [*filter(self._fits_memory, sets), ALL]

    def _fits_memory(self, scenarios: Uncertainty) -> bool:
        try:
            check_request(self._instance, PlanRequest(uncertainty=scenarios), Limits())
        except ValidationError:
            return False
        return True
