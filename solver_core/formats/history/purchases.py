"""The purchases of a weekly run: what came when, and what is still owed."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from solver_core.estimates.orders import Delivery, OpenOrder
from solver_core.formats.history.balances import counts_what_came
from solver_core.formats.history.columns import QUANTITY_ROLES, purchase_layout
from solver_core.formats.history.dates import is_no_date
from solver_core.formats.history.doubtful import check_open_lines
from solver_core.formats.history.ledger import NEGATIVE, Ledger, Owed, settle
from solver_core.formats.history.line import Line
from solver_core.formats.history.lines import read_lines
from solver_core.formats.history.options import PurchaseOptions
from solver_core.formats.history.outline import tidy_orders
from solver_core.formats.items.known_names import IsKnown, with_known_items
from solver_core.formats.messages import FileWarning, Warnings, bad_file, listed, printable, quoted
from solver_core.formats.options import FileLimits
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.reading import Reading
from solver_core.formats.sheets.table import Table, read_table
from solver_core.formats.sheets.units import PIECE, header_unit, suffixes, unit_name

_YEAR = timedelta(365)
_LONG_OVERDUE = timedelta(182)
_DROPPED = {"cancelled": "is cancelled", "not ordered yet": "is not ordered yet"}


class Purchases(NamedTuple):
    """What a file of purchase orders says.

    Attributes:
        deliveries: The history, with the lines that are still open.
        open_orders: What is owed.
        faults: For each item whose open orders cannot be told, why not.
        warnings: What was assumed.
        reading: Which column was taken for what.
    """

    deliveries: list[Delivery]
    open_orders: list[OpenOrder]
    faults: dict[str, str]
    warnings: list[FileWarning]
    reading: Reading


def read_purchases(
    content: bytes, options: PurchaseOptions, today: date, limits: FileLimits, is_known: IsKnown | None = None
) -> Purchases:
    """Raises `ValidationError`, naming the cell, for a file that cannot be read.

    Args:
        content: Order lines, open or received or both.
        options: Answers to the file's doubts.
        today: Goods that are booked in after it are still owed.
        limits: How large the file may be.
        is_known: Whether the run's other tables have an item of that name.
    """
    warnings = Warnings()
    table = read_table(
        content, with_known_items(purchase_layout(options), is_known), options, limits, warnings
    )
    tidy_orders(table)
    lines = read_lines(table, today, only_history=False)
    ledger = settle(lines)
    owed = sorted([*ledger.owed, *_not_yet_received(ledger, today)], key=lambda entry: entry.line.row)
    if owed and not table.distinct("item"):
        raise bad_file(
            f"the column {quoted(table.title('item'))} names no item; set `columns` to one that does"
        )
    faults = _faults(table, lines, owed)
    table.note_dropped([line.row for line, _ in owed if not line.item], "is open but names no item")
    owed = [entry for entry in owed if entry.line.item and entry.line.item not in faults]
    indices = {number: index for index, number in enumerate(table.numbers)}
    open_lines = {indices[line.row]: line for line, _ in owed}
    check_open_lines(table, open_lines)
    _warn_of_history(table, ledger)
    _warn_of_sites(table)
    _warn_of_open_lines(table, open_lines, today)
    units = _units(table, open_lines)
    open_orders = [
        OpenOrder(
            reference=line.reference or f"row {line.row}",
            item=line.item,
            supplier=line.supplier,
            quantity=quantity,
            ordered=line.ordered,
            due=line.due,
            units=units.get(line.row, frozenset()),
            is_converted=line.is_converted,
        )
        for line, quantity in owed
        if quantity
    ]
    return Purchases(ledger.deliveries, open_orders, faults, warnings.summary(), table.reading())


def _not_yet_received(ledger: Ledger, today: date) -> Iterator[Owed]:
    """Receipts dated after today, but for those of later orders and those with a mistyped year."""
    for line in ledger.receipts:
        ordered = line.ordered or today
        if line.received and ordered <= today < line.received < ordered + _YEAR:
            yield Owed(line._replace(due=line.received), line.received_quantity or line.ordered_quantity)


def _faults(table: Table, lines: list[Line], owed: list[Owed]) -> dict[str, str]:
    """An item is better left out than bought twice, or not at all."""
    bad_cells = table.faults or {}
    open_rows = {line.row for line, _ in owed}
    faults: dict[str, str] = {}
    for index, line in enumerate(lines):
        is_settled = line.state in ("closed", "cancelled", "draft", "other")
        has_other_quantity = line.ordered_quantity is not None or line.received_quantity is not None
        may_be_open = not is_settled and (has_other_quantity or not line.has_come)
        if line.row in bad_cells and (line.row in open_rows or may_be_open):
            if not line.item and line.row in open_rows and table.columns["item"][index] is not None:
                raise bad_file(bad_cells[line.row])
            faults.setdefault(line.item, bad_cells[line.row])
        elif line.unread_receipt and line.state is None and not counts_what_came(table):
            place = table.place("received", index)
            faults.setdefault(
                line.item, f"{place}: {quoted(line.unread_receipt)} is no date, so the line may be open"
            )
    for line, quantity in owed:
        if quantity is None:
            faults.setdefault(
                line.item, f"row {line.row} is open, but does not say how much is still to come"
            )
    faults.pop("", None)
    return faults


def _warn_of_history(table: Table, ledger: Ledger) -> None:
    for reason, rows in ledger.skipped.items():
        if reason in _DROPPED:
            table.note_dropped(sorted(rows), _DROPPED[reason])
        elif rows and (reason == NEGATIVE or reason.startswith("unreadable")):
            table.warnings.add(
                "no_lead_time", f"row {min(rows)} gives no lead time ({reason})", reason, len(rows)
            )
    if rows := ledger.nearly_complete:
        message = f"row {min(rows)} was taken as complete, though a little of it has not come"
        table.warnings.add("nearly_complete", message, times=len(rows))
    for rows, reading in (
        (ledger.taken_as_rests, "was taken as that rest, and counts once"),
        (ledger.like_rests, "was taken as a line of its own, so both count"),
    ):
        if rows:
            message = f"row {min(rows)} is for as much as another row of its order lacks; it {reading}"
            table.warnings.add("rest_or_line", message, reading, len(rows))
    for rows, reading in (
        (ledger.taken_as_parts, "receipts against one line. If each is a line, more is still to come"),
        (ledger.like_parts, "lines of their own, since their due dates differ"),
    ):
        if rows:
            message = f"row {min(rows)} and others of its order have come in part, on no known day"
            table.warnings.add("part_or_line", f"{message}; they were taken as {reading}", reading)


def _warn_of_sites(table: Table) -> None:
    for position in table.unread():
        if table.headings[position].means("site") and len(sites := table.distinct(position)) > 1:
            message = f"the orders for {listed(sites)} in {quoted(table.title(position))} all count"
            table.warnings.add("several_sites", f"{message}; `keep_rows` can choose one")


def _warn_of_open_lines(table: Table, lines: Mapping[int, Line], today: date) -> None:
    copies = Counter(line._replace(row=0) for line in lines.values() if line.reference)
    for index, line in lines.items():
        if line.due < today - _LONG_OVERDUE if line.due else (line.ordered or today) < today - _YEAR:
            message = (
                f"row {line.row} has been open since {line.due or line.ordered}, and counts as on its way"
            )
            table.warnings.add("long_overdue", f"{message}; close it if it will never come")
        if copies.pop(line._replace(row=0), 0) > 1:
            table.warnings.add(
                "repeated_line", f"the open line in row {line.row} stands again, and each counts"
            )
        for key in table.keys("due")[:1] if line.due is None else ():
            cell = table.columns[key][index]
            if cell is not None and not is_no_date(cell) and not spelled(cell).days:
                message = f"{quoted(cell)} is no date, so the lead time says when the order is due"
                table.warnings.add("unreadable_due_date", f"{table.place(key, index)}: {message}")


def _units(table: Table, lines: Mapping[int, Line]) -> dict[int, frozenset[str]]:
    """By row: from the column of units, else the quantities' headers, and from behind their numbers."""
    keys = [key for key in QUANTITY_ROLES if key in table.columns]
    in_cells = {key: suffixes(table, key) for key in keys}
    # "Qty (units)" may stand above kilograms too.
    in_headers = {header_unit(table.heading(key)) for key in keys} - {PIECE}
    units = {}
    for index, line in lines.items():
        if line.is_converted:
            message = f"the packs in row {line.row} were converted to the unit of the stock"
            table.warnings.add("scaled", message, "packs")
            continue
        named = [table.columns["unit"][index]] if "unit" in table.columns else [*in_headers]
        named += [in_cells[key].get(table.columns[key][index]) for key in keys]
        units[line.row] = frozenset(unit_name(printable(unit)) for unit in named if unit is not None)
    return units
