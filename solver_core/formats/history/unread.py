"""The columns with no role that may tell what was ordered or what has come."""

from solver_core.formats.history.balances import MONEY, Amounts, counts_what_came, numbers_in
from solver_core.formats.history.columns import QUANTITY_ROLES, counts_no_goods
from solver_core.formats.messages import doubt, either, listed
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.table import Table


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
    if counts_no_goods(heading) or any(map(heading.mentions, (*MONEY, "any_item_rule", "line_number"))):
        return False
    has_all = False
    has_less = False
    for cell, whole in dict.fromkeys(zip(table.cells[position], ordered, strict=True)):
        if whole and whole > 0:
            numbers = numbers_in(0.0 if cell is None else cell)
            if not numbers or min(numbers) > whole:
                return False
            has_all |= whole > 1 and whole in numbers
            has_less |= whole not in numbers
    return has_all and has_less
