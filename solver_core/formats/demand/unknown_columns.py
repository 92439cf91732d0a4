"""Columns with no role whose cells suggest that a long sheet's quantities are not what is owed."""

from collections.abc import Iterator

from solver_core.formats.demand.past import is_forecast
from solver_core.formats.messages import Choice, doubt, either
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.statuses import is_marked
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import spelling

_NO_PARTS = ("money", "price", "currency", "no_progress", "percent", "forecast", "no_demand", "code")


def refuse_unknown_columns(table: Table, mark: DecimalMark | None) -> None:
    """Asks about the first such column."""
    for position in table.unread():
        for what, answers in _suspicions(table, position, mark):
            choices = [*answers, table.ignoring(position)]
            raise doubt(f"{table.header_place(position)} may {what}; {either(choices)}", choices)


def _suspicions(table: Table, position: int, mark: DecimalMark | None) -> Iterator[tuple[str, list[Choice]]]:
    title = table.headings[position]
    if _is_numbered_like(table, position, "demand"):
        yield "be more demand, which needs rows of its own", []
    if title.means("line_detail", "orders") or is_forecast(table):
        return
    are_numbers = mostly(table.cells[position], is_number)
    is_a_mark = not are_numbers and _marks_some_rows(table, position)
    if is_a_mark and title.mentions("withdrawn"):
        yield "mark the lines that are cancelled", [table.naming("cancelled_flag", position)]
    if table.columns.keys() & {"open", "delivered"}:
        return
    if title.mentions("status_closed") and title.mentions("percent"):
        yield "say how much is delivered, which needs a column of the open quantity", []
    elif is_a_mark and title.mentions("status_closed"):
        yield "mark the lines that are closed", [table.naming("closed_flag", position)]
    elif are_numbers and not any(map(title.mentions, _NO_PARTS)) and _is_a_part(table, position, mark):
        choices = [table.naming(role, position) for role in ("delivered", "open")]
        yield "be what is delivered, or what is open", choices


def _is_numbered_like(table: Table, position: int, role: str) -> bool:
    """Such as "Qty 2" beside "Qty"."""
    own = spelling(table.title(position))
    stem = spelling(table.title(role)).removesuffix("1")
    return own == f"{stem}2" and not table.layout.roles[role].named


def _marks_some_rows(table: Table, position: int) -> bool:
    return len({cell is not None and is_marked(cell) for cell in set(table.cells[position])}) > 1


def _is_a_part(table: Table, position: int, mark: DecimalMark | None) -> bool:
    """Never above the line's quantity. Unless it is called one, half the time all of it or nothing."""
    numbers = read_numbers(table, [table.positions["demand"], position], mark, lenient=True)
    pairs = [(abs(whole), abs(part or 0)) for whole, part in zip(*numbers.values(), strict=True) if whole]
    wholes = [whole for whole, part in pairs if part == whole]
    nothing = sum(not part for _, part in pairs)
    # A column of ones equals a quantity of one by chance.
    is_telling = max(wholes, default=0) > 1 and len(wholes) < len(pairs)
    is_within = all(part <= whole for whole, part in pairs)
    is_a_quantity = any(map(table.headings[position].mentions, ("quantity", "overdue")))
    return is_telling and is_within and (is_a_quantity or (len(wholes) + nothing) * 2 >= len(pairs))
