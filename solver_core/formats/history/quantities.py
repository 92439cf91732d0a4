"""How much each row orders, receives and leaves open."""

from typing import NamedTuple

from pydantic import ValidationError

from solver_core.formats.history.balances import Amounts, check_bare_balance, drop_partial_balance
from solver_core.formats.history.columns import QUANTITY_ROLES
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.numbers import Numbers, read_numbers
from solver_core.formats.sheets.table import Table
from solver_core.formats.sheets.units import PIECE, header_multiple, scaled, title_multiple, unit_name

_SIZE_ROLES = ("in_stock_units", "unit_size")
_LARGEST = 1e15
_DIGITS = 6


class Quantities(NamedTuple):
    """By row. `either` was received if its row is a receipt, and else is on order.

    Where the file tells how many units of the stock are in a pack, that is in `sizes`, and is multiplied out.
    """

    ordered: Amounts
    received: Amounts
    open: Amounts
    either: Amounts
    sizes: list[float]


def read_quantities(table: Table, *, only_weights: bool) -> Quantities:
    """A cell that is no number gives None, and goes into the table's `faults`.

    Args:
        table: With `faults` set.
        only_weights: Whether only their proportions matter, so that 1,250 need not be asked about.
    """
    drop_partial_balance(table)
    keys = [key for key in (*QUANTITY_ROLES, *_SIZE_ROLES) if key in table.columns]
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
    if "open_quantity" in read:
        check_bare_balance(table, read, only_weights=only_weights)
    sizes = _unit_sizes(table, read)
    read = {key: list(map(_times, read[key], sizes)) for key in QUANTITY_ROLES if key in table.columns}
    ordered = read.get("ordered_quantity")
    received = read.get("received_quantity")
    either = read.get("quantity")
    if either and not received and _is_the_receipts_own(table):
        dates = table.columns["received"]
        received = [None if day is None else amount for amount, day in zip(either, dates, strict=True)]
    elif either and not ordered and (received or "open_quantity" in read):
        ordered = either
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
    either = either if either and is_alone else nothing
    return Quantities(ordered or nothing, received or nothing, still_open, either, sizes)


def _unit_sizes(table: Table, read: dict[str, Amounts]) -> list[float]:
    """For each row that is ordered in packs, the units of the stock in one. 1 where that is not told."""
    if "unit" not in table.columns:
        return [1.0] * len(table.numbers)
    sizes = read.get("unit_size") or _implied_sizes(table, read)
    packs = {cell for cell in table.distinct("unit") if unit_name(cell) != PIECE}
    rows = zip(sizes, table.columns["unit"], strict=True)
    return [size if unit in packs and size and size > 0 else 1.0 for size, unit in rows]


def _implied_sizes(table: Table, read: dict[str, Amounts]) -> Amounts:
    """From a line's quantity in both units. One of the two may be only a receipt's or a call-off's."""
    key = "ordered_quantity" if "ordered_quantity" in read else "quantity"
    lists_receipts = "received" in table.columns and not table.heading("received").means("delivery_date")
    has_both = read.keys() >= {key, "in_stock_units"}
    if not has_both or lists_receipts or table.heading(key).means("scheduled_quantity"):
        return [None] * len(table.numbers)
    rows = zip(read["in_stock_units"], read[key], strict=True)
    return [units / packs if units and packs else None for units, packs in rows]


def _times(amount: float | None, size: float) -> float | None:
    return amount if amount is None or size == 1 else round(amount * size, _DIGITS)


def _multiplied_out(table: Table, key: str, numbers: Numbers) -> Numbers:
    """For a header, or a title above it, that counts in thousands."""
    multiple = max(header_multiple(table.heading(key)), title_multiple(table))
    if multiple > 1:
        table.warnings.add("scaled", f"{table.header_place(key)} was multiplied by {multiple:,}")
    return scaled(numbers, multiple)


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
