"""Purchase orders, as the estimates take them."""

from datetime import date
from typing import NamedTuple


class Delivery(NamedTuple):
    """An order line, or the part of one that came on one day. Without `received` it is still open.

    `share` is its part of the line's quantity, so that each line counts once. A name is empty if unknown.
    """

    item: str
    supplier: str
    ordered: date
    received: date | None
    due: date | None = None
    share: float = 1.0


class OpenOrder(NamedTuple):
    """What a supplier still owes on an order line."""

    reference: str
    item: str
    supplier: str
    quantity: float
    ordered: date | None
    due: date | None
