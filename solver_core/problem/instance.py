"""One item's planning problem."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from solver_core.problem.calendar import Calendar
from solver_core.problem.fields import (
    LARGEST_NUMBER,
    LAST_PERIOD,
    Amount,
    AmountList,
    Amounts,
    Capacities,
    Cost,
    Model,
    Name,
    Period,
    as_written,
    refusal,
)
from solver_core.problem.lead_time import Arrivals, LeadTime
from solver_core.problem.uncertainty import Uncertainty

# The solver counts packs in floats, which are exact only so far.
_MOST_PACKS = 10**14


class Receipt(Model):
    """A delivery that is already on its way, taken as certain."""

    period: Period
    quantity: Amount


class Defaults(Model):
    """What a request falls back on."""

    uncertainty: Uncertainty | None = None
    cost_budget: Cost | None = None


class Instance(Model):
    """Demand, costs, order rules and lead times of one item.

    In the paper `demand` is d, `holding_cost` c^I, `backorder_cost` c^B, `setup_cost` c^S, `unit_cost` c^P,
    `capacity` C and `order_periods` T.
    """

    name: Name | None = None
    demand: AmountList = Field(description="One number per demand period.", json_schema_extra={"minItems": 1})
    holding_cost: Amounts = Field(description="Per unit and period; one number, or one per demand period.")
    backorder_cost: Amounts = Field(description="Per unit and period; one number, or one per demand period.")
    first_demand_period: Period = Field(1, description="The period of `demand[0]`.")
    order_periods: Period | None = Field(
        None,
        description="Orders can be placed in periods 1 to this. By default the length of any per-order "
        "list, else the last demand period minus the nominal lead time.",
    )
    setup_cost: Amounts = Field(0.0, description="Per order placed; one number, or one per order period.")
    unit_cost: Amounts = Field(0.0, description="Per unit ordered; one number, or one per order period.")
    capacity: Capacities = Field(None, description="The largest order. 0 closes a period; null is unlimited.")
    lead_time: LeadTime
    initial_stock: Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)] = Field(
        0.0, description="Negative for a backlog."
    )
    scheduled_receipts: tuple[Receipt, ...] = Field((), max_length=LAST_PERIOD, fail_fast=True)
    min_order: Amount = Field(0.0, description="A positive order is at least this.")
    order_multiple: Annotated[float, Field(strict=True, ge=1e-6, le=LARGEST_NUMBER)] | None = Field(
        None, description="Every order is a multiple of this; 1 gives whole units."
    )
    calendar: Calendar | None = Field(None, description="With it, orders carry dates.")
    defaults: Defaults | None = None

    @property
    def last_demand_period(self) -> int:
        return self.first_demand_period + len(self.demand) - 1

    @property
    def order_count(self) -> int:
        """`order_periods`, with its default filled in."""
        if self.order_periods is not None:
            return self.order_periods
        if lengths := self._order_list_lengths():
            return next(iter(lengths.values()))
        assert isinstance(self.lead_time.nominal, int)
        return self.last_demand_period - self.lead_time.nominal

    def arrivals(self) -> Arrivals:
        return self.lead_time.arrivals(self.order_count)

    def _order_list_lengths(self) -> dict[str, int]:
        fields = {
            "setup_cost": self.setup_cost,
            "unit_cost": self.unit_cost,
            "capacity": self.capacity,
            "lead_time.nominal": self.lead_time.nominal,
            "lead_time.max_early": self.lead_time.max_early,
            "lead_time.max_late": self.lead_time.max_late,
        }
        return {field: len(value) for field, value in fields.items() if isinstance(value, tuple)}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_lengths()
        self.lead_time.check(self.order_count)
        self._check_multiple()
        self._check_calendar()
        return self

    def _check_lengths(self) -> None:
        if not self.demand:
            raise refusal("demand", "is empty; expected one number per demand period")
        for field in ("holding_cost", "backorder_cost"):
            costs = getattr(self, field)
            if isinstance(costs, tuple) and len(costs) != len(self.demand):
                expected = f"one number, or {len(self.demand)} (one per demand period)"
                raise refusal(field, f"has {len(costs)} values; expected {expected}")
        orders = self.order_count
        for field, length in self._order_list_lengths().items():
            if length == 0:
                raise refusal(field, "is empty; expected one number, or one per order period")
            if length != orders:
                expected = f"one number, or {orders} (one per order period)"
                raise refusal(field, f"has {length} values; expected {expected}")
        if orders < 1:
            message = f"no order can arrive by the last demand period, {self.last_demand_period}"
            raise refusal("lead_time.nominal", f"{message}; add demand periods or shorten the lead time")

    def _check_multiple(self) -> None:
        most = sum(self.demand) + max(-self.initial_stock, 0) + self.min_order
        if self.order_multiple and as_written(most) > _MOST_PACKS * as_written(self.order_multiple):
            raise refusal("order_multiple", "is too small beside the demand to matter; leave it out")

    def _check_calendar(self) -> None:
        if self.calendar is None:
            return
        try:
            self.calendar.date_of(max(self.arrivals().latest[-1], self.last_demand_period))
        except (OverflowError, ValueError):
            raise refusal("calendar.start", "the plan would run past the year 9999") from None
