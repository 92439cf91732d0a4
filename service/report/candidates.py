"""A study's distinct plans, numbered for its charts and table."""

from dataclasses import dataclass

from service.report.words import Timeline, goal, money, mrp_run, scenarios
from solver_core.problem.criteria import Criterion
from solver_core.problem.study import Saving, StudyPlan, StudyResult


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


def savings(plan: StudyPlan, result: StudyResult) -> dict[str, Saving | None]:
    """By the name of the baseline. None where that baseline has no plan."""
    against = {"Nominal": plan.saving_vs_nominal, "Padded": plan.saving_vs_safety_lead_time}
    if result.safety_stock is not None:
        against["Textbook"] = plan.saving_vs_safety_stock
    return against


def found_by(plan: StudyPlan) -> Criterion:
    """The criterion that a plan is the best for, which is min-max if it missed its cost budget."""
    return "min_max" if plan.cost_budget_met is False else plan.criterion


def rule(plan: StudyPlan, time: Timeline) -> str:
    """How a study found this plan."""
    if plan.textbook_safety_stock:
        return f"It is {mrp_run(time)}"
    lowest = goal(found_by(plan), time, plan.safety_lead_time, plan.pessimism)
    cap = f" that keeps the worst case within {money(plan.cost_budget or 0)}" if plan.cost_budget_met else ""
    when = "" if plan.uncertainty.type == "all" else f" when {scenarios(plan.uncertainty, time)}"
    return f"Aims at the lowest {lowest}{cap}{when}."
