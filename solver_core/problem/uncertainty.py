"""Which lead-time scenarios a plan is judged on."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver_core.problem.fields import Model, WholeFloats, refusal, whole

UncertaintyType = Literal["all", "count", "total"]
Budget = Annotated[int, whole(0, 10**9), WholeFloats]


class Uncertainty(Model):
    """A set of scenarios: the paper's L (`all`), L(Γd) (`count`) or L(Γc) (`total`)."""

    type: UncertaintyType = Field(
        description="`all`: every lead time in its window. `count`: at most `budget` order periods "
        "deviate. `total`: the deviations sum to at most `budget` periods."
    )
    budget: Budget | None = None

    @model_validator(mode="after")
    def _budget_fits_type(self) -> Self:
        if self.type == "all" and self.budget is not None:
            raise refusal("budget", "type `all` takes no budget; use `count` or `total`")
        if self.type != "all" and self.budget is None:
            raise refusal("budget", f"type `{self.type}` needs a budget: a whole number from 0")
        return self


ALL = Uncertainty(type="all")
