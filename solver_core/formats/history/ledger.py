"""From the rows of purchase orders to what came when, and what is still owed.

A row may be a whole order line, one receipt against it, the reversal of one, or the part that is still open.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, isclose
from typing import NamedTuple

from solver_core.estimates.orders import Delivery
from solver_core.formats.history.line import Line
from solver_core.formats.history.reversals import NEARBY_ROWS, beside_their_twins, reopened, without_reversed

# Where nothing else says so, a line that has had this share of its quantity is complete,
_NEARLY_ALL = 0.95
# and receipts beyond this share belong to another line.
_MORE_THAN_ALL = 1.2
_DIGITS = 6
_NO_ORDERS = {"cancelled": "cancelled", "draft": "not ordered yet", "other": "no goods receipt"}
_REVERSED = "a reversal, or the receipt that it reverses"
NEGATIVE = "negative lead time: received before it was ordered"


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
    # The rows that order just what another row lacks: those taken as its rest, and those that count too.
    taken_as_rests: list[int] = field(default_factory=list)
    like_rests: list[int] = field(default_factory=list)
    # The rows with no receipt date that repeat another's order: those taken as its parts, and the others.
    taken_as_parts: list[int] = field(default_factory=list)
    like_parts: list[int] = field(default_factory=list)


def settle(lines: Sequence[Line]) -> Ledger:
    """Adds up the rows of each item on each order."""
    orders = defaultdict(list)
    for line in beside_their_twins(list(_with_order_dates(lines))):
        orders[line.order()].append(line)
    ledger = Ledger()
    for rows in orders.values():
        _settle_order(rows, ledger)
    return ledger


def _with_order_dates(lines: Sequence[Line]) -> Iterator[Line]:
    """A receipt may leave the order's date to another row of that order."""
    placed = {line.reference: line for line in lines if line.reference and line.ordered}
    for line in lines:
        if line.received and not line.ordered and not line.unread_order and line.reference in placed:
            order = placed[line.reference]
            line = line._replace(ordered=order.ordered, supplier=line.supplier or order.supplier)
        yield line


def _settle_order(rows: list[Line], ledger: Ledger) -> None:
    receipts = []
    waiting = []
    if rows[0].ordered_quantity and all(line.state == "other" for line in rows):
        # Only its invoice shows the order.
        rows = [reopened(rows[0])._replace(state=None), *rows[1:]]
    rows, reversed_rows = without_reversed(rows)
    ledger.skipped[_REVERSED] += reversed_rows
    for line in rows:
        if line.state in _NO_ORDERS:
            ledger.skipped[_NO_ORDERS[line.state]].append(line.row)
        elif line.has_come:
            receipts.append(line)
        elif line.state == "closed" or _still_open(line) == 0:
            ledger.skipped[_missing_date(line)].append(line.row)
        else:
            waiting.append(Owed(line, _still_open(line)))
    order_lines = _order_lines(receipts, ledger)
    owed = []
    for parts in order_lines:
        rest = _rest(parts, ledger)
        if rest != 0:
            owed.append(_take_remainder(Owed(parts[-1], rest), waiting, ledger))
    _record([part for parts in order_lines for part in parts], owed + waiting, ledger)


def _still_open(line: Line) -> float | None:
    return line.ordered_quantity if line.open_quantity is None else max(line.open_quantity, 0)


def _missing_date(line: Line) -> str:
    what, unread = ("receipt", line.unread_receipt) if line.ordered else ("order", line.unread_order)
    return f"unreadable {what} date" if any(digit in unread for digit in "123456789#") else f"no {what} date"


def _order_lines(receipts: list[Line], ledger: Ledger) -> list[list[Line]]:
    """The receipts against each order line, oldest first. Each of them repeats what was ordered."""
    if len(receipts) == 1:
        return [receipts]
    if all(map(_is_a_whole_line, receipts)):
        return [[line] for line in receipts]
    receipts = sorted(_with_what_was_ordered(receipts), key=Line.when)
    totals: dict[tuple[str, float | None], float] = defaultdict(float)
    for line in receipts:
        totals[line.position, line.ordered_quantity] += line.received_quantity or 0
    dues = {line.due for line in receipts}
    alike = defaultdict(list)
    for line in receipts:
        # Due dates tell lines apart, unless the receipts add up to just one line.
        share = totals[line.position, line.ordered_quantity] / (line.ordered_quantity or inf)
        is_one_line = _NEARLY_ALL <= share <= 1 / _NEARLY_ALL
        if is_one_line and _may_be_a_line(line) and not line.position and len(dues) > 1:
            is_one_line = False
            ledger.like_parts.append(line.row)
        alike[line.position, line.ordered_quantity, None if is_one_line else line.due].append(line)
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
    ledger.taken_as_parts += [
        part.row for parts in order_lines if len(parts) > 1 for part in parts if _may_be_a_line(part)
    ]
    return order_lines


def _may_be_a_line(line: Line) -> bool:
    """With no receipt date, a row may as well be an order line that still lacks something."""
    is_short = bool(line.received_quantity and line.received_quantity < (line.ordered_quantity or 0))
    return is_short and not line.received and not line.unread_receipt and line.state != "closed"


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


def _take_remainder(rest: Owed, waiting: list[Owed], ledger: Ledger) -> Owed:
    """The rest of a line may have a row of its own. That is then taken out of `waiting`, to count once."""
    line = rest.line
    if _is_a_whole_line(line):
        return rest
    for other in waiting[:NEARBY_ROWS]:
        if other.line.position != line.position:
            continue
        ordered = other.line.ordered_quantity
        is_same_size = ordered == line.ordered_quantity
        repeats = is_same_size and bool(line.received or line.position) and line.due in (None, other.line.due)
        if not repeats and rest.quantity not in (None, other.quantity):
            continue
        if rest.quantity and ordered and not is_same_size:
            # Only a line number can show that a row with an order of its own is no other line.
            if not line.position:
                ledger.like_rests.append(other.line.row)
                continue
            ledger.taken_as_rests.append(other.line.row)
        waiting.remove(other)
        return Owed(other.line, other.quantity if rest.quantity is None else rest.quantity)
    return rest


def _is_a_whole_line(line: Line) -> bool:
    """Whether a row is sure to be an order line with all that came of it, and not one of its receipts."""
    if line.received or line.unread_receipt or not line.ordered_quantity or line.received_quantity is None:
        return False
    if line.open_quantity is None:
        return not line.reference and not line.ordered
    return isclose(line.received_quantity + line.open_quantity, line.ordered_quantity)


def _record(receipts: list[Line], owed: list[Owed], ledger: Ledger) -> None:
    """The parts share one order's weight by quantity."""
    ledger.receipts += receipts
    ledger.owed += owed
    parts = [(line, line.received, line.received_quantity or line.ordered_quantity) for line in receipts]
    parts += [(line, None, quantity) for line, quantity in owed if quantity or not line.has_come]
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
