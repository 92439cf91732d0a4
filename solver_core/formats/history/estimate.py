"""A `lead_time` for each supplier or item of an order history."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from math import ceil, floor
from statistics import median, quantiles

from pydantic import Field

from solver_core.formats.history.deliveries import Delivery, Skipped, read_history
from solver_core.formats.messages import FileWarning, Warnings, printable
from solver_core.formats.options import FileLimits, HistoryOptions
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.fields import Model

_DAYS: dict[PeriodLength, float] = {"day": 1, "week": 7, "month": 365.25 / 12}
_ENOUGH_ROWS = 20
_NOTABLE_SHARE = 0.05
# A punctual supplier has no spread, and its few late deliveries are the very risk to plan for.
_LEAST_SPREAD_DAYS = 14
_NO_OPTIONS, _FILE_LIMITS = HistoryOptions(), FileLimits()


class EstimatedLeadTime(Model):
    """Ready to paste into an instance whose periods are as long."""

    nominal: int = Field(description="The median, to the nearest period.")
    probabilities: dict[str, float]


class Outliers(Model):
    """The rows left out of `lead_time`: those faster than `below_days` or slower than `above_days`."""

    rows: int
    below_days: int
    above_days: int


class Overtaking(Model):
    """The orders that arrived after one that was placed later. The model assumes there are none."""

    rows: int
    share: float


class GroupEstimate(Model):
    key: str
    observations: int = Field(description="The usable rows, before outliers are trimmed.")
    median_days: float
    lead_time: EstimatedLeadTime
    outliers: Outliers
    overtaking: Overtaking
    warnings: list[FileWarning]


class LeadTimeEstimates(Model):
    """`groups` go from the most observations to the fewest. The columns are those that were read."""

    period: PeriodLength
    ordered_column: str
    received_column: str
    group_by: str | None
    groups: list[GroupEstimate]
    skipped: list[Skipped]
    warnings: list[FileWarning]


def estimate_lead_times(
    content: bytes, options: HistoryOptions = _NO_OPTIONS, limits: FileLimits = _FILE_LIMITS
) -> LeadTimeEstimates:
    """From a CSV or XLSX file. Raises `ValidationError`, naming the cell, for one that cannot be read."""
    warnings = Warnings()
    history = read_history(content, options, limits, warnings)
    groups = [_estimate(key, rows, _DAYS[options.period]) for key, rows in history.groups.items()]
    titles = {role: printable(history.table.title(role)) for role in history.table.columns}
    return LeadTimeEstimates(
        period=options.period,
        ordered_column=titles["ordered"],
        received_column=titles["received"],
        group_by=titles.get("group"),
        groups=sorted(groups, key=lambda group: (-group.observations, group.key)),
        skipped=history.skipped,
        warnings=warnings.summary(),
    )


def _estimate(key: str, deliveries: list[Delivery], period_days: float) -> GroupEstimate:
    days = [(received - ordered).days for ordered, received in deliveries]
    low, high = _fences(days, period_days)
    kept = Counter(_nearest(length / period_days) for length in days if low <= length <= high)
    nominal = min(max(_nearest(median(days) / period_days), min(kept)), max(kept))
    outliers = Outliers(rows=len(days) - kept.total(), below_days=low, above_days=high)
    overtaken = _overtaken(deliveries)
    return GroupEstimate(
        key=key,
        observations=len(days),
        median_days=median(days),
        lead_time=EstimatedLeadTime(nominal=nominal, probabilities=_shares(kept)),
        outliers=outliers,
        overtaking=Overtaking(rows=overtaken, share=round(overtaken / len(days), 4)),
        warnings=list(_doubts(len(days), outliers, overtaken)),
    )


def _nearest(periods: float) -> int:
    return floor(periods + 0.5)


def _fences(days: list[int], period_days: float) -> tuple[int, int]:
    """Tukey's fences, 1.5 spreads beyond the quartiles."""
    lower, middle, upper = quantiles(days, method="inclusive") if len(days) > 1 else days * 3
    reach = 1.5 * max(upper - lower, middle / 2, period_days, _LEAST_SPREAD_DAYS)
    return max(ceil(lower - reach), 0), floor(upper + reach)


def _shares(counts: Counter[int]) -> dict[str, float]:
    """Rounded, with the most frequent one taking up the difference so that they sum to 1."""
    total = counts.total()
    shares = {lead: round(counts[lead] / total, 6) for lead in sorted(counts)}
    usual = max(shares, key=shares.__getitem__)
    shares[usual] = round(shares[usual] + 1 - sum(shares.values()), 6)
    return {str(lead): share for lead, share in shares.items()}


def _overtaken(deliveries: list[Delivery]) -> int:
    # Among orders of one day the later receipts come first, so they do not count against each other.
    count, soonest = 0, date.max
    for _, received in sorted(deliveries, reverse=True):
        count += received > soonest
        soonest = min(soonest, received)
    return count


def _doubts(rows: int, outliers: Outliers, overtaken: int) -> Iterator[FileWarning]:
    if rows < _ENOUGH_ROWS:
        message = f"too few rows to trust: {rows}, where {_ENOUGH_ROWS} or more would show the rare delays"
        yield FileWarning(code="too_few_rows", message=message)
    if outliers.rows:
        span = f"outside {outliers.below_days} to {outliers.above_days} days"
        message = f"{outliers.rows:,} of {rows:,} deliveries were {span}, and were trimmed as outliers"
        yield FileWarning(code="outliers_trimmed", message=message)
    if overtaken >= _NOTABLE_SHARE * rows:
        message = f"{overtaken / rows:.0%} of orders were overtaken by a later one; the model assumes none is"
        yield FileWarning(code="overtaking", message=message)
