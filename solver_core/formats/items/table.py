"""The item table of a weekly run: a row for each item, with its stock, price and order rules."""

from collections.abc import Mapping
from dataclasses import replace

from solver_core.formats.items.break_columns import break_column, find_break_columns
from solver_core.formats.items.facts import Facts
from solver_core.formats.items.grouping import gather, rows_by_item
from solver_core.formats.items.roles import (
    FIGURE_ROLES,
    LABEL_ROLES,
    STOCK_MEANINGS,
    counting,
    refuse_near_misses,
)
from solver_core.formats.items.values import (
    CELL_UNITS,
    Clock,
    blank_placeholders,
    check_range,
    item_values,
    join_lead_time_units,
)
from solver_core.formats.messages import Warnings, bad_file, doubt, either, listed, quoted
from solver_core.formats.options import FileLimits, ItemTableOptions
from solver_core.formats.sheet_items import SheetItems
from solver_core.formats.sheets.headers import Candidates, Headings, Layout, Role
from solver_core.formats.sheets.item_column import item_role
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.table import Key, Table, read_table
from solver_core.formats.sheets.tidy import tidy
from solver_core.problem.calendar import PeriodLength

_FIGURES = {
    **FIGURE_ROLES,
    "initial_stock": replace(
        FIGURE_ROLES["initial_stock"], meanings=(*STOCK_MEANINGS, "stock_quantity", "quantity")
    ),
    "min_order": replace(FIGURE_ROLES["min_order"], meanings=("min_order", "minimum")),
    "max_stock": replace(FIGURE_ROLES["max_stock"], meanings=("max_stock", "maximum")),
    "on_order": Role("quantity on order", ("on_order",), narrow=counting),
}


def item_layout(options: ItemTableOptions) -> Layout:
    """The columns of an item table."""
    item = item_role(options.item_column)
    roles = {
        "item": replace(item, meanings=(*item.meanings, "code", "description")),
        **_FIGURES,
        **LABEL_ROLES,
        "unit": replace(LABEL_ROLES["unit"], meanings=("stock_unit", "unit")),
        "purchase_unit": Role("unit that it is bought in", ("purchase_unit",), many=True),
        "bin": Role("part of the stock", ("bin",), many=True),
    }
    return Layout(roles, [["item"]], other_tables=("supply",), says_enough=_tells_of_items)


def _tells_of_items(headings: Headings, found: Mapping[str, Candidates]) -> bool:
    return len(found) > 1 or any(map(break_column, headings.values()))


def read_item_table(
    content: bytes, options: ItemTableOptions, period: PeriodLength, limits: FileLimits
) -> SheetItems:
    """Reads an item table. A bad item is left out, and a bad file raises `ValidationError`.

    Args:
        content: The file.
        options: What settles its doubts.
        period: The length of the plan's periods, which holding costs are converted to.
        limits: How large it may be.
    """
    table = read_table(content, item_layout(options), options, limits, Warnings())
    table.faults = {}
    breaks = find_break_columns(table)
    fields = [key for key in _FIGURES if key in table.columns]
    figures: list[Key] = [*fields, *breaks.figures()]
    # With a row for each break, the item may stand only in the first.
    tidy(table, labels=["item"], figures=[key for key in figures if key != breaks.row_quantity])
    if not table.numbers or not table.distinct("item"):
        raise bad_file(f"the column {quoted(table.title('item'))} names no item")
    refuse_near_misses(table)
    _refuse_bare_limits(table)
    _warn_of_currencies(table)
    blank_placeholders(table, [key for key in figures if key != "initial_stock"])
    join_lead_time_units(table)
    numbers = read_numbers(table, figures, options.decimal, CELL_UNITS)
    for position in breaks.figures():
        check_range(table, position, numbers[position])
    values = item_values(
        table, {field: numbers[field] for field in fields}, Clock(period, options.lead_time_unit)
    )
    if "capacity" in values:
        # In a plan 0 closes a period. Here it means that there is no limit.
        values["capacity"] = [most or None for most in values["capacity"]]
    facts = Facts(table, values, breaks, numbers, options.sum_sites)
    return gather(table, rows_by_item(table, limits.max_rows), lambda name, rows: facts.item(name, rows, {}))


def _refuse_bare_limits(table: Table) -> None:
    """ "Min" alone is the least order. Beside "Max" it is more often a level of the stock."""
    is_bare = "min_order" in table.columns and table.heading("min_order").means("minimum")
    has_maximum = any(heading.means("maximum") for heading in table.headings.values())
    if is_bare and has_maximum and not table.layout.roles["min_order"].named:
        choices = [table.naming(key, "min_order") for key in ("min_order", "safety_stock")]
        choices.append(table.ignoring("min_order"))
        message = f"{table.header_place('min_order')} may be the least of an order or of the stock"
        raise doubt(f"{message}; {either(choices)}", choices)


def _warn_of_currencies(table: Table) -> None:
    for position in table.unread():
        if table.headings[position].means("currency_column") and len(table.distinct(position)) > 1:
            message = f"the prices are in {listed(table.distinct(position))}, and were not converted"
            table.warnings.add("mixed_currencies", message)
