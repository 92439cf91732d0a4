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
    """What a supplier still owes on an order line.

    `units` are those that its row names, as `unit_name` spells them. It has none if `is_converted`: then its
    own file gave the size of its packs, and it is in the unit of the stock.
    """

    reference: str
    item: str
    supplier: str
    quantity: float
    ordered: date | None
    due: date | None
    units: frozenset[str] = frozenset()
    is_converted: bool = False
