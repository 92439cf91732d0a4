"""From the rows of purchase orders to what came when, and what is still owed.

A row may be a whole order line, one receipt against it, the reversal of one, or the part that is still open.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Literal, NamedTuple

from solver_core.estimates.orders import Delivery

# `awaited` goods have not come, unless a received quantity says that some have. An `other` row is no
# order and no receipt, such as an invoice.
State = Literal["awaited", "partial", "closed", "cancelled", "draft", "other"]

# Where nothing else says so, a line that has had this share of its quantity is complete,
_NEARLY_ALL = 0.95
# and receipts beyond this share belong to another line.
_MORE_THAN_ALL = 1.2
_DIGITS = 6
_NO_ORDERS = {"cancelled": "cancelled", "draft": "not ordered yet", "other": "no goods receipt"}
_REVERSED = "a reversal, or the receipt that it reverses"
NEGATIVE = "negative lead time: received before it was ordered"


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

    @property
    def has_come(self) -> bool:
        """Whether it stands for goods that came, even on an unknown day."""
        if self.received_quantity is not None:
            return self.received_quantity > 0
        is_dated = bool(self.received or self.unread_receipt)
        return self.state != "awaited" and (is_dated or self.state in ("partial", "closed"))


class Owed(NamedTuple):
    """`quantity` is None if the rows do not tell."""

    line: Line
    quantity: float | None


@dataclass
class Ledger:
    """What a file's rows add up to. Rows are given by their numbers in the file."""

    deliveries: list[Delivery] = field(default_factory=list)
    # The row of each delivery.
    rows: list[int] = field(default_factory=list)
    receipts: list[Line] = field(default_factory=list)
    owed: list[Owed] = field(default_factory=list)
    # The rows that give no lead time, by reason.
    skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    # The rows of lines that were taken as complete, though a little is missing.
    nearly_complete: list[int] = field(default_factory=list)


def settle(lines: Iterable[Line]) -> Ledger:
    """Adds up the rows of each item on each order."""
    orders = defaultdict(list)
    for line in lines:
        orders[line.reference, line.item or line.position, line.supplier, line.ordered].append(line)
    ledger = Ledger()
    for rows in orders.values():
        _settle_order(rows, ledger)
    return ledger


def _settle_order(rows: list[Line], ledger: Ledger) -> None:
    receipts = []
    waiting = []
    for line in _without_reversed(rows, ledger):
        if line.state in _NO_ORDERS:
            ledger.skipped[_NO_ORDERS[line.state]].append(line.row)
        elif line.has_come:
            receipts.append(line)
        elif line.state == "closed" or _still_open(line) == 0:
            ledger.skipped[_missing_date(line)].append(line.row)
        else:
            waiting.append(Owed(line, _still_open(line)))
    order_lines = _order_lines(receipts)
    owed = []
    for parts in order_lines:
        rest = _rest(parts, ledger)
        if rest != 0:
            owed.append(_take_remainder(Owed(parts[-1], rest), waiting))
    _record([part for parts in order_lines for part in parts], owed + waiting, ledger)


def _still_open(line: Line) -> float | None:
    return line.ordered_quantity if line.open_quantity is None else max(line.open_quantity, 0)


def _missing_date(line: Line) -> str:
    what, unread = ("receipt", line.unread_receipt) if line.ordered else ("order", line.unread_order)
    return f"unreadable {what} date" if any(digit in unread for digit in "123456789#") else f"no {what} date"


def _without_reversed(rows: list[Line], ledger: Ledger) -> list[Line]:
    """A reversal undoes the latest receipt of its size before it, else as much of the latest ones."""
    if not any(line.is_reversal for line in rows):
        return rows
    kept = sorted((line for line in rows if not line.is_reversal), key=_by_receipt)
    undone = []
    for reversal in sorted((line for line in rows if line.is_reversal), key=_by_receipt):
        ledger.skipped[_REVERSED].append(reversal.row)
        earlier = [line for line in kept if line.has_come and _may_reverse(reversal, line)]
        twins = [line for line in earlier if line.received_quantity == reversal.received_quantity]
        left = reversal.received_quantity
        # A receipt is often posted again on the day of its reversal, in a later row.
        for line in sorted(twins or earlier, key=lambda line: _by_receipt(line) < _by_receipt(reversal))[
            ::-1
        ]:
            size = line.received_quantity
            if left is not None and size is not None and size > left:
                kept[kept.index(line)] = line._replace(received_quantity=round(size - left, _DIGITS))
                break
            kept.remove(line)
            undone.append(line)
            left = round(left - size, _DIGITS) if left and size else 0
            if not left:
                break
    ledger.skipped[_REVERSED] += [line.row for line in undone]
    # A line with no receipt left is open again.
    standing = {line.position for line in kept if line.state != "other"}
    reopened = {line.position: line for line in undone if line.position not in standing}
    return kept + [_reopened(line) for line in reopened.values()]


def _reopened(line: Line) -> Line:
    ordered = line.ordered_quantity or line.received_quantity
    return line._replace(received=None, received_quantity=0, ordered_quantity=ordered)


def _by_receipt(line: Line) -> tuple[date, int]:
    return line.received or date.max, line.row


def _may_reverse(reversal: Line, receipt: Line) -> bool:
    is_same_line = reversal.position == receipt.position and receipt.state != "other"
    return is_same_line and _by_receipt(receipt)[0] <= _by_receipt(reversal)[0]


def _order_lines(receipts: list[Line]) -> list[list[Line]]:
    """The receipts against each order line, oldest first. Each of them repeats what was ordered."""
    if len(receipts) == 1:
        return [receipts]
    alike = defaultdict(list)
    for line in sorted(_with_what_was_ordered(receipts), key=_by_receipt):
        alike[line.position, line.ordered_quantity, line.due].append(line)
    order_lines: list[list[Line]] = []
    for (_, ordered, _), parts in alike.items():
        order_lines.append([])
        so_far = 0.0
        for part in _without_running_totals(parts):
            size = part.received_quantity or ordered or 0
            is_another = ordered and so_far and so_far + size > _MORE_THAN_ALL * ordered
            if is_another or (ordered and so_far >= ordered and part.state in ("awaited", "partial")):
                order_lines.append([])
                so_far = 0
            order_lines[-1].append(part)
            so_far += size
    return order_lines


def _with_what_was_ordered(receipts: list[Line]) -> Iterator[Line]:
    """Some exports give the quantity ordered only with a line's first receipt."""
    above: dict[str, Line] = {}
    for line in sorted(receipts):
        if line.ordered_quantity:
            above[line.position] = line
        first = above.get(line.position, line)
        yield line if first is line else line._replace(ordered_quantity=first.ordered_quantity, due=first.due)


def _without_running_totals(parts: list[Line]) -> list[Line]:
    """Some exports give with each receipt the line's total so far, or its total today."""
    ordered = parts[0].ordered_quantity
    totals = [part.received_quantity for part in parts if part.received_quantity]
    is_too_much = ordered and totals and totals[0] < ordered and sum(totals) > _MORE_THAN_ALL * ordered
    if not is_too_much or len(totals) < len(parts) or totals != sorted(totals):
        return parts
    sizes = [later - earlier for earlier, later in pairwise([0, *totals])]
    if not all(sizes):
        sizes = [totals[-1] / len(parts)] * len(parts)
    return [part._replace(received_quantity=size) for part, size in zip(parts, sizes, strict=True)]


def _rest(parts: list[Line], ledger: Ledger) -> float | None:
    """What is missing of an order line after its receipts."""
    last = parts[-1]
    if last.state == "closed":
        return 0
    if stated := [part.open_quantity for part in parts if part.open_quantity is not None]:
        return max(min(stated), 0)
    if last.ordered_quantity is None or last.received_quantity is None:
        return None if last.state == "partial" else 0
    received = sum(part.received_quantity or 0 for part in parts)
    rest = max(round(last.ordered_quantity - received, _DIGITS), 0)
    if rest and last.state is None and received >= _NEARLY_ALL * last.ordered_quantity:
        ledger.nearly_complete.append(last.row)
        return 0
    return rest


def _take_remainder(rest: Owed, waiting: list[Owed]) -> Owed:
    """The rest of a line may have a row of its own. That is then taken out of `waiting`, to count once."""
    for other in waiting:
        is_same_line = other.line.ordered_quantity == rest.line.ordered_quantity
        repeats = is_same_line and rest.line.due in (None, other.line.due)
        if other.line.position == rest.line.position and (repeats or rest.quantity in (None, other.quantity)):
            waiting.remove(other)
            return Owed(other.line, other.quantity if rest.quantity is None else rest.quantity)
    return rest


def _record(receipts: list[Line], owed: list[Owed], ledger: Ledger) -> None:
    """The parts share one order's weight by quantity."""
    ledger.receipts += receipts
    ledger.owed += owed
    parts = [(line, line.received, line.received_quantity or line.ordered_quantity) for line in receipts]
    parts += [(line, None, quantity) for line, quantity in owed]
    total = sum(quantity or 0 for _, _, quantity in parts)
    for index, (line, received, quantity) in enumerate(parts):
        is_receipt = index < len(receipts)
        if line.ordered is None:
            if is_receipt or not line.has_come:
                ledger.skipped[_missing_date(line)].append(line.row)
        elif is_receipt and received is None:
            ledger.skipped[_missing_date(line)].append(line.row)
        elif received and received < line.ordered:
            ledger.skipped[NEGATIVE].append(line.row)
        else:
            share = quantity / total if quantity else 1.0
            ledger.deliveries.append(
                Delivery(line.item, line.supplier, line.ordered, received, line.due, share)
            )
            ledger.rows.append(line.row)
