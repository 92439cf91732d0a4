"""What a solve or an evaluation returns."""

from datetime import date
from typing import Literal

from pydantic import Field

from solver_core.problem.fields import Model, as_written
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
    unit_cost: float | None = Field(None, description="The price that it pays per unit, after any break.")

    @property
    def value(self) -> float | None:
        """What its goods cost in all."""
        if self.unit_cost is None:
            return None
        return float(as_written(self.quantity) * as_written(self.unit_cost))


class Plan(Model):
    quantities: list[float] = Field(description="One per order period.")
    orders: list[Order]


class Outcome(Model):
    """What the plan costs in one lead-time scenario, as a mean over whatever `averaged_over` names."""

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


class Service(Model):
    """How well the plan serves demand, over all scenarios, the forecast's error and late open orders."""

    in_stock_rate: float = Field(description="The share of demand periods that end with no demand waiting.")
    fill_rate: float = Field(description="The share of demand that is met in its own period.")


class StockRange(Model):
    """Net stock at the end of each demand period, over the same as `Service`. Negative is a backlog."""

    mean: list[float]
    low: list[float] = Field(description="The 0.1-quantile.")
    high: list[float] = Field(description="The 0.9-quantile.")


class OpenOrderRisk(Model):
    """What one scheduled receipt risks by its `delays`, given the plan."""

    receipt: int = Field(description="Its place in `scheduled_receipts`, from 0.")
    late_probability: float
    shortage_probability: float = Field(
        description="The chance that it is overdue while demand waits, in the period where that is highest."
    )
    added_cost: float = Field(description="The mean cost, less that if this one were sure to come when due.")


class PlanWarning(Model):
    code: str
    message: str


class Assessment(Model):
    """A plan and what it can cost."""

    cost_budget: float | None
    cost_budget_met: bool | None = Field(description="Whether the worst cost is within `cost_budget`.")
    plan: Plan
    best: Outcome
    worst: Outcome
    nominal: Outcome
    distribution: Distribution
    warnings: list[PlanWarning]
    service: Service | None = Field(None, description="Null in a result stored by version 1.0.")
    stock: StockRange | None = Field(None, description="Null in a result stored by version 1.0.")
    open_orders: list[OpenOrderRisk] = Field([], description="The scheduled receipts that may be late.")
    averaged_over: list[Literal["demand", "open_orders"]] = Field(
        [], description="What every cost is a mean over, the best, the worst and the quantiles too."
    )

    @property
    def is_fallback(self) -> bool:
        """Whether a solve missed its cost budget, and gave the min-max plan in place of its criterion's."""
        return isinstance(self, SolveResult) and self.cost_budget_met is False


class EvaluateResult(Assessment):
    kind: Literal["evaluate"] = "evaluate"


class SolveResult(Assessment):
    """If `cost_budget_met` is false, this is the min-max plan and `objective` is its worst cost.

    `status`, `bound` and `gap` then speak of that worst cost too, and not of `criterion`.
    """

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
