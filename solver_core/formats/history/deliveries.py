"""An order history, in the groups that lead times are wanted for."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from solver_core.estimates.orders import Delivery
from solver_core.formats.history.columns import purchase_roles, taking_the_first
from solver_core.formats.history.ledger import Ledger, settle
from solver_core.formats.history.lines import read_lines
from solver_core.formats.history.options import HistoryOptions
from solver_core.formats.history.outline import tidy_orders
from solver_core.formats.history.reply import Skipped
from solver_core.formats.messages import Warnings, bad_file, doubt, quoted
from solver_core.formats.options import FileLimits
from solver_core.formats.sheets.headers import Layout, Role
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.table import Table, read_table
from solver_core.formats.words import spelling

_WHOLE_FILE = "all"
_UNNAMED = "(blank)"


class OrderHistory(NamedTuple):
    """The usable rows of a file, and why the others are not. `grouped_by` is a key of the table."""

    table: Table
    grouped_by: str | None
    groups: dict[str, list[Delivery]]
    skipped: list[Skipped]


def read_history(
    content: bytes, options: HistoryOptions, limits: FileLimits, warnings: Warnings
) -> OrderHistory:
    """Open orders are among the groups' deliveries only with `options.today`."""
    table = read_table(content, _layout(options), options, limits, warnings)
    for role in ("ordered", "received"):
        _require(table, role)
    tidy_orders(table)
    grouped_by = _group_column(table, options)
    names = read_names(table, grouped_by) if grouped_by else [_WHOLE_FILE] * len(table.numbers)
    ledger = settle(read_lines(table, options.today, only_history=True))
    for fault in (table.faults or {}).values():
        warnings.add("unreadable_cell", f"{fault}; the row was read without it")
    groups = _groups(ledger, dict(zip(table.numbers, names, strict=True)), options)
    skipped = [
        Skipped(reason=reason, rows=len(set(rows)), first_row=min(rows))
        for reason, rows in ledger.skipped.items()
        if rows
    ]
    skipped.sort(key=lambda entry: (-entry.rows, entry.first_row))
    if len(groups) > limits.max_items:
        size = f"the column {quoted(table.title(grouped_by or ''))} makes {len(groups):,} groups"
        raise bad_file(f"{size}; the limit is {limits.max_items:,}. Choose another with `group_by`")
    return OrderHistory(table, grouped_by, groups, skipped)


def _layout(options: HistoryOptions) -> Layout:
    roles = purchase_roles(options)
    if options.group_by and spelling(options.group_by) not in ("supplier", "item", "none"):
        # Assigned later, since a named column would lose its other role.
        roles["group"] = Role("group", ())
    if spelling(options.group_by or "") != "item":
        # A mere guess at the item is no reason to group by it.
        sure = [meaning for meaning in roles["item"].meanings if meaning not in ("item_guess", "bare_number")]
        roles["item"] = taking_the_first(replace(roles["item"], meanings=sure))
    return Layout(roles, [["ordered"], ["received"]])


def _require(table: Table, key: str) -> None:
    """Refuses a table with no such column, or with one whose cells belie its header."""
    role = table.layout.roles[key]
    if key in table.columns:
        if (
            role.named
            or not role.narrow
            or any(role.narrow([[table.position(key)]], table.headings, table.cells))
        ):
            return
        table.unassign(key)
    choices = [table.naming(key, position) for position in table.unread()]
    raise doubt(f"found no column for the {role.what}. Name it with `{role.option or 'columns'}`", choices)


def _group_column(table: Table, options: HistoryOptions) -> str | None:
    wanted = spelling(options.group_by or "")
    if wanted == "none":
        return None
    if not options.group_by:
        return next((key for key in ("supplier", "item") if key in table.columns), None)
    if wanted in ("supplier", "item"):
        _require(table, wanted)
        return wanted
    position = table.called("group_by", options.group_by)[0]
    if position == table.positions.get("item"):
        return "item"
    table.assign("group", position)
    return "group"


def _groups(
    ledger: Ledger, names: dict[int, str | None], options: HistoryOptions
) -> dict[str, list[Delivery]]:
    """Adds the rows that are in no group to the ledger's `skipped`."""
    groups = defaultdict(list)
    receipts = {line.row for line in ledger.receipts}
    for row, delivery in zip(ledger.rows, ledger.deliveries, strict=True):
        if options.today and delivery.ordered > options.today:
            ledger.skipped["ordered after `today`"].append(row)
        elif delivery.received or options.today:
            groups[names[row] or _UNNAMED].append(delivery)
        elif row not in receipts:
            ledger.skipped["no receipt date"].append(row)
    return dict(groups)
