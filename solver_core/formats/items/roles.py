"""The columns that tell about an item, in an item table or beside its demand."""

import re

from solver_core.formats.items.break_columns import break_column
from solver_core.formats.messages import doubt, either
from solver_core.formats.sheets.contents import holding, mostly, sample
from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Role
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

_TIME_SPAN = re.compile(r"\d[\d.,]*[^\d:]*")


def counting(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """For `Role.narrow`: leaves out what is in money, such as "Stock (EUR)"."""
    return [[at for at in group if not headings[at].mentions("currency")] for group in groups]


def _stock(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """ "In stock" may be a yes or a no, and "Stan" a status."""
    counted = counting(groups, headings, columns)
    return [[at for at in group if _has_a_number(columns, at) or _is_sure(headings, at)] for group in counted]


def _has_a_number(columns: Columns, position: int) -> bool:
    return any(is_number(cell) for cell in set(columns.get(position, ())) if cell is not None)


def _is_sure(headings: Headings, position: int) -> bool:
    return headings[position].means("opening_stock", "on_hand") and not headings[position].means("in_stock")


def _base_price(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    return [[at for at in group if at in columns and not break_column(headings[at])] for group in groups]


def first_price(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """For `Role.narrow`: of two kinds of cost the first will do. Two columns of one name stay a doubt."""
    narrowed: Candidates = []
    for group in _base_price(groups, headings, columns):
        by_name: dict[str, list[int]] = {}
        for at in group:
            name = "" if headings[at].means("price") else headings[at].spellings[-1]
            by_name.setdefault(name, []).append(at)
        narrowed += by_name.values()
    return narrowed


def marking(groups: Candidates, _: Headings, columns: Columns) -> Candidates:
    """For `Role.narrow`: keeps the columns of yes and no."""
    return [[at for at in group if _is_a_mark(columns, at)] for group in groups]


def _is_a_mark(columns: Columns, position: int) -> bool:
    cells = sample(columns.get(position, ()))
    return bool(cells) and all(means(cell, "yes", "no") for cell in cells)


def timing(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """For `Role.narrow`: keeps the columns of days or weeks, and none of weekdays, times of day or hours."""
    spans = holding(lambda cell: bool(_TIME_SPAN.fullmatch(cell_text(cell))))(groups, headings, columns)
    return [[at for at in group if not headings[at].mentions("part_of_a_day")] for group in spans]


def _supplier(groups: Candidates, _: Headings, columns: Columns) -> Candidates:
    """The first that names any. A "Preferred Vendor" may only mark the row."""
    marks = [at for group in groups for at in group if _is_a_mark(columns, at)]
    named = [at for group in groups for at in group if at in columns and at not in marks]
    return [(named or marks)[:1]]


def _naming_units(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """Of several, the first stands beside the quantity."""
    named = [[at for at in group if mostly(columns.get(at, ()), _has_letters)] for group in groups]
    return [group[:1] for group in named if group][:1]


def _has_letters(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell_text(cell)))


STOCK_MEANINGS = ("opening_stock", "on_hand", "stock", "free_stock")
PRICE_MEANINGS = ("unit_cost", "purchase_price", "standard_cost", "price")

# Their keys are instance fields, or fields of `SheetItem`.
FIGURE_ROLES = {
    "initial_stock": Role("stock on hand", STOCK_MEANINGS, narrow=_stock),
    "safety_stock": Role("safety stock", ("safety_stock", "min_stock"), narrow=counting),
    "max_stock": Role("maximum stock", ("max_stock",), narrow=counting),
    "min_order": Role("minimum order", ("min_order",), narrow=counting),
    "order_multiple": Role("order multiple", ("order_multiple", "pack_size")),
    "capacity": Role("largest order", ("capacity",)),
    "unit_cost": Role("price", PRICE_MEANINGS, narrow=_base_price),
    "price_unit": Role("number of units that the price is for", ("price_unit",), narrow=holding(is_number)),
    "setup_cost": Role("order cost", ("setup_cost",)),
    "holding_cost": Role("holding cost", ("holding_cost",)),
    "carrying_rate": Role("carrying rate", ("carrying_rate",)),
    "backorder_cost": Role("backorder cost", ("backorder_cost",)),
    "service_level": Role("service level", ("service_level",)),
    "forecast_error": Role("forecast error in percent", ("forecast_error",)),
    "demand_std": Role("forecast error in units", ("demand_std",)),
    "lead_time": Role("lead time", ("lead_time", "lead_time_guess")),
    "max_early": Role("most that an order is early", ("max_early",)),
    "max_late": Role("most that an order is late", ("max_late",)),
}
LABEL_ROLES = {
    "supplier": Role(
        "supplier", ("supplier", "supplier_name", "supplier_code", "ranked_supplier"), narrow=_supplier
    ),
    "lead_time_unit": Role("unit of the lead time", ("lead_time_unit",)),
    "site": Role("site", ("site",), many=True),
    "unit": Role("unit of measure", ("unit", "stock_unit"), narrow=_naming_units),
}
# A header that mentions one of these and has no role may still be meant as that role.
_TELLING = {
    "initial_stock": ("on_hand", "opening_stock"),
    "safety_stock": ("safety_stock",),
    "max_stock": ("max_stock",),
    "min_order": ("min_order",),
    "order_multiple": ("order_multiple", "lot_size"),
    "lead_time": ("lead_time",),
    "service_level": ("service_level",),
    "setup_cost": ("setup_cost",),
    "holding_cost": ("holding_cost",),
    "delivered": ("delivered", "closed_flag", "invoiced"),
    "cancelled": ("status_cancelled", "returned"),
    "open": ("open_quantity", "bare_open"),
}
_SETTLED_BY = {"delivered": ("open",), "cancelled": ("open",), "open": ("delivered",)}


def refuse_near_misses(table: Table) -> None:
    """Asks about a column of numbers whose header comes close to a role that no column has."""
    for position in table.unread():
        heading = table.headings[position]
        if any(map(heading.mentions, ("money", "currency", "derived"))) or means(
            heading.title, "line_detail"
        ):
            continue
        for key, meanings in _TELLING.items():
            is_free = (
                key in table.layout.roles and not {key, *_SETTLED_BY.get(key, ())} & table.columns.keys()
            )
            if is_free and any(map(heading.mentions, meanings)) and mostly(table.cells[position], is_number):
                question = f"{table.header_place(position)} may be the {table.layout.roles[key].what}"
                choices = [table.naming(key, position), table.ignoring(position)]
                raise doubt(f"{question}; {either(choices)}", choices)
