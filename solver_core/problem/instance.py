"""One item's planning problem."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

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
    OptionalAmounts,
    Period,
    as_written,
    refusal,
    spread,
)
from solver_core.problem.lead_time import Arrivals, LeadTime
from solver_core.problem.supply import (
    MOST_LATE_RECEIPTS,
    MOST_PRICE_BREAKS,
    PriceBreak,
    Receipt,
    check_price_breaks,
)
from solver_core.problem.uncertainty import Uncertainty

__all__ = ["Defaults", "Instance", "PriceBreak", "Receipt"]

# The solver counts packs in floats, which are exact only so far.
_MOST_PACKS = 10**14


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
    service_level: Annotated[float, Field(strict=True, gt=0, lt=1)] | None = Field(
        None,
        description="A share such as 0.95, in place of `backorder_cost`, which becomes "
        "`holding_cost * level / (1 - level)`.",
    )
    backorder_cost: OptionalAmounts = Field(
        None,
        validate_default=True,
        description="Per unit and period; one number, or one per demand period. "
        "Required unless `service_level` is given.",
    )
    demand_std: Amounts = Field(
        0.0,
        description="The forecast's standard error: normal, and independent between periods. "
        "One number, or one per demand period.",
    )
    safety_stock: Amounts = Field(
        0.0,
        description="Each unit below it is charged the backorder cost. One number, or one per demand period.",
    )
    max_stock: Amount | None = Field(
        None,
        description="No order may lift a period's closing stock above it, even arriving at its earliest, "
        "with demand as forecast and receipts on time.",
    )
    first_demand_period: Period = Field(1, description="The period of `demand[0]`.")
    order_periods: Period | None = Field(
        None,
        description="Orders can be placed in periods 1 to this. By default the length of any per-order "
        "list, else the last demand period minus the nominal lead time.",
    )
    setup_cost: Amounts = Field(0.0, description="Per order placed; one number, or one per order period.")
    unit_cost: Amounts = Field(0.0, description="Per unit ordered; one number, or one per order period.")
    price_breaks: tuple[PriceBreak, ...] = Field(
        (),
        max_length=MOST_PRICE_BREAKS,
        description="Quantities rise and prices fall, from a single `unit_cost`.",
    )
    open_ended: bool = Field(
        False,
        strict=True,
        description="The item lives on after the last period. Its goods are bought sooner or later, so only "
        "the price above its lowest price is a cost.",
    )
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

    @property
    def backorder_costs(self) -> Sequence[float]:
        """One per demand period: `backorder_cost`, or what `service_level` makes of the holding cost."""
        if self.backorder_cost is not None:
            return spread(self.backorder_cost, len(self.demand))
        assert self.service_level is not None
        level = as_written(self.service_level)
        odds = float(level / (1 - level))
        return [cost * odds for cost in spread(self.holding_cost, len(self.demand))]

    @property
    def has_forecast_error(self) -> bool:
        return any(spread(self.demand_std, 1))

    @property
    def late_receipts(self) -> list[Receipt]:
        """The open orders that may come after they are due."""
        return [receipt for receipt in self.scheduled_receipts if receipt.may_be_late]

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

    @field_validator("backorder_cost")
    @classmethod
    def _shortage_has_one_price(cls, cost: object, known: ValidationInfo) -> object:
        # A level that was itself refused is not in `data`, and has its own error.
        if cost is None and known.data.get("service_level", "refused") is None:
            raise PydanticKnownError("missing")
        if cost is not None and known.data.get("service_level") is not None:
            raise refusal("", "give backorder_cost or service_level, not both")
        return cost

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_lengths()
        self.lead_time.check(self.order_count)
        check_price_breaks(self.price_breaks, self.unit_cost)
        self._check_service_level()
        self._check_max_stock()
        self._check_receipts()
        self._check_multiple()
        self._check_calendar()
        return self

    def _check_lengths(self) -> None:
        if not self.demand:
            raise refusal("demand", "is empty; expected one number per demand period")
        for field in ("holding_cost", "backorder_cost", "demand_std", "safety_stock"):
            values = getattr(self, field)
            if isinstance(values, tuple) and len(values) != len(self.demand):
                expected = f"one number, or {len(self.demand)} (one per demand period)"
                raise refusal(field, f"has {len(values)} values; expected {expected}")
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

    def _check_service_level(self) -> None:
        if self.service_level is None:
            return
        if not any(spread(self.holding_cost, 1)):
            message = (
                "needs a holding_cost above 0, or a shortage would be free; give one, or a backorder_cost"
            )
            raise refusal("service_level", message)
        if max(self.backorder_costs) > LARGEST_NUMBER:
            raise refusal("service_level", f"makes the backorder cost more than {LARGEST_NUMBER:g}; lower it")

    def _check_max_stock(self) -> None:
        safety_stock = max(spread(self.safety_stock, 1))
        if self.max_stock is not None and self.max_stock < safety_stock:
            raise refusal("max_stock", f"must not be below safety_stock, {safety_stock:g}")

    def _check_receipts(self) -> None:
        if (late := len(self.late_receipts)) > MOST_LATE_RECEIPTS:
            raise refusal("scheduled_receipts", f"{late} have delays; the limit is {MOST_LATE_RECEIPTS}")

    def _check_multiple(self) -> None:
        largest_break = max((tier.min_quantity for tier in self.price_breaks), default=0)
        cushion = max(spread(self.safety_stock, 1)) + sum(spread(self.demand_std, len(self.demand)))
        most = sum(self.demand) + max(-self.initial_stock, 0) + max(self.min_order, largest_break) + cushion
        if self.order_multiple and as_written(most) > _MOST_PACKS * as_written(self.order_multiple):
            raise refusal("order_multiple", "is too small beside the demand to matter; leave it out")

    def _check_calendar(self) -> None:
        if self.calendar is None:
            return
        try:
            self.calendar.date_of(max(self.arrivals().latest[-1], self.last_demand_period))
        except (OverflowError, ValueError):
            raise refusal("calendar.start", "the plan would run past the year 9999") from None
