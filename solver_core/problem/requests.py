"""What a caller asks for one instance."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver_core.problem.criteria import CRITERIA, CriterionRule
from solver_core.problem.criteria import Criterion as Criterion
from solver_core.problem.fields import (
    LAST_PERIOD,
    Cost,
    Model,
    Periods,
    WholeFloats,
    refusal,
    whole,
)
from solver_core.problem.instance import Instance
from solver_core.problem.uncertainty import ALL, Uncertainty

Method = Literal["auto", "dp", "mip", "paper"]
Basis = Literal["same", "all"]
Ratio = Annotated[float, Field(strict=True, ge=0, le=1e6)]
TimeLimit = Annotated[float, Field(strict=True, gt=0, le=1e7, description="Seconds for a whole solve.")]
Patience = Annotated[float, Field(strict=True, gt=0, le=1e7)]
Gap = Annotated[float, Field(strict=True, ge=0, le=1, description="Stop once proven this close to optimal.")]
Samples = Annotated[int, whole(1, 10**9), WholeFloats, Field(description="For quantiles and the histogram.")]
Seed = Annotated[int, whole(0, 2**63 - 1), WholeFloats]
# An order can cover many periods, so it may pass the largest single demand.
Quantity = Annotated[float, Field(strict=True, ge=0, le=1e17)]
Quantities = Annotated[tuple[Quantity, ...], Field(max_length=LAST_PERIOD, fail_fast=True)]


class PlanRequest(Model):
    """The fields that say how a plan is costed."""

    uncertainty: Uncertainty | None = Field(
        None, description="The scenarios behind the worst case. By default the instance's, else `all`."
    )
    best_case_uncertainty: Uncertainty | None = Field(
        None, description="The scenarios behind the best case. By default `uncertainty`."
    )
    cost_budget: Cost | None = Field(None, description="The most that the worst case may cost.")
    no_cost_budget: bool = Field(False, strict=True, description="Leave out the instance's default one.")
    samples: Samples = 10_000
    seed: Seed = 0

    @model_validator(mode="after")
    def _cost_budget_is_not_denied(self) -> Self:
        if self.no_cost_budget and self.cost_budget is not None:
            raise refusal("no_cost_budget", "give cost_budget or no_cost_budget, not both")
        return self

    def worst_set(self, instance: Instance) -> Uncertainty:
        """The paper's Γ2."""
        return self.uncertainty or (instance.defaults and instance.defaults.uncertainty) or ALL

    def best_set(self, instance: Instance) -> Uncertainty:
        """The paper's Γ1."""
        return self.best_case_uncertainty or self.worst_set(instance)

    def budget_amount(self, instance: Instance) -> float | None:
        """The cost budget, the paper's B, where it is given as an amount."""
        if self.cost_budget is None and instance.defaults and not self.no_cost_budget:
            return instance.defaults.cost_budget
        return self.cost_budget


class EvaluateRequest(PlanRequest):
    """Cost a given plan."""

    quantities: Quantities = Field(description="One per order period.")
    time_limit: TimeLimit = Field(10.0, description="Seconds after which sampling stops.")


class SolveRequest(PlanRequest):
    """Find the best plan under a criterion."""

    criterion: Criterion
    cost_budget_ratio: Ratio | None = Field(
        None, description="The cost budget as a multiple of the min-max cost."
    )
    cost_budget_basis: Basis = Field(
        "same", description="That min-max cost is taken over `uncertainty` (`same`) or over `all`."
    )
    pessimism: Annotated[float, Field(strict=True, ge=0, le=1)] = Field(
        0.5, description="For `hurwicz`: the weight of the worst case."
    )
    safety_lead_time: Periods = Field(0, description="For `nominal`: plan as if every order were this late.")
    textbook_safety_stock: bool = Field(
        False,
        strict=True,
        description="For `nominal`: plan as an MRP run does, with demand and receipts taken as certain "
        "and the textbook safety stock on top. `objective` and `bound` are then that run's own figures, "
        "and not true costs.",
    )
    method: Method = "auto"
    time_limit: TimeLimit = 60.0
    patience: Patience | None = Field(
        None, description="A search stops after this many seconds with no better plan, as at `time_limit`."
    )
    gap: Gap = 1e-4
    start_quantities: Quantities | None = Field(None, description="A known plan that the solve must beat.")

    @property
    def rule(self) -> CriterionRule:
        return CRITERIA[self.criterion]

    @model_validator(mode="after")
    def _fields_fit_together(self) -> Self:
        if self.cost_budget is not None and self.cost_budget_ratio is not None:
            raise refusal("cost_budget", "give cost_budget or cost_budget_ratio, not both")
        if self.no_cost_budget and self.cost_budget_ratio is not None:
            raise refusal("no_cost_budget", "give cost_budget_ratio or no_cost_budget, not both")
        if self.pessimism != 0.5 and not self.rule.takes_pessimism:
            raise refusal("pessimism", "applies only to the criterion `hurwicz`")
        if self.safety_lead_time and not self.rule.padded:
            raise refusal("safety_lead_time", "applies only to the criterion `nominal`")
        if self.textbook_safety_stock and not self.rule.padded:
            raise refusal("textbook_safety_stock", "applies only to the criterion `nominal`")
        if self.textbook_safety_stock and (self.cost_budget, self.cost_budget_ratio) != (None, None):
            raise refusal("textbook_safety_stock", "takes no cost budget: an MRP run knows no worst case")
        if self.textbook_safety_stock and self.method == "paper":
            raise refusal("method", "the paper's model has no safety stock; use `auto` or `mip`")
        return self

    def budget_amount(self, instance: Instance) -> float | None:
        if self.cost_budget_ratio is None and self.rule.takes_default_cost_budget:
            return super().budget_amount(instance)
        return self.cost_budget

    def has_budget(self, instance: Instance) -> bool:
        """Whether a cost budget applies, as an amount or as a ratio."""
        return self.cost_budget_ratio is not None or self.budget_amount(instance) is not None
