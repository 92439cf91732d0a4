"""The item table of a weekly run: a row for each item, with its stock, price and order rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solver_core.formats.items.break_columns import break_column, find_break_columns
from solver_core.formats.items.buying import BUYING_FIELDS, Buying, buying_of
from solver_core.formats.items.cautions import warn_of_unread_columns
from solver_core.formats.items.cells import fill_from_other_columns, preferred_rows, simplify_times
from solver_core.formats.items.facts import Facts
from solver_core.formats.items.grouping import gather, rows_by_item
from solver_core.formats.items.known_names import IsKnown, with_known_items
from solver_core.formats.items.roles import (
    FIGURE_ROLES,
    LABEL_ROLES,
    counting,
    first_price,
    marking,
    refuse_near_misses,
    timing,
)
from solver_core.formats.items.values import (
    CELL_UNITS,
    Clock,
    blank_placeholders,
    check_range,
    item_values,
    join_lead_time_units,
)
from solver_core.formats.messages import Warnings, bad_file, doubt, either, quoted
from solver_core.formats.options import FileLimits, ItemTableOptions
from solver_core.formats.sheet_items import SheetItem, SheetItems
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.headers import Candidates, Headings, Layout, Role
from solver_core.formats.sheets.item_column import item_role
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.table import Key, Table, read_table
from solver_core.formats.sheets.tidy import tidy
from solver_core.problem.calendar import PeriodLength

# A stock report's opening stock is that of some day in the past.
_STOCK = ("on_hand", "closing_stock", "stock", "free_stock", "opening_stock", "stock_quantity", "quantity")
_FIGURES = {
    **FIGURE_ROLES,
    "initial_stock": replace(FIGURE_ROLES["initial_stock"], meanings=_STOCK),
    "unit_cost": replace(FIGURE_ROLES["unit_cost"], narrow=first_price),
    "order_multiple": replace(
        FIGURE_ROLES["order_multiple"], meanings=("order_multiple", "fixed_lot", "pack_size")
    ),
    "min_order": replace(FIGURE_ROLES["min_order"], meanings=("min_order", "minimum")),
    "max_stock": replace(FIGURE_ROLES["max_stock"], meanings=("max_stock", "maximum")),
    "on_order": Role("quantity on order", ("ordered_in_total", "on_order"), narrow=counting),
    "receiving_days": Role(
        "time from a receipt to its use", ("receiving_time", "receiving_workdays"), narrow=timing
    ),
    "unit_size": Role("stock units in one that is bought", ("stock_units_in_one",)),
}


@dataclass(frozen=True)
class ItemTable(SheetItems):
    """Its items, and how each is bought, by name."""

    buying: Mapping[str, Buying] = field(default_factory=dict)


def item_layout(options: ItemTableOptions) -> Layout:
    """The columns of an item table."""
    item = item_role(options.item_column)
    roles = {
        "item": replace(item, meanings=(*item.meanings, "code", "description")),
        **_FIGURES,
        **LABEL_ROLES,
        "unit": replace(LABEL_ROLES["unit"], meanings=("stock_unit", "unit")),
        "purchase_unit": Role("unit that it is bought in", ("purchase_unit",), many=True),
        "preferred": Role("mark of the preferred supplier", ("preferred_flag",), narrow=marking),
        "bin": Role("part of the stock", ("bin",), many=True),
    }
    return Layout(roles, [["item"]], other_tables=("supply",), says_enough=_tells_of_items)


def _tells_of_items(headings: Headings, found: Mapping[str, Candidates]) -> bool:
    return len(found) > 1 or any(map(break_column, headings.values()))


def read_item_table(
    content: bytes,
    options: ItemTableOptions,
    period: PeriodLength,
    limits: FileLimits,
    is_known: IsKnown | None = None,
) -> ItemTable:
    """Reads an item table. A bad item is left out, and a bad file raises `ValidationError`.

    Args:
        content: The file.
        options: What settles its doubts.
        period: The length of the plan's periods, which holding costs are converted to.
        limits: How large it may be.
        is_known: Whether the demand has an item of that name.
    """
    table = read_table(content, with_known_items(item_layout(options), is_known), options, limits, Warnings())
    table.faults = {}
    _refuse_purchases(table)
    breaks = find_break_columns(table)
    fields = [key for key in _FIGURES if key in table.columns]
    figures: list[Key] = [*fields, *breaks.figures()]
    # With a row for each break, the item may stand only in the first.
    tidy(table, labels=["item"], figures=[key for key in figures if key != breaks.row_quantity])
    if not table.numbers or not table.distinct("item"):
        raise bad_file(f"the column {quoted(table.title('item'))} names no item")
    refuse_near_misses(table)
    _refuse_bare_limits(table)
    _refuse_unknown_stock(table)
    blank_placeholders(table, [key for key in figures if key != "initial_stock"])
    fill_from_other_columns(table, "unit_cost", "unit_cost", "purchase_price", "standard_cost")
    fill_from_other_columns(table, "order_multiple", "fixed_lot")
    simplify_times(table, "lead_time")
    simplify_times(table, "receiving_days")
    join_lead_time_units(table)
    numbers = read_numbers(table, figures, options.decimal, CELL_UNITS)
    for position in breaks.figures():
        check_range(table, position, numbers[position])
    values = item_values(table, {key: numbers[key] for key in fields}, Clock(period, options.lead_time_unit))
    if "capacity" in values:
        # In a plan 0 closes a period. Here it means that there is no limit.
        values["capacity"] = [most or None for most in values["capacity"]]
    facts = Facts(table, values, breaks, numbers, options.sum_sites)
    rows = {name: preferred_rows(table, own) for name, own in rows_by_item(table, limits.max_rows).items()}
    warn_of_unread_columns(table, rows)
    read = gather(table, rows, lambda name, own: facts.item(name, own, {}))
    buying = {item.name: buying_of(table, rows[item.name], item.fields) for item in read.items}
    items = [_without_buying(item) for item in read.items]
    return ItemTable(items, read.left_out, read.reading, read.warnings, buying=buying)


def _without_buying(item: SheetItem) -> SheetItem:
    return replace(
        item, fields={key: value for key, value in item.fields.items() if key not in BUYING_FIELDS}
    )


def _refuse_purchases(table: Table) -> None:
    """The files are easily swapped. With a stock, a price or a lead time, it may be both tables in one."""
    has_orders = table.has_heading("purchase_number") and table.has_heading("purchase_quantity")
    if has_orders and not table.columns.keys() & {"initial_stock", "lead_time", "unit_cost"}:
        raise bad_file("seems to list purchase orders, and no stock or prices; give it as the purchases")


def _refuse_unknown_stock(table: Table) -> None:
    """Stock that is not found would all be bought again."""
    for position in () if "initial_stock" in table.columns else table.unread():
        heading = table.headings[position]
        is_likely = heading.mentions("stock") or heading.mentions("quantity")
        is_other = any(map(heading.mentions, ("not_on_hand", "money", "currency", "derived")))
        if is_likely and not is_other and mostly(table.cells[position], is_number):
            choices = [table.naming("initial_stock", position), table.ignoring(position)]
            raise doubt(
                f"{table.header_place(position)} may be the stock on hand; {either(choices)}", choices
            )


def _refuse_bare_limits(table: Table) -> None:
    """ "Min" alone is the least order. Beside "Max" it is more often a level of the stock."""
    is_bare = "min_order" in table.columns and table.heading("min_order").means("minimum")
    has_maximum = any(heading.means("maximum") for heading in table.headings.values())
    if is_bare and has_maximum and not table.layout.roles["min_order"].named:
        choices = [table.naming(key, "min_order") for key in ("min_order", "safety_stock")]
        choices.append(table.ignoring("min_order"))
        message = f"{table.header_place('min_order')} may be the least of an order or of the stock"
        raise doubt(f"{message}; {either(choices)}", choices)
