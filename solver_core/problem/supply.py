"""What the supplier owes, and what the supplier charges."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from solver_core.problem.fields import (
    LARGEST_NUMBER,
    Amount,
    Model,
    Name,
    Period,
    PeriodWeights,
    check_weights,
    refusal,
)

MOST_PRICE_BREAKS = 20
MOST_LATE_RECEIPTS = 200


class Receipt(Model):
    """An open order: a delivery that is already on its way."""

    period: Period = Field(description="When it is due.")
    quantity: Amount
    delays: PeriodWeights | None = Field(
        None,
        description='Weights by periods late, such as `{"0": 6, "1": 3, "4": 1}`. Independent of everything '
        "else, so a new order may overtake it. Without them it comes when due.",
    )
    reference: Name | None = Field(None, description="The order's number.")

    @model_validator(mode="after")
    def _delays_fit(self) -> Self:
        if self.delays is not None:
            check_weights("delays", self.delays)
        return self

    @property
    def may_be_late(self) -> bool:
        return self.delays is not None and self.quantity > 0 and self.chance_late(self.period) > 0

    def chance_late(self, period: int) -> float:
        """The chance that it is due by the end of `period` and has not come."""
        return self.chances_late([period])[0]

    def chances_late(self, periods: Sequence[int]) -> list[float]:
        """`chance_late` for each of `periods`."""
        weights = {self.period + int(delay): weight for delay, weight in (self.delays or {"0": 1}).items()}
        arrivals = sorted(weights)
        # The weight of arriving in each of those periods or later, and then of never.
        to_come = [*accumulate((weights[arrival] for arrival in reversed(arrivals)), initial=0.0)][::-1]
        return [
            to_come[bisect_right(arrivals, period)] / to_come[0] if period >= self.period else 0.0
            for period in periods
        ]


class PriceBreak(Model):
    """An order of at least `min_quantity` pays `unit_cost` for every unit."""

    min_quantity: Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER)]
    unit_cost: Amount


def check_price_breaks(breaks: tuple[PriceBreak, ...], unit_cost: float | tuple[float, ...]) -> None:
    """Refuses breaks unless their quantities rise and their prices fall, from a single `unit_cost`."""
    if not breaks:
        return
    if isinstance(unit_cost, tuple):
        raise refusal("price_breaks", "need one unit_cost to start from, not one per order period")
    if breaks[0].unit_cost >= unit_cost:
        raise refusal("price_breaks.0.unit_cost", f"must be below the item's unit_cost, {unit_cost:g}")
    for index, (before, tier) in enumerate(pairwise(breaks), 1):
        if tier.min_quantity <= before.min_quantity:
            message = f"must be above that of the break before, {before.min_quantity:g}"
            raise refusal(f"price_breaks.{index}.min_quantity", message)
        if tier.unit_cost >= before.unit_cost:
            message = f"must be below that of the break before, {before.unit_cost:g}"
            raise refusal(f"price_breaks.{index}.unit_cost", message)
