"""A study's distinct plans, numbered for its charts and table."""

from dataclasses import dataclass

from service.report.words import Timeline, money, scenarios
from solver_core.problem.study import StudyPlan, StudyResult


@dataclass(frozen=True)
class Candidate:
    """One set of orders, with every point of the study that led to it."""

    number: int
    points: list[StudyPlan]

    @property
    def first(self) -> StudyPlan:
        return self.points[0]

    @property
    def pareto(self) -> bool:
        return any(point.pareto for point in self.points)


def candidates(result: StudyResult) -> list[Candidate]:
    groups: list[list[StudyPlan]] = []
    group_of: dict[str | None, list[StudyPlan]] = {}
    for plan in result.plans:
        if plan.duplicate_of not in group_of:
            groups.append([])
        group_of[plan.label] = group_of.get(plan.duplicate_of, groups[-1])
        group_of[plan.label].append(plan)
    return [Candidate(number, points) for number, points in enumerate(groups, 1)]


def picks(result: StudyResult) -> dict[str, Candidate]:
    """By the name under which each pick is shown."""
    if result.picks is None:
        return {}
    by_label = {point.label: candidate for candidate in candidates(result) for point in candidate.points}
    return {
        "Safest": by_label[result.picks.safest],
        "Lowest mean": by_label[result.picks.lowest_mean],
        "Most hopeful": by_label[result.picks.most_hopeful],
    }


def rule(plan: StudyPlan, time: Timeline) -> str:
    """How a study found this plan."""
    if plan.criterion == "nominal":
        late = plan.safety_lead_time
        return f"Plans for every order to arrive {f'{time.length(late)} late' if late else 'on time'}."
    if plan.criterion == "expected":
        return "Aims at the lowest average cost."
    if plan.criterion == "hurwicz":
        return "Aims at a very low best case, with no needless risk."
    when = "" if plan.uncertainty.type == "all" else f" when {scenarios(plan.uncertainty, time)}"
    if plan.criterion == "min_max" or plan.cost_budget_met is False:
        return f"Aims at the lowest worst case{when}."
    cap = "" if plan.cost_budget is None else f" that keeps the worst case within {money(plan.cost_budget)}"
    return f"Aims at the lowest best case{cap}{when}."
