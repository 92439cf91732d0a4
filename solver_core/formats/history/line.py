"""One row of a list of purchase orders."""

from datetime import date
from typing import Literal, NamedTuple

# `awaited` goods have not come, unless a received quantity says that some have. An `other` row is no
# order and no receipt, such as an invoice.
State = Literal["awaited", "partial", "closed", "cancelled", "draft", "other"]


class Line(NamedTuple):
    """A row of the file. What it does not give is None, or an empty name."""

    row: int
    reference: str
    position: str
    item: str
    supplier: str
    ordered: date | None
    due: date | None
    received: date | None
    ordered_quantity: float | None
    received_quantity: float | None
    open_quantity: float | None
    state: State | None
    # What stands in place of a date that cannot be read.
    unread_order: str = ""
    unread_receipt: str = ""
    is_reversal: bool = False
    # Whether its quantities were converted from packs to the unit of the stock.
    is_converted: bool = False

    @property
    def has_come(self) -> bool:
        """Whether it stands for goods that came, even on an unknown day."""
        if self.received_quantity is not None:
            return self.received_quantity > 0
        is_dated = bool(self.received or self.unread_receipt)
        return self.state != "awaited" and (is_dated or self.state in ("partial", "closed"))

    def order(self) -> tuple[object, ...]:
        """Equal for the rows of one item on one order."""
        return self.reference, self.item or self.position, self.supplier, self.ordered

    def when(self) -> tuple[date, int]:
        """Its place in time among the receipts."""
        return self.received or date.max, self.row
