"""The lead times of an order history, as the API serves them."""

from pydantic import Field

from solver_core.formats.messages import FileWarning
from solver_core.formats.sheets.reading import Reading
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.fields import Model


class EstimatedLeadTime(Model):
    """Ready to paste into an instance whose periods are as long."""

    nominal: int = Field(description="The median of `probabilities`.")
    probabilities: dict[str, float]


class Outliers(Model):
    """The deliveries that cannot be true. Those that count took from `below_days` to `above_days`."""

    rows: int
    below_days: int
    above_days: int


class Overtaking(Model):
    """The orders that arrived after one that was placed later."""

    rows: int
    share: float


class GroupEstimate(Model):
    """The lead time of one supplier or item."""

    key: str
    observations: int = Field(description="The deliveries, outliers included.")
    open_orders: int = Field(description="The orders that count as taking at least their age.")
    median_days: float = Field(description="Of its deliveries, old and new alike, with parts by quantity.")
    lead_time: EstimatedLeadTime
    basis: str = Field(description="What `lead_time` rests on, in plain words.")
    outliers: Outliers
    overtaking: Overtaking
    warnings: list[FileWarning]


class Skipped(Model):
    """Rows that give no lead time."""

    reason: str
    rows: int
    first_row: int = Field(description="Where to find one in the file.")


class LeadTimeEstimates(Model):
    """`groups` go from the most observations to the fewest. The columns are those that were read."""

    period: PeriodLength
    ordered_column: str
    received_column: str
    group_by: str | None
    groups: list[GroupEstimate]
    skipped: list[Skipped]
    warnings: list[FileWarning]
    reading: Reading
