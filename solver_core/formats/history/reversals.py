"""A reversal undoes the latest receipt of its size before it, else as much of the latest ones."""

from bisect import bisect

from solver_core.formats.history.line import Line

# How far among one order's rows a row's counterpart is looked for.
NEARBY_ROWS = 100
_DIGITS = 6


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
        twins = [index for index in receipts if kept[index].received_quantity == reversal.received_quantity]
        _undo(reversal.received_quantity, twins or receipts, kept)
    undone = [line for index, line in enumerate(others) if index not in kept]
    standing = {line.position for line in kept.values() if line.state != "other"}
    emptied = {line.position: reopened(line) for line in undone if line.position not in standing}
    return [*kept.values(), *emptied.values()], [line.row for line in (*reversals, *undone)]


def reopened(line: Line) -> Line:
    """A receipt's order line, with nothing received."""
    ordered = line.ordered_quantity or line.received_quantity
    return line._replace(received=None, received_quantity=0, ordered_quantity=ordered)


def _may_reverse(reversal: Line, receipt: Line) -> bool:
    is_same_line = reversal.position == receipt.position and receipt.state != "other"
    return is_same_line and receipt.has_come and receipt.when()[0] <= reversal.when()[0]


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
