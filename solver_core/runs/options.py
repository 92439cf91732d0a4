"""What a weekly run is told besides its files."""

from datetime import date
from typing import Annotated, Any

from pydantic import Field

from solver_core.formats.history.options import PurchaseOptions
from solver_core.formats.messages import blaming
from solver_core.formats.options import DemandOptions, ItemTableOptions
from solver_core.problem.calendar import Calendar, PeriodLength, PlainDate
from solver_core.problem.fields import Amount, Model, refusal
from solver_core.problem.limits import Limits, with_defaults_lowered
from solver_core.problem.requests import SolveRequest

# A catalogue has many solves and reads no quantiles of their costs.
_PATIENCE_SECONDS = 1.0
_SAMPLES = 1_000


class FileOptions(Model):
    """How to read each table. Needed only where a file leaves a doubt."""

    demand: DemandOptions = DemandOptions()
    items: ItemTableOptions = ItemTableOptions()
    purchases: PurchaseOptions = PurchaseOptions()


class ItemRates(Model):
    """What an item table can give that is no instance field. `defaults` takes these too."""

    carrying_rate: Annotated[float, Field(strict=True, gt=0, le=100)] | None = None
    forecast_error: Annotated[float, Field(strict=True, ge=0, le=100)] | None = None
    lead_time_days: Annotated[Amount, Field(le=36_500)] | None = None


class RunOptions(Model):
    """The settings of a weekly run."""

    today: Annotated[PlainDate, Field(ge=date(1900, 1, 1), le=date(3000, 1, 1))] | None = Field(
        None, description="The first day of period 1. By default the current date."
    )
    period: PeriodLength | None = Field(None, description="By default `week`.")
    defaults: dict[str, Any] = Field(
        default_factory=dict,
        description="Instance fields that the files lack. It also takes `carrying_rate` (a share of the "
        "price a year), `forecast_error` (a share of the demand) and `lead_time_days`.",
    )
    request: dict[str, Any] = Field(
        default_factory=dict, description="Fields of each item's solve. By default the criterion `expected`."
    )
    options: FileOptions = Field(
        default_factory=FileOptions,
        description='Import options by table, such as `{"purchases": {"date_order": "dmy"}}`.',
    )

    def calendar(self) -> Calendar:
        """`defaults.calendar` may add holidays, or stand in for `today` and `period`."""
        given = self.defaults.get("calendar") or {}
        if not isinstance(given, dict):
            raise refusal("defaults.calendar", 'expected an object such as {"holidays": ["2027-03-29"]}')
        start = self.today or date.today()  # noqa: DTZ011 - the buyer's day is the local one
        with blaming("defaults"), blaming("calendar"):
            calendar = Calendar.model_validate({"start": start, "period": self.period or "week", **given})
        if self.today and calendar.start != self.today:
            raise refusal("defaults.calendar.start", "differs from `today`; leave one out")
        if self.period and calendar.period != self.period:
            raise refusal("defaults.calendar.period", "differs from `period`; leave one out")
        return calendar

    def solve_request(self, limits: Limits) -> SolveRequest:
        usual = {
            "criterion": "expected",
            "patience": _PATIENCE_SECONDS,
            "samples": min(_SAMPLES, limits.max_samples),
        }
        with blaming("request"):
            return with_defaults_lowered(SolveRequest.model_validate(usual | self.request), limits)
