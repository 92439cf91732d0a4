"""An item's lead time: from its deliveries, the files, its supplier's deliveries or `defaults`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from solver_core.estimates.estimate import Estimate
from solver_core.estimates.periods import periods_for
from solver_core.formats.items.values import PERIODS_A_YEAR
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.fields import refusal

_WINDOW = ("max_early", "max_late")


class Stated(NamedTuple):
    """A lead time that is given instead of estimated.

    Attributes:
        fields: Those of a `LeadTime`.
        days: It in calendar days, if it is one number.
        basis: Where it was given, in a sentence.
        is_in_days: Whether it was given in days, and rounded up to periods.
    """

    fields: dict[str, Any]
    days: float | None
    basis: str
    is_in_days: bool = False


def choose_lead_time(
    estimate: Estimate | None,
    rows: Sequence[Mapping[str, Any]],
    defaults: Mapping[str, Any],
    period: PeriodLength,
) -> Estimate | Stated:
    """A supplier's record with other items can lengthen what the files say of this one, but not shorten it.

    Raises `ValidationError` if nothing gives a lead time.

    Args:
        estimate: From the item's deliveries, or only from its supplier's.
        rows: What each file says of the item, the surest first.
        defaults: What holds where they are silent.
        period: The plan's.
    """
    if estimate and estimate.deliveries:
        return estimate
    window: dict[str, Any] = {}
    for source in (defaults, *reversed(rows)):
        window |= {field: value for field, value in source.get("lead_time", {}).items() if field in _WINDOW}
    in_files = next(filter(None, (_stated(row, window, period, "the files") for row in rows)), None)
    if estimate and in_files and estimate.lead_time().nominal >= in_files.fields["nominal"]:
        return estimate
    chosen = in_files or estimate or _stated(defaults, window, period, "the defaults")
    if chosen is None:
        raise refusal("", "it has no lead time: no deliveries, none by its supplier, and no days in its row")
    return chosen


def with_receiving(lead_time: Estimate | Stated, days: float, period: PeriodLength) -> Estimate | Stated:
    """The time from an order until its goods can be used, which is `days` after they have come."""
    if isinstance(lead_time, Estimate):
        return lead_time.later_by(days)
    fields = dict(lead_time.fields)
    nominal = fields.get("nominal")
    if not days or nominal is None:
        return lead_time
    more = periods_for(days, period)
    if lead_time.is_in_days:
        more = periods_for((lead_time.days or 0) + days, period) - nominal
    fields["nominal"] = [lead + more for lead in nominal] if isinstance(nominal, list) else nominal + more
    if weights := fields.get("probabilities"):
        fields["probabilities"] = {str(int(lead) + more): weight for lead, weight in weights.items()}
    return lead_time._replace(fields=fields)


def _stated(
    source: Mapping[str, Any], window: dict[str, Any], period: PeriodLength, place: str
) -> Stated | None:
    """`window` is how early or late an order may be, from whichever source says so."""
    given = source.get("lead_time", {})
    if given.get("probabilities"):
        return Stated(given, _in_days(given.get("nominal"), period), f"As given in {place}.")
    if (nominal := given.get("nominal")) is not None:
        return Stated(window | given, _in_days(nominal, period), f"As given in {place}.")
    if (days := source.get("lead_time_days")) is not None:
        fields = window | {"nominal": periods_for(days, period)}
        return Stated(fields, days, f"{days:g} days, as given in {place}.", is_in_days=True)
    return None


def _in_days(periods: object, period: PeriodLength) -> float | None:
    return periods * 365 // PERIODS_A_YEAR[period] if isinstance(periods, int | float) else None
