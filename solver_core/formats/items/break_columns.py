"""The columns of price breaks: "Break Qty 1" with "Break Price 1", "Price 500+", or all in one cell."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from solver_core.formats.messages import doubt, either
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.headings import Heading, heading
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, mentions

_NUMBERS = re.compile(r"(\d{1,3}(?:[., ']\d{3}){1,3}|\d{1,12})(k\b)?(?: ?[-\u2013] ?[\d.,]+)?", re.IGNORECASE)
_FROM_SIGNS = re.compile(r"[+>≥@]|\d ?[-\u2013] ?\d")
_PER = re.compile(r"(/|\b(?:per|pro|je|par|por|za))\s*\d", re.IGNORECASE)
_YEARS = range(2001, 2100)
# A smaller number counts the breaks, and is no quantity.
_LEAST_QUANTITY = 10


class BreakColumn(NamedTuple):
    """`number` counts the breaks, or with `is_from` is the quantity at which the price starts."""

    kind: Literal["quantity", "price", "either"]
    number: int | None
    is_from: bool = False


@dataclass
class BreakColumns:
    """Positions of columns.

    Attributes:
        pairs: A quantity and its price.
        starts: Prices, each with the quantity that its header gives.
        lists: Cells such as "500: 9.50; 1000: 9.00".
        row_quantity: The quantity from which the row's own price holds.
    """

    pairs: list[tuple[int, int]] = field(default_factory=list)
    starts: dict[int, int] = field(default_factory=dict)
    lists: list[int] = field(default_factory=list)
    row_quantity: int | None = None

    def figures(self) -> list[int]:
        alone = [] if self.row_quantity is None else [self.row_quantity]
        return [*(position for pair in self.pairs for position in pair), *self.starts, *alone]


def break_column(column: Heading) -> BreakColumn | None:
    """What a header says about a price break, if it is one's."""
    numbers = _NUMBERS.findall(column.title)
    if len(numbers) > 1 or _PER.search(column.title):
        return None
    number = int(re.sub(r"\D", "", numbers[0][0])) * (1_000 if numbers[0][1] else 1) if numbers else None
    words = heading((_NUMBERS.sub(" ", column.title),))
    is_from = bool(_FROM_SIGNS.search(column.title)) or mentions(words.title, "from_quantity")
    if words.means("break_quantity") or (number and words.means("quantity", "minimum", "min_order")):
        return BreakColumn("quantity", number)
    if words.means("price_breaks"):
        return BreakColumn("either", number, is_from)
    if words.means("break_price"):
        return BreakColumn("price", number, is_from)
    is_bare = is_from and (not re.search(r"\w", words.title) or means(words.title, "from_so_many"))
    if number and (is_bare or words.means("price_from")) and (is_from or number not in _YEARS):
        return BreakColumn("price", number, is_from)
    return None


def find_break_columns(table: Table) -> BreakColumns:
    """Among the columns that have no other use. It refuses a break that lacks its quantity or its price."""
    read = {at: column for at in table.unread() if (column := break_column(table.headings[at]))}
    priced = {column.number for column in read.values() if column.kind == "price"}
    found = BreakColumns()
    quantities = []
    prices = []
    for position, column in read.items():
        if column.kind == "either" and not mostly(table.cells[position], is_number):
            found.lists.append(position)
        elif column.kind == "quantity" or (column.kind == "either" and column.number in priced):
            quantities.append(position)
        else:
            prices.append(position)
    for position in prices:
        number = read[position].number
        twin = next((at for at in quantities if read[at].number == number), None)
        if twin is not None:
            quantities.remove(twin)
            found.pairs.append((twin, position))
        elif number and (read[position].is_from or number >= _LEAST_QUANTITY or number == 1):
            found.starts[position] = number
        else:
            raise _incomplete(table, position, "quantity")
    for position in (
        at for at in quantities if table.headings[at].mentions("price_break") or not read[at].number
    ):
        if read[position].number or found.row_quantity is not None or not _has_a_row_for_each_price(table):
            raise _incomplete(table, position, "price")
        found.row_quantity = position
    for position in (*found.figures(), *found.lists):
        table.use(position, "price break")
    return found


def _has_a_row_for_each_price(table: Table) -> bool:
    items = table.columns.get("item", [])
    return "unit_cost" in table.columns and (None in items or len(set(items)) < len(items))


def _incomplete(table: Table, position: int, lacking: str) -> Exception:
    choices = [table.ignoring(position)]
    message = f"{table.header_place(position)} looks like a price break, and no column has its {lacking}"
    return doubt(f'{message}; head the two "Break Qty 1" and "Break Price 1", or {either(choices)}', choices)
