"""Whether the column taken for what is open is the right one."""

from collections.abc import Mapping
from math import isclose

from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.sheets.number_spellings import readings
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import mentions

Amounts = list[float | None]

MONEY = ("money", "any_price", "currency", "total")


def counts_what_came(table: Table) -> bool:
    return bool(table.columns.keys() & {"received_quantity", "open_quantity"})


def drop_partial_balance(table: Table) -> None:
    """A "Qty. to Receive" or "Backordered" may be only part of what is open, so what came tells better."""
    has_both = table.columns.keys() >= {"open_quantity", "received_quantity"}
    if has_both and not _is_named(table) and table.heading("open_quantity").means("part_owed"):
        table.unassign("open_quantity")


def check_bare_balance(table: Table, read: Mapping[str, Amounts], *, only_weights: bool) -> None:
    """A bare "Balance" or "Open" may be money. Then it loses its role, or the file is refused.

    Args:
        table: With a column for the quantity still open.
        read: The numbers in each column of quantities, by role.
        only_weights: Whether only lead times are wanted, which are not worth a refusal.
    """
    heading = table.heading("open_quantity")
    if _is_named(table) or not heading.means("balance") or heading.mentions("quantity"):
        return
    ordered = read.get("ordered_quantity") or read.get("quantity") or [None] * len(table.numbers)
    received = read.get("received_quantity") or [None] * len(table.numbers)
    lacking = [whole and whole - (came or 0) for whole, came in zip(ordered, received, strict=True)]
    rests = {row: rest for row, rest in enumerate(read["open_quantity"]) if rest}
    agreeing = [row for row, rest in rests.items() if isclose(rest, lacking[row] or 0)]
    if "received_quantity" in read and any(ordered):
        if 2 * len(agreeing) <= len(rests) and rests:
            _set_aside(table, "is not what was ordered less what came")
    elif sign := _sign_of_money(table, ordered, rests):
        if not only_weights:
            choices = [table.ignoring("open_quantity"), table.naming("open_quantity", "open_quantity")]
            raise doubt(f"{sign}, so the column may be money; {either(choices)}", choices)
        _set_aside(table, "may be money")
    elif rests and not agreeing:
        message = f"{quoted(heading.title)} was taken as a quantity; if it is money, set `ignore_columns`"
        table.warnings.add("unit_assumed", message, "open_quantity")


def _is_named(table: Table) -> bool:
    return bool(table.layout.roles["open_quantity"].named)


def _set_aside(table: Table, why: str) -> None:
    message = f"{quoted(table.title('open_quantity'))} {why}, and was not read; `columns` changes that"
    table.warnings.add("column_chosen", message, "open_quantity")
    table.unassign("open_quantity")


def _sign_of_money(table: Table, ordered: Amounts, rests: Mapping[int, float]) -> str:
    """The first balance that looks like no quantity, and why."""
    has_whole_orders = any(ordered) and not any(whole % 1 for whole in ordered if whole)
    money = [at for at in table.unread() if any(map(table.headings[at].mentions, MONEY))]
    # A price may equal a quantity by chance, so a value counts only if no line is open in full.
    money = [] if any(rest == ordered[row] for row, rest in rests.items()) else money
    with_currency = {cell for cell in table.texts("open_quantity") if mentions(cell, "currency")}
    for row, rest in rests.items():
        cell = table.columns["open_quantity"][row]
        whole = ordered[row] or 0
        sums = [number for at in money for number in numbers_in(table.cells[at][row])]
        if cell in with_currency:
            why = "has a currency"
        elif rest > whole > 0:
            why = "is more than was ordered"
        elif has_whole_orders and rest % 1:
            why = "has a fraction, which no order has"
        elif any(isclose(rest, each) or isclose(rest, each * whole) for each in sums):
            why = "is the line's value"
        else:
            continue
        return f"{table.place('open_quantity', row)}: {quoted(cell)} {why}"
    return ""


def numbers_in(cell: Cell | None) -> set[float]:
    """What a cell may stand for, under either decimal mark."""
    return set() if cell is None else set(map(float, readings(cell).values()))
