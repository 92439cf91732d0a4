"""Keeps rows apart that a column with no role says are different things."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

from solver_core.formats.demand.layout import is_a_snapshot
from solver_core.formats.demand.open_lines import demands_and_others
from solver_core.formats.demand.period_labels import Hint, read_label
from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.sheets.contents import is_date, mostly, sample
from solver_core.formats.sheets.headings import heading
from solver_core.formats.sheets.item_column import determines, may_be_line_numbers
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

_FIRST_LINE = re.compile("0*10?")
_CODE = re.compile(r"\d{4,}|0\d+")
_TIMES = ("period_column", "due_date", "plain_date", "entry_date", "year")


def settle_item_column(table: Table, *, is_wide: bool) -> None:
    """Takes a lone column of text for the item where that is plain, and asks where it is not."""
    is_doubtful = "item" in table.columns and _are_line_numbers(table)
    if "item" in table.columns and table.distinct("item") and not is_doubtful:
        return
    texts = [at for at in table.unread() if _may_be_the_item(table, at, is_wide=is_wide)]
    has_orders = table.has_heading("order_number")
    restarts = is_doubtful and _restarts_with_each_order(table)
    if is_doubtful and not restarts:
        texts = [at for at in texts if not determines(table.columns["item"], table.cells[at])]
    if is_doubtful and (texts or restarts):
        choices = [table.naming("item", key) for key in (*texts, table.positions["item"])]
        message = f"{table.header_place('item')} may hold the numbers of the orders' lines, and not the items"
        raise doubt(f"{message}; {either(choices)}", choices)
    if is_doubtful or not texts:
        return
    # Business Central heads it "No.", beside "Document No." and "Description".
    plain = [at for at in texts if table.headings[at].means("code") and (has_orders or is_wide)]
    if (
        len(texts) == 1
        and texts[0] not in table.title_rows
        and (is_wide or not table.headings[texts[0]].parts)
    ):
        plain = texts
    if len(plain) == 1 and "item" not in table.columns:
        table.assign("item", plain[0])
        table.warnings.add("column_chosen", f"{table.header_place('item')} was taken as the item", "item")
    elif varying := [at for at in texts if len(table.distinct(at)) > 1]:
        choices = [table.naming("item", at) for at in varying]
        choices.append(table.ignoring(varying[0], "All rows are one item"))
        first, second = table.distinct(varying[0])[:2]
        place = table.first_place(varying[0], second)
        message = f"{place}: {quoted(second)} may be another item than {quoted(first)}"
        raise doubt(f"{message}; {either([choices[0], choices[-1]])}", choices)


def _restarts_with_each_order(table: Table) -> bool:
    items = table.columns["item"]
    for orders in (cells for at, cells in table.cells.items() if table.headings[at].means("order_number")):
        firsts = dict(zip(reversed(orders), reversed(items), strict=True))
        if len(firsts) > 1 and len(set(firsts.values())) == 1 and len(set(items)) > 1:
            return True
    return False


def _are_line_numbers(table: Table) -> bool:
    if len(table.distinct("item")) == 1 and not _FIRST_LINE.fullmatch(cell_text(table.distinct("item")[0])):
        return False
    return not table.layout.roles["item"].named and may_be_line_numbers(
        table.heading("item"), table.columns["item"]
    )


def _may_be_the_item(table: Table, position: int, *, is_wide: bool) -> bool:
    title = table.headings[position]
    cells = table.cells[position]
    if title.means("line_detail", "status", "site") or title.mentions("summary"):
        return False
    # In a wide sheet the header above the items may speak of the periods to its right.
    if position in table.found.header.periods or (title.means(*_TIMES) and (position or not is_wide)):
        return False
    if mostly(cells, is_number):
        is_left = not is_wide or position < min(table.found.header.periods)
        repeats = is_wide or len(set(cells)) < len(cells) or title.mentions("code")
        is_a_figure = any(map(title.mentions, ("money", "quantity", "no_demand", "demand", "demand_guess")))
        are_codes = all(_CODE.fullmatch(cell_text(cell)) for cell in sample(cells)) or title.mentions("code")
        return is_left and repeats and not is_a_figure and are_codes
    names_figures = all(demands_and_others(sample(cells)))
    return bool(sample(cells)) and not mostly(cells, _tells_no_item) and not names_figures


def _tells_no_item(cell: Cell) -> bool:
    label = read_label(cell, Hint())
    is_a_time = label is not None and (label.is_named or label.of_year)
    return is_a_time or is_date(cell) or (len(str(cell)) > 1 and means(cell, "weekday", "yes", "no"))


def refuse_unlike_rows(table: Table, buckets: Sequence[int]) -> None:
    """Asks before rows of one item and time are added up across versions, variants or unknown labels.

    Args:
        table: With its totals dropped.
        buckets: The time of each row. A wide sheet has none.
    """
    items = table.item_cells()
    if len(set(items)) == len(items):
        return
    times = list(zip(items, buckets, strict=True)) if buckets else items
    for position in table.unread():
        title = table.headings[position]
        if table.is_vouched_for(position, table.distinct(position)):
            continue
        if title.means("variant"):
            _refuse_differences(table, position, items)
        elif (
            title.means("version", *(() if buckets else (*_TIMES, "line_kind")))
            or is_a_snapshot(title, table.cells[position], buckets)
            or _mixes_forecast_and_orders(table, position)
            or _may_split(table, position, items, is_wide=not buckets)
        ):
            _refuse_differences(table, position, times)


def _mixes_forecast_and_orders(table: Table, position: int) -> bool:
    kinds = [heading((cell,)) for cell in sample(table.cells[position])]
    return any(kind.means("forecast") for kind in kinds) and any(kind.means("orders") for kind in kinds)


def _may_split(table: Table, position: int, items: Sequence[Hashable], *, is_wide: bool) -> bool:
    """Whether a column may tell the item more exactly than the one that was taken for it."""
    if "item" not in table.columns or not _may_be_the_item(table, position, is_wide=is_wide):
        return False
    if is_wide:
        return True
    is_sure = table.heading("item").means("item") or table.layout.roles["item"].named
    pairs = Counter(zip(table.cells[position], items, strict=True))
    is_finer = len(pairs) == len({cell for cell, _ in pairs})
    return is_finer and not is_sure and max(pairs.values()) > 1


def _refuse_differences(table: Table, position: int, groups: Sequence[Hashable]) -> None:
    first: dict[Hashable, Cell | None] = {}
    for row, (group, cell) in enumerate(zip(groups, table.cells[position], strict=True)):
        if first.setdefault(group, cell) != cell:
            choices = [table.ignoring(position, "Add them up")]
            choices += [table.keeping(position, [value]) for value in sample(table.cells[position])[:20]]
            if "item" not in table.columns or not table.heading("item").means("item"):
                choices.insert(2, table.naming("item", position))
            values = f"{quoted(cell_text(cell))} would be added to one for {quoted(cell_text(first[group]))}"
            raise doubt(f"{table.place(position, row)}: the row for {values}; {either(choices[:3])}", choices)
