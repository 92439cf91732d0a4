"""The criteria by which a plan can be best: what each one weighs, and how to say it."""

from dataclasses import dataclass
from typing import Literal

Criterion = Literal["nominal", "min_max", "min_min", "r_star", "hurwicz", "expected"]


@dataclass(frozen=True)
class CriterionRule:
    """A criterion as weights on a plan's cost in different scenarios. The weights sum to 1.

    `goal` completes "the plan with the lowest ...". In it `{arrival}` stands for "on time" or for the safety
    lead time, and `{pessimism}` for that field of the request.
    """

    label: str
    goal: str
    best: float = 0.0
    worst: float = 0.0
    mean: float = 0.0
    padded: float = 0.0  # the scenario in which every order is late by the request's `safety_lead_time`
    takes_pessimism: bool = False  # which moves that much weight from the best case to the worst
    needs_cost_budget: bool = False
    takes_default_cost_budget: bool = False  # any criterion takes one that the request itself gives

    @property
    def weighs_worst(self) -> bool:
        return self.worst > 0 or self.takes_pessimism


CRITERIA: dict[Criterion, CriterionRule] = {
    "nominal": CriterionRule("nominal", "cost if every order arrives {arrival}", padded=1.0),
    "min_max": CriterionRule("min-max", "worst-case cost", worst=1.0),
    "min_min": CriterionRule("min-min", "best-case cost", best=1.0),
    "r_star": CriterionRule(
        "R*", "best-case cost", best=1.0, needs_cost_budget=True, takes_default_cost_budget=True
    ),
    "hurwicz": CriterionRule(
        "Hurwicz",
        "mix of worst-case cost (weight {pessimism:.0%}) and best-case cost",
        best=1.0,
        takes_pessimism=True,
    ),
    "expected": CriterionRule("expected", "average cost", mean=1.0, takes_default_cost_budget=True),
}
