"""Columns with no role whose cells suggest that a long sheet's quantities are not what is owed."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from solver_core.formats.demand.past import is_forecast
from solver_core.formats.messages import Choice, doubt, either
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.item_column import determines
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.statuses import is_marked
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, spelling

_NO_PARTS = ("money", "price", "currency", "no_progress", "percent", "forecast", "no_demand", "code")
_BINARY = {None, "0", "1", 0.0, 1.0}
# What a column may be or do, and the answers that would read it so.
_Suspicion = tuple[str, list[Choice]]


class _Line(NamedTuple):
    item: Cell | None
    whole: Decimal
    part: Decimal


def refuse_unknown_columns(table: Table, mark: DecimalMark | None) -> None:
    """Asks about the first such column."""
    for position in table.unread():
        for what, answers in _suspicions(table, position, mark):
            choices = [*answers, table.ignoring(position)]
            raise doubt(f"{table.header_place(position)} may {what}; {either(choices)}", choices)


def _suspicions(table: Table, position: int, mark: DecimalMark | None) -> Iterator[_Suspicion]:
    title = table.headings[position]
    if _is_numbered_like(table, position, "demand"):
        yield "be more demand, which needs rows of its own", []
    if is_forecast(table):
        yield from _changes_to_a_forecast(table, position, mark)
    if title.means("line_detail", "orders"):
        return
    are_numbers = mostly(table.cells[position], is_number) and not set(table.cells[position]) <= _BINARY
    is_a_mark = not are_numbers and _marks_some_rows(table, position)
    if is_a_mark and title.means("not_from_stock", "gone_flag") and mostly(table.cells[position], _is_a_tick):
        marks = filter(is_marked, table.distinct(position))
        yield "mark lines that need nothing from stock", [table.keeping(position, marks, negated=True)]
    if is_a_mark and title.mentions("withdrawn"):
        yield "mark the lines that are cancelled", [table.naming("cancelled_flag", position)]
    if table.columns.keys() & {"open", "delivered"} or is_forecast(table):
        return
    if title.mentions("status_closed") and title.mentions("percent"):
        yield "say how much is delivered, which needs a column of the open quantity", []
    elif is_a_mark and title.mentions("status_closed"):
        yield "mark the lines that are closed", [table.naming("closed_flag", position)]
    elif are_numbers and not any(map(title.mentions, _NO_PARTS)) and _is_a_part(table, position, mark):
        choices = [table.naming(role, position) for role in ("delivered", "open")]
        yield "be what is delivered, or what is open", choices


def _changes_to_a_forecast(table: Table, position: int, mark: DecimalMark | None) -> Iterator[_Suspicion]:
    """Orders that stay within their forecast are taken to be part of it."""
    title = table.headings[position]
    is_known = title.means("forecast_change", "forecast_consumed", "orders")
    if not is_known or title.means("order_number") or table.layout.roles["demand"].named:
        return
    numbers = read_numbers(table, [table.positions["demand"], position], mark, lenient=True)
    rows = [(forecast or 0, figure) for forecast, figure in zip(*numbers.values(), strict=True) if figure]
    if rows and title.means("forecast_change"):
        yield "change the forecast, which needs a column of the final one", []
    if rows and title.means("forecast_consumed") and not table.columns.keys() & {"open", "delivered"}:
        yield "be what is already met of the forecast", [table.naming("delivered", position)]
    if title.means("orders") and any(ordered > forecast for forecast, ordered in rows):
        yield "be more demand than the forecast", [table.naming("demand", position)]


def _is_numbered_like(table: Table, position: int, role: str) -> bool:
    """Such as "Qty 2" beside "Qty"."""
    own = spelling(table.title(position))
    stem = spelling(table.title(role)).removesuffix("1")
    return own == f"{stem}2" and not table.layout.roles[role].named


def _marks_some_rows(table: Table, position: int) -> bool:
    return len({cell is not None and is_marked(cell) for cell in set(table.cells[position])}) > 1


def _is_a_tick(cell: Cell) -> bool:
    """And not the number of an order, as under "Blanket Order"."""
    return len(cell_text(cell)) == 1 or means(cell, "yes", "no", "not_from_stock", "gone_flag")


def _is_a_part(table: Table, position: int, mark: DecimalMark | None) -> bool:
    """Never above the line's quantity, and all of it or nothing: on half the lines, or on some if a Qty."""
    numbers = read_numbers(table, [table.positions["demand"], position], mark, lenient=True)
    rows = zip(table.item_cells(), *numbers.values(), strict=True)
    lines = [_Line(item, abs(whole), abs(part or Decimal())) for item, whole, part in rows if whole]
    if any(line.part > line.whole for line in lines) or _is_the_items_own(lines):
        return False
    wholes = [line.whole for line in lines if line.part == line.whole]
    nothing = sum(not line.part for line in lines)
    # A column of ones equals a quantity of one by chance.
    is_telling = max(wholes, default=0) > 1 and len(wholes) < len(lines)
    title = table.headings[position]
    if title.mentions("quantity") or title.mentions("overdue") or title.means("gone_flag"):
        return is_telling or 0 < nothing < len(lines)
    return is_telling and (len(wholes) + nothing) * 2 >= len(lines)


def _is_the_items_own(lines: list[_Line]) -> bool:
    """Such as a pack size: one figure for each item, while the quantities of its lines differ."""
    items = [line.item or "" for line in lines]
    parts = [line.part for line in lines]
    return all(parts) and determines(items, parts) and not determines(items, [line.whole for line in lines])
