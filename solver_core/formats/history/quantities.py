"""How much each row orders, receives and leaves open."""

from typing import NamedTuple

from pydantic import ValidationError

from solver_core.formats.history.columns import QUANTITY_ROLES
from solver_core.formats.messages import quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.numbers import Numbers, read_numbers
from solver_core.formats.sheets.table import Table
from solver_core.formats.sheets.units import header_multiple, scaled, title_multiple

Amounts = list[float | None]

_LARGEST = 1e15


class Quantities(NamedTuple):
    """By row. `either` was received if its row is a receipt, and else is on order."""

    ordered: Amounts
    received: Amounts
    open: Amounts
    either: Amounts


def read_quantities(table: Table, *, only_weights: bool) -> Quantities:
    """A cell that is no number gives None, and goes into the table's `faults`.

    Args:
        table: With `faults` set.
        only_weights: Whether only their proportions matter, so that 1,250 need not be asked about.
    """
    if table.columns.keys() >= {"open_quantity", "received_quantity"} and table.heading(
        "open_quantity"
    ).means("to_receive"):
        # It is what a clerk has typed in for the next receipt.
        table.unassign("open_quantity")
    keys = [key for key in QUANTITY_ROLES if key in table.columns]
    try:
        numbers = read_numbers(table, keys, table.options.decimal)
    except ValidationError:
        if not only_weights:
            raise
        # If the mark is a decimal one after all, every cell has it, and is a thousand times too large alike.
        has_commas = any("," in str(cell) for key in keys for cell in table.distinct(key))
        mark: DecimalMark = "point" if has_commas else "comma"
        numbers = read_numbers(table, keys, mark)
    numbers = {key: _multiplied_out(table, key, numbers[key]) for key in keys}
    nothing: Amounts = [None] * len(table.numbers)
    read = {
        key: _amounts(table, key, [None if n is None else float(n) for n in numbers[key]]) for key in keys
    }
    ordered = read.get("ordered_quantity")
    received = read.get("received_quantity")
    either = read.get("quantity")
    if either and not received and _is_the_receipts_own(table):
        dates = table.columns["received"]
        received = [None if day is None else amount for amount, day in zip(either, dates, strict=True)]
    elif either and not ordered and (received or "open_quantity" in read):
        ordered = either
    if ordered and "open_quantity" in read and not only_weights:
        _reject_more_than_ordered(table, ordered, read["open_quantity"])
    if ordered and "cancelled_quantity" in read:
        ordered = list(map(_less, ordered, read["cancelled_quantity"]))
    still_open = read.get("open_quantity", nothing)
    if ordered and not received and "open_quantity" in read:
        still_open = _with_zeros(table, still_open)
        received = [
            None if rest is None else _less(all_, rest)
            for all_, rest in zip(ordered, still_open, strict=True)
        ]
    if received and "returned_quantity" in read:
        # What went back never came, and is not taken as owed.
        returned = read["returned_quantity"]
        received = list(map(_less, received, returned))
        ordered = ordered and list(map(_less, ordered, returned))
        rows = zip(received, returned, still_open, strict=True)
        still_open = [0 if back and not kept and rest is None else rest for kept, back, rest in rows]
    is_alone = either and not ordered and not received
    return Quantities(
        ordered or nothing, received or nothing, still_open, either if either and is_alone else nothing
    )


def _multiplied_out(table: Table, key: str, numbers: Numbers) -> Numbers:
    """For a header, or a title above it, that counts in thousands."""
    multiple = max(header_multiple(table.heading(key)), title_multiple(table))
    if multiple > 1:
        table.warnings.add("scaled", f"{table.header_place(key)} was multiplied by {multiple:,}")
    return scaled(numbers, multiple)


def _reject_more_than_ordered(table: Table, ordered: Amounts, still_open: Amounts) -> None:
    """A bare "Balance" or "Open" may be money."""
    if table.layout.roles["open_quantity"].named or table.heading("open_quantity").mentions("quantity"):
        return
    if not table.heading("open_quantity").means("bare_owed", "open_quantity"):
        return
    for row, (whole, rest) in enumerate(zip(ordered, still_open, strict=True)):
        if whole and rest and rest > whole > 0:
            cell = quoted(table.columns["open_quantity"][row])
            message = f"{cell} is more than was ordered, and may be money; if so, set `ignore_columns`"
            table.reject(row, f"{table.place('open_quantity', row)}: {message}")


def _is_the_receipts_own(table: Table) -> bool:
    """Whether a bare "Quantity" is that of a receipt, since another column tells the order's."""
    if "received" not in table.columns or table.heading("received").means("delivery_date"):
        return False
    return "ordered_quantity" in table.columns or table.columns.keys() >= {"movement", "open_quantity"}


def _amounts(table: Table, key: str, amounts: Amounts) -> Amounts:
    for row, amount in enumerate(amounts):
        if amount is not None and abs(amount) > _LARGEST:
            table.reject(row, f"{table.place(key, row)}: the quantity is too large")
            amounts[row] = None
    return amounts


def _less(amount: float | None, part: float | None) -> float | None:
    if amount is None or amount < 0:
        return amount
    return max(amount - abs(part or 0), 0)


def _with_zeros(table: Table, amounts: Amounts) -> Amounts:
    """Some systems print no zeros. That shows in a column that has blanks and other numbers, but no 0."""
    if 0 in amounts or not any(amounts):
        return amounts
    cells = table.columns["open_quantity"]
    return [0 if cell is None else amount for cell, amount in zip(cells, amounts, strict=True)]
