"""What a solve or an evaluation returns."""

from datetime import date
from typing import Literal

from pydantic import Field

from solver_core.problem.fields import Model
from solver_core.problem.requests import Criterion

StopReason = Literal["gap", "time_limit", "memory_limit", "cancelled", "precision"]


class ArrivalWindow(Model):
    earliest: int
    nominal: int
    latest: int


class ArrivalDates(Model):
    earliest: date
    nominal: date
    latest: date


class Order(Model):
    """A positive order. The dates are the first days of their periods, and null with no calendar."""

    period: int
    quantity: float
    arrival: ArrivalWindow
    order_date: date | None = None
    arrival_dates: ArrivalDates | None = None


class Plan(Model):
    quantities: list[float] = Field(description="One per order period.")
    orders: list[Order]


class Outcome(Model):
    """What the plan costs in one scenario."""

    cost: float
    setup: float
    production: float
    holding: float
    backorder: float
    lead_times: list[int] = Field(description="One per order period.")
    net_stock: list[float] = Field(description="At the end of each demand period; negative is a backlog.")


class Histogram(Model):
    edges: list[float] = Field(description="One more than `counts`, from `min` to `max`.")
    counts: list[int]


class Distribution(Model):
    """The plan's cost over all scenarios. Quantiles, histogram and `over_budget_probability` are sampled."""

    min: float
    max: float
    mean: float
    std: float
    quantiles: dict[str, float]
    histogram: Histogram
    shortage_probability: list[float] = Field(description="One per demand period.")
    over_budget_probability: float | None = Field(description="Null with no cost budget.")


class PlanWarning(Model):
    code: str
    message: str


class Assessment(Model):
    """A plan and what it can cost."""

    cost_budget: float | None
    cost_budget_met: bool | None = Field(description="Whether the worst cost is within the budget, if any.")
    plan: Plan
    best: Outcome
    worst: Outcome
    nominal: Outcome
    distribution: Distribution
    warnings: list[PlanWarning]


class EvaluateResult(Assessment):
    kind: Literal["evaluate"] = "evaluate"


class SolveResult(Assessment):
    """If `cost_budget_met` is false, this is the min-max plan and `objective` is its worst cost."""

    kind: Literal["solve"] = "solve"
    criterion: Criterion
    status: Literal["optimal", "feasible"] = Field(description="`optimal`: the gap asked for is proven.")
    stop_reason: StopReason
    objective: float
    bound: float = Field(description="No plan has a lower objective.")
    gap: float = Field(description="(objective - bound) / objective")
    method: str
    seconds: float


class SolveProgress(Model):
    """The best plan and bound so far."""

    objective: float
    bound: float
    gap: float
