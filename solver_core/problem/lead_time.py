"""How long an order takes to arrive."""

from itertools import accumulate, pairwise
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from solver_core.problem.fields import Model, PeriodCounts, PeriodWeights, check_weights, refusal, spread


class Arrivals(NamedTuple):
    """The periods in which each order can arrive."""

    earliest: list[int]
    nominal: list[int]
    latest: list[int]


class LeadTime(Model):
    """Whole periods from order to arrival: the paper's l̂, ζ⁻ and ζ⁺. One number, or one per order period."""

    nominal: PeriodCounts
    max_early: PeriodCounts = 0
    max_late: PeriodCounts = 0
    probabilities: PeriodWeights | None = Field(
        None,
        description='Weights by lead time, such as `{"2": 0.6, "3": 0.4}`. They set the window. '
        "Without them every scenario is equally likely.",
    )

    @model_validator(mode="after")
    def _probabilities_fit(self) -> Self:
        if self.probabilities is None:
            return self
        check_weights("probabilities", self.probabilities)
        weights = self.weights()
        if not isinstance(self.nominal, int):
            raise refusal("nominal", "must be one number when probabilities are given")
        if not min(weights) <= self.nominal <= max(weights):
            span = f"{min(weights)} to {max(weights)}"
            raise refusal("nominal", f"must lie among the lead times in probabilities, {span}")
        for field, implied in zip(("max_early", "max_late"), self._deviations(), strict=True):
            if getattr(self, field) not in (0, implied):
                raise refusal(field, f"probabilities set it to {implied}; leave it out")
        return self

    def weights(self) -> dict[int, float]:
        """`probabilities` by lead time as a number; empty for the uniform law."""
        return {int(lead): weight for lead, weight in (self.probabilities or {}).items()}

    def _deviations(self) -> tuple[PeriodCounts, PeriodCounts]:
        weights = self.weights()
        if weights and isinstance(self.nominal, int):
            return self.nominal - min(weights), max(weights) - self.nominal
        return self.max_early, self.max_late

    def check(self, orders: int) -> None:
        """Refuses an arrival before its order, and nominal arrivals that overtake."""
        nominal = spread(self.nominal, orders)
        for order, (lead, early) in enumerate(zip(nominal, spread(self.max_early, orders), strict=True), 1):
            if early > lead:
                message = f"order period {order} would arrive before it is placed; at most {lead} is possible"
                raise refusal("lead_time.max_early", message)
        for order, (lead, following) in enumerate(pairwise(nominal), 1):
            if lead > following + 1:
                message = (
                    f"order period {order + 1} would overtake {order}; it can fall by at most 1 a period"
                )
                raise refusal("lead_time.nominal", message)

    def shortest(self, orders: int) -> list[int]:
        """The start of each order's window, as it was given."""
        early = spread(self._deviations()[0], orders)
        return [lead - by for lead, by in zip(spread(self.nominal, orders), early, strict=True)]

    def arrivals(self, orders: int) -> Arrivals:
        """Each order's window, cut to the periods that it can reach with no overtaking."""
        late = spread(self._deviations()[1], orders)
        nominal = [order + lead for order, lead in enumerate(spread(self.nominal, orders), 1)]
        earliest = [order + lead for order, lead in enumerate(self.shortest(orders), 1)]
        latest = [period + by for period, by in zip(nominal, late, strict=True)]
        return Arrivals(list(accumulate(earliest, max)), nominal, list(accumulate(latest[::-1], min))[::-1])
