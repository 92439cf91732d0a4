"""A reversal undoes the latest receipt of its size before it, else as much of the latest ones."""

from bisect import bisect
from collections import defaultdict
from datetime import date

from solver_core.formats.history.line import Line

# How far among one order's rows a row's counterpart is looked for.
NEARBY_ROWS = 100
_DIGITS = 6


def beside_their_twins(lines: list[Line]) -> list[Line]:
    """Gives a reversal that has a document number of its own that of its twin, which it closes."""
    if not any(line.is_reversal for line in lines):
        return lines
    receipts = [line for line in lines if not line.is_reversal]
    known = {line.order() for line in receipts}
    twins = defaultdict(list)
    for line in sorted(receipts, key=Line.when):
        twins[_likeness(line)].append(line)
    moved = []
    for line in lines:
        if line.is_reversal and line.ordered and line.order() not in known:
            alike = twins[_likeness(line)]
            if at := bisect(alike, line.when(), key=Line.when):
                twin = alike.pop(at - 1)
                line = line._replace(reference=twin.reference, position=twin.position, state="closed")
        moved.append(line)
    return moved


def _likeness(line: Line) -> tuple[object, ...]:
    return line.item, line.supplier, line.ordered, line.received_quantity


def without_reversed(rows: list[Line]) -> tuple[list[Line], list[int]]:
    """One order's rows that stand, and the numbers of the reversals and of what they undo."""
    reversals = sorted((line for line in rows if line.is_reversal), key=Line.when)
    if not reversals:
        return rows, []
    others = sorted((line for line in rows if not line.is_reversal), key=Line.when)
    kept = dict(enumerate(others))
    for reversal in reversals:
        at = bisect(others, reversal.when(), key=Line.when)
        # A receipt is often posted again on the day of its reversal, so later rows come last.
        nearby = [*range(at - 1, at - NEARBY_ROWS, -1), *range(at, at + NEARBY_ROWS)]
        receipts = [index for index in nearby if index in kept and _may_reverse(reversal, kept[index])]
        receipts = [index for index in receipts if kept[index].position == reversal.position] or receipts
        twins = [index for index in receipts if kept[index].received_quantity == reversal.received_quantity]
        if reversal.state == "cancelled":
            # It may itself be the receipt that was undone.
            twins = receipts = [index for index in twins if index < at]
        _undo(reversal.received_quantity, twins or receipts, kept)
    undone = [line for index, line in enumerate(others) if index not in kept]
    numbers = [line.row for line in (*reversals, *undone)]
    if reversals[-1].state == "closed":
        return list(kept.values()), numbers
    standing = {line.position for line in kept.values() if line.state != "other"}
    # A receipt that is posted again may have a new number for its line.
    latest = max((line.when() for line in kept.values() if line.has_come), default=(date.min, 0))
    emptied = {
        line.position: reopened(line)
        for line in undone
        if line.position not in standing and (line.ordered_quantity or line.when() > latest)
    }
    return [*kept.values(), *emptied.values()], numbers


def reopened(line: Line) -> Line:
    """A receipt's order line, with nothing received."""
    ordered = line.ordered_quantity or line.received_quantity
    return line._replace(received=None, received_quantity=0, ordered_quantity=ordered)


def _may_reverse(reversal: Line, receipt: Line) -> bool:
    return receipt.state != "other" and receipt.has_come and receipt.when()[0] <= reversal.when()[0]


def _undo(quantity: float | None, receipts: list[int], kept: dict[int, Line]) -> None:
    """Where a quantity is unknown, one whole receipt is undone."""
    for index in receipts:
        size = kept[index].received_quantity
        if quantity and size and size > quantity:
            kept[index] = kept[index]._replace(received_quantity=round(size - quantity, _DIGITS))
            return
        del kept[index]
        quantity = round(quantity - size, _DIGITS) if quantity and size else 0
        if not quantity:
            return
