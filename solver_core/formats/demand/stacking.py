"""Rows that only look like more demand: a second table under the same header, and subtotals with no word."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.options import LONGEST_TEXT
from solver_core.formats.sheets.body import second_table
from solver_core.formats.sheets.headers import SECTION
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.totals import beside_total
from solver_core.formats.words import mentions

# A title with one of these says what kind of figures follow, and not whose they are.
_KINDS_OF_FIGURES = ("forecast", "requirement", "no_demand", "orders", "version", "plan", "delivered", "sold")
_MOST_ROWS = 5_000
_COLUMNS_ADDED = 12
_THOUSANDTHS = 1_000


def refuse_second_table(table: Table, buckets: Sequence[int]) -> None:
    """Asks where the same items start again, under a title or a header of their own.

    Args:
        table: With its totals dropped.
        buckets: The time of each row. A wide sheet has none.
    """
    items = table.item_cells()
    for position in (at for at in table.unread() if at in table.title_rows and table.title(at) == SECTION):
        titles = table.cells[position]
        names_a_kind = any(
            mentions(title, kind) for title in table.distinct(position) for kind in _KINDS_OF_FIGURES
        )
        row = _first_return(items, titles) if names_a_kind or titles[0] is None else None
        supplies = {title for title in table.distinct(position) if mentions(title, "supply")}
        if supplies and titles[0] not in supplies and (titles[0] is None or names_a_kind):
            row = next(row for row, title in enumerate(titles) if title in supplies) if row is None else row
        if row is not None and not table.is_vouched_for(position, table.distinct(position)):
            title_row = table.title_rows[position][table.numbers[row]]
            header_row = next((at for at in table.body.repeats if title_row < at < table.numbers[row]), None)
            choices = [table.ignoring(position, "Add up both")]
            raise second_table(title_row, header_row, titles[row], choices)
    if table.body.restarts and not table.options.rows:
        labels = [cells for at, cells in table.cells.items() if at in table.title_rows or _names(table, at)]
        keys = list(zip(items, buckets or items, *labels, strict=True))
        blocks = [bisect_left(table.body.restarts, number) for number in table.numbers]
        if (row := _first_return(keys, blocks)) is not None:
            header_row = table.body.restarts[blocks[row] - 1]
            choices = [table.options.adding("rows", "1-", "Add up both")]
            raise second_table(header_row, header_row, table.filled_cells(row)[0], choices)


def refuse_rows_below_the_total(table: Table) -> None:
    """Asks about what follows a wide sheet's last total, if that is the total of no group."""
    totals = {number: cells for number, cells in table.set_aside.items() if any(map(is_number, cells))}
    if table.options.rows or not totals or min(totals) < table.numbers[0] or max(totals) > table.numbers[-1]:
        return
    words = [cell for cell in totals[max(totals)] if not is_number(cell)]
    if words and all(beside_total(word) == "" for word in words):
        row = bisect_left(table.numbers, max(totals))
        choices = [table.options.adding("rows", "1-", "It is more demand")]
        raise second_table(table.numbers[row], None, table.filled_cells(row)[0], choices)


def _names(table: Table, position: int) -> bool:
    return table.headings[position].means("line_detail", "site")


def _first_return(keys: Sequence[Hashable], blocks: Sequence[Hashable]) -> int | None:
    """The first row whose key has stood in another block."""
    first: dict[Hashable, Hashable] = {}
    rows = enumerate(zip(keys, blocks, strict=True))
    return next((row for row, (key, block) in rows if first.setdefault(key, block) != block), None)


def refuse_unmarked_subtotals(table: Table, quantities: Mapping[Key, Numbers]) -> None:
    """Asks about a wide sheet whose rows all fall into groups, each with its sum above it or below it."""
    if "item" not in table.columns or table.layout.roles["item"].named or len(table.numbers) > _MOST_ROWS:
        return
    columns = [column for column in quantities.values() if any(column)][:_COLUMNS_ADDED]
    rows = [tuple(float(number or 0) for number in row) for row in zip(*columns, strict=True)]
    is_a_pivot = table.heading("item").means("row_labels")
    if not is_a_pivot and all(len(set(row)) == 1 for row in rows):
        return
    indices = [index for index, row in enumerate(rows) if any(row)]
    for order in (indices, indices[::-1]):
        ends = _group_ends([rows[index] for index in order])
        sizes = [later - earlier - 1 for earlier, later in pairwise([-1, *ends])]
        if sizes and max(sizes) >= (2 if len(sizes) > 1 or is_a_pivot or len(columns) > 2 else 3):
            sums = sorted(order[end] for end in ends)
            names = [table.columns["item"][index] for index in sums]
            choices = [table.keeping("item", names, negated=True)]
            choices.append(table.keeping("item", names, "Only the sums are items"))
            choices = [choice for choice in choices if len(choice.value) <= LONGEST_TEXT]
            choices.append(table.naming("item", table.positions["item"]))
            message = f"{table.place('item', sums[0])}: {quoted(names[0])} is the sum of the rows beside it"
            raise doubt(
                f"{message}, so it may be a group; delete such rows, or {either(choices)}",
                choices,
            )


def refuse_item_of_sums(table: Table, buckets: Sequence[int], quantities: Numbers) -> None:
    """Asks about an item of a long sheet that is at each time the sum of all the others."""
    if "item" not in table.columns or table.layout.roles["item"].named:
        return
    times: dict[int, Counter[Cell | None]] = defaultdict(Counter)
    for bucket, item, quantity in zip(buckets, table.columns["item"], quantities, strict=True):
        if quantity:
            times[bucket][item] += round(quantity * _THOUSANDTHS)
    totals = {bucket: sums.total() for bucket, sums in times.items()}
    halves = [{item for item, own in times[at].items() if 2 * own == totals[at]} for at in times]
    is_telling = len(set(totals.values())) > 1 and max(map(len, times.values())) > 2
    for item in set.intersection(*halves) if is_telling else ():
        choices = [table.keeping("item", [item], negated=True), table.naming("item", "item")]
        message = f"{table.first_place('item', item)}: {quoted(item)} is always the sum of the other items"
        raise doubt(f"{message}, so it may be a total; {either(choices)}", choices)


def _group_ends(rows: Sequence[tuple[float, ...]]) -> list[int]:
    """The rows that each add up all since the last such row. None unless the last row is one."""
    ends = []
    total: tuple[float, ...] = ()
    for index, row in enumerate(rows):
        if total and all(abs(a - b) < 1e-6 for a, b in zip(row, total, strict=True)):
            ends.append(index)
            total = ()
        else:
            total = tuple(a + b for a, b in zip(row, total, strict=True)) if total else row
    return [] if total else ends
