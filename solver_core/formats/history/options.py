"""What a caller can say about a file of purchase orders."""

from typing import Annotated

from pydantic import Field

from solver_core.formats.options import SheetOptions
from solver_core.problem.calendar import PeriodLength, PlainDate
from solver_core.problem.fields import LAST_PERIOD, Name

_MOST_RECEIVING_DAYS = 365


class PurchaseOptions(SheetOptions):
    """How to read purchase orders."""

    ordered_column: Name | None = Field(None, description="The header of the order dates.")
    received_column: Name | None = Field(None, description="The header of the receipt dates.")
    due_column: Name | None = Field(None, description="The header of the due dates.")


class HistoryOptions(PurchaseOptions):
    """How to read an order history, and what to estimate from it."""

    period: PeriodLength = Field("week", description="The unit of the lead times.")
    group_by: Name | None = Field(
        None, description="A header, or `supplier`, `item` or `none`. By default the supplier, else the item."
    )
    today: PlainDate | None = Field(
        None,
        description="Orders with no receipt by then are open, and take at least their age. "
        "Without it they are skipped.",
    )
    order_every: Annotated[int, Field(ge=1, le=LAST_PERIOD)] | None = Field(
        None,
        description="The periods between two orders of an item. The lead time is then the effective one: "
        "from the k-th order to the k-th arrival.",
    )
    receiving_days: int = Field(
        0,
        ge=0,
        le=_MOST_RECEIVING_DAYS,
        description="Calendar days from a receipt until the goods can be used.",
    )
