"""A family of plans to choose from: what a caller asks, and what comes back."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver_core.problem.fields import Model, WholeFloats, refusal, whole
from solver_core.problem.requests import Basis, Criterion, Gap, Patience, Ratio, Samples, Seed, TimeLimit
from solver_core.problem.results import Distribution, Plan, PlanWarning, Service, StopReason
from solver_core.problem.uncertainty import Budget, Uncertainty, UncertaintyType

MOST_PLANS = 200


class StudyRequest(Model):
    """Solve under every criterion. Whatever is left out is chosen to suit the instance."""

    uncertainty_type: UncertaintyType | None = Field(
        None, description="What `budgets` count. By default the instance's `count` or `total`, else `count`."
    )
    budgets: Annotated[tuple[Budget, ...], Field(max_length=MOST_PLANS, fail_fast=True)] | None = Field(
        None, description="Uncertainty budgets. By default a quarter, a half and all of what can deviate."
    )
    cost_budget_ratios: Annotated[tuple[Ratio, ...], Field(max_length=MOST_PLANS, fail_fast=True)] | None = (
        Field(None, description="One R* plan per ratio and uncertainty budget. By default 1, 1.1 and 1.25.")
    )
    cost_budget_basis: Basis = Field(
        "same", description="The ratios multiply the min-max cost over the same scenarios, or over `all`."
    )
    frontier_points: Annotated[int, whole(0, 100), WholeFloats] | None = Field(
        None,
        description="R* plans under `all` whose cost budget steps from the min-max cost toward the front's "
        "hopeful end. By default 5, or 0 if `budgets` or `cost_budget_ratios` is given.",
    )
    textbook_safety_stock: Annotated[bool, Field(strict=True)] | None = Field(
        None,
        description="Compare with an MRP run that holds the textbook safety stock. By default only if the "
        "instance has `demand_std`, `service_level`, `safety_stock` or `delays`.",
    )
    time_limit: TimeLimit | None = Field(
        None, description="Seconds for each solve. By default the hard solves share three minutes."
    )
    patience: Patience | None = Field(
        None, description="Each search stops after this many seconds with no better plan."
    )
    gap: Gap = 1e-4
    samples: Samples = 10_000
    seed: Seed = 0

    @model_validator(mode="after")
    def _budgets_fit_type(self) -> Self:
        if self.uncertainty_type == "all" and self.budgets:
            raise refusal("budgets", "uncertainty_type `all` takes no budgets; use `count` or `total`")
        return self


class Saving(Model):
    """The other plan's cost minus this plan's, so a negative saving is a loss.

    The percentages are of the other plan's cost, and null where that is 0.
    """

    min: float
    mean: float
    max: float
    min_percent: float | None
    mean_percent: float | None
    max_percent: float | None


class StudyPlan(Model):
    """One way of planning, with its plan. Those that pose the same problem share one job."""

    label: str
    job_id: str | None = Field(description="The solve, with its own result and report. Null in a local run.")
    criterion: Criterion
    uncertainty: Uncertainty
    safety_lead_time: int
    textbook_safety_stock: bool = False
    pessimism: float | None
    cost_budget_ratio: float | None
    cost_budget: float | None
    cost_budget_met: bool | None
    frontier_point: int | None = Field(description="From 1, the tightest cost budget.")
    status: Literal["optimal", "feasible"]
    stop_reason: StopReason
    objective: float
    bound: float
    gap: float
    plan: Plan
    distribution: Distribution
    service: Service | None = None
    pareto: bool = Field(description="No other plan has a `min` and a `max` as low, and one of them lower.")
    duplicate_of: str | None = Field(description="The label of the first plan with the same quantities.")
    saving_vs_nominal: Saving | None
    saving_vs_safety_lead_time: Saving | None = Field(description="Against `best_safety_lead_time`.")
    saving_vs_safety_stock: Saving | None = Field(None, description="Against the textbook safety stock.")
    warnings: list[PlanWarning]


class MissingPlan(Model):
    """A way of planning that has no plan: its solve failed, was cancelled or never started."""

    label: str
    job_id: str | None


class Picks(Model):
    """Labels of three plans to look at first."""

    safest: str = Field(description="The lowest `max`.")
    lowest_mean: str
    most_hopeful: str = Field(description="The lowest `min`.")


class StudyResult(Model):
    """Every `distribution` is over `all` and drawn from the same samples, so plans compare directly."""

    kind: Literal["study"] = "study"
    plans: list[StudyPlan]
    picks: Picks | None = Field(description="Null if no plan finished.")
    best_safety_lead_time: int | None = Field(
        description="The fixed safety lead time, from 0, whose plan has the lowest mean cost."
    )
    safety_stock: float | None = Field(None, description="The textbook safety stock, if it was compared.")
    missing: list[MissingPlan]
    warnings: list[PlanWarning]
