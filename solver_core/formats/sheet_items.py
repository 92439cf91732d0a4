"""What a demand sheet or an item table says of each item."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver_core.formats.messages import FieldPath, FileWarning
from solver_core.formats.sheets.reading import Reading
from solver_core.problem.actions import LeftOut
from solver_core.problem.calendar import PeriodLength


@dataclass(frozen=True)
class SheetItem:
    """One item. What the sheet does not give is None, or is missing from `fields`.

    Attributes:
        name: Empty if the sheet has no item column.
        fields: Instance fields, not yet checked as a whole.
        place_of: Where in the file a field stands.
        carrying_rate: A share of the price, a year.
        forecast_error: A share of each period's demand.
        lead_time_days: Calendar days.
        unit: What its quantities are counted in, as `unit_name` spells it.
        on_order: What an item table says is on its way.
    """

    name: str
    fields: dict[str, Any]
    place_of: Callable[[FieldPath], str]
    supplier: str | None = None
    carrying_rate: float | None = None
    forecast_error: float | None = None
    lead_time_days: float | None = None
    unit: str | None = None
    on_order: float | None = None


@dataclass(frozen=True)
class SheetItems:
    """A sheet's good items, its bad ones, and the account of how it was read."""

    items: list[SheetItem]
    left_out: list[LeftOut]
    reading: Reading
    warnings: list[FileWarning]
    # The length of a demand sheet's periods, if anything tells it.
    period: PeriodLength | None = None
