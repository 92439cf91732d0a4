"""Whether the columns taken for what has come and what is open are the right ones."""

from collections.abc import Mapping
from math import isclose

from solver_core.formats.history.columns import QUANTITY_ROLES, counts_no_goods
from solver_core.formats.messages import doubt, either, listed, quoted
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.number_spellings import readings
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import mentions

Amounts = list[float | None]

_MONEY = ("money", "any_price", "currency", "total")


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
    money = [at for at in table.unread() if any(map(table.headings[at].mentions, _MONEY))]
    # A price may equal a quantity by chance, so a value counts only if no line is open in full.
    money = [] if any(rest == ordered[row] for row, rest in rests.items()) else money
    with_currency = {cell for cell in table.texts("open_quantity") if mentions(cell, "currency")}
    for row, rest in rests.items():
        cell = table.columns["open_quantity"][row]
        whole = ordered[row] or 0
        sums = [number for at in money for number in _numbers(table.cells[at][row])]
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


def _numbers(cell: Cell | None) -> set[float]:
    return set() if cell is None else set(map(float, readings(cell).values()))


def check_unread_quantities(table: Table, ordered: Amounts) -> None:
    """Without what has come, every line of the past would be on its way. Without what was ordered, none.

    So a column that may tell is asked about. Where dates or statuses tell too, a warning will do.
    """
    is_told = bool(table.columns.keys() & {"received", "status"})
    if not counts_what_came(table):
        roles = ["received_quantity", "open_quantity"]
        sure = [at for at in table.unread() if _holds_parts(table, at, ordered)]
        likely = [at for at in table.unread() if at in sure or _may_say_what_came(table.headings[at])]
    elif not any(ordered) and "open_quantity" not in table.columns:
        roles = ["ordered_quantity", "open_quantity"]
        sure = likely = [at for at in table.unread() if table.headings[at].mentions("quantity")]
        is_told = "received" in table.columns
    else:
        return
    wanted = " or the ".join(table.layout.roles[role].what for role in roles)
    if sure and not is_told:
        choices = [*(table.naming(role, sure[0]) for role in roles), table.ignoring(sure[0])]
        raise doubt(f"{table.header_place(sure[0])} may be the {wanted}; {either(choices)}", choices)
    if likely:
        message = f"the quantities in {listed(map(table.title, likely))} were not read"
        table.warnings.add("ignored_columns", f"{message}; if one is the {wanted}, name it with `columns`")


def warn_of_unread_weights(table: Table) -> None:
    """With no quantities, a token delivery weighs as much as the bulk of its order."""
    titles = [table.title(at) for at in table.unread() if table.headings[at].mentions("quantity")]
    if titles and table.columns.keys().isdisjoint(QUANTITY_ROLES):
        message = f"the quantities in {listed(titles)} were not read, so part deliveries weigh alike"
        table.warnings.add("ignored_columns", f"{message}; `columns` can name the `received_quantity`")


def _may_say_what_came(heading: Heading) -> bool:
    is_about_receipts = heading.means("received_quantity", "goods_receipt", "owed_quantity", "bare_owed")
    return heading.mentions("quantity") or (is_about_receipts and counts_no_goods(heading))


def _holds_parts(table: Table, position: int, ordered: Amounts) -> bool:
    """Whether a column has all of some line's quantity, less of another's, and never more."""
    heading = table.headings[position]
    if counts_no_goods(heading) or any(map(heading.mentions, (*_MONEY, "any_item_rule", "line_number"))):
        return False
    has_all = False
    has_less = False
    for cell, whole in dict.fromkeys(zip(table.cells[position], ordered, strict=True)):
        if whole and whole > 0:
            numbers = _numbers(0.0 if cell is None else cell)
            if not numbers or min(numbers) > whole:
                return False
            has_all |= whole > 1 and whole in numbers
            has_less |= whole not in numbers
    return has_all and has_less
