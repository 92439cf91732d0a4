"""From a demand sheet to one draft instance per item."""

from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

from solver_core.formats.demand.item import Item, Sheet
from solver_core.formats.demand.layout import FIELDS, demand_layout
from solver_core.formats.demand.notes import drop_totals_and_notes
from solver_core.formats.demand.timeline import Timeline, read_timeline, time_role
from solver_core.formats.messages import Warnings, bad_file, listed, quoted
from solver_core.formats.options import FileLimits, ImportOptions
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.table import Table, read_table
from solver_core.formats.words import spelling
from solver_core.problem.fields import LARGEST_NUMBER, refusal

_YEAR_ENDS = (12, 52, 53)


def read_items(
    content: bytes, options: ImportOptions, max_periods: int, limits: FileLimits, warnings: Warnings
) -> list[Item]:
    table = read_table(content, demand_layout(options), options, limits, warnings)
    _warn_of_columns(table, options)
    drop_totals_and_notes(table)
    timeline = read_timeline(table, options, max_periods)
    numbers = read_numbers(table, [r for r in table.columns if r == "demand" or r in FIELDS], options.decimal)
    for field, column in numbers.items():
        _check_range(table, field, column)
    _warn_of_lead_time_unit(table, timeline)
    sheet = Sheet(table, timeline, numbers, options.defaults)
    # Order lines say nothing of the periods with no demand, so dated items all get the whole horizon.
    horizon = range(1, max(timeline.periods) + 1) if timeline.calendar else None
    return [
        Item(sheet, name, rows, _periods(sheet, name, rows, horizon, max_periods))
        for name, rows in _rows_by_item(table, limits.max_items).items()
    ]


def _warn_of_columns(table: Table, options: ImportOptions) -> None:
    used = {column for role, column in table.positions.items() if role != "year"}
    known = demand_layout(options).ignored
    others = [cell for c, cell in table.header.cells.items() if c not in used and spelling(cell) not in known]
    if others:
        hint = "" if "item" in table.columns else "; all rows are one item, unless `item_column` names one"
        table.warnings.add("ignored_columns", f"these columns were not read: {listed(others)}{hint}")


def _warn_of_lead_time_unit(table: Table, timeline: Timeline) -> None:
    """ERP systems keep lead times in days."""
    role, calendar = "lead_time.nominal", timeline.calendar
    if role in table.columns and calendar and calendar.period != "day":
        title = table.title(role)
        if "periods" not in spelling(title):
            message = f"the column {quoted(title)} was read in {calendar.period}s, not in days"
            table.warnings.add("unit_assumed", message)


def _check_range(table: Table, field: str, column: list[Decimal | None]) -> None:
    least = -LARGEST_NUMBER if field == "initial_stock" else 0
    whole = field.startswith("lead_time")
    for value in dict.fromkeys(column):
        if value is not None and (not least <= float(value) <= LARGEST_NUMBER or (whole and value % 1)):
            row = column.index(value)
            expected = "a whole number of periods from 0" if whole else f"a number from {least:g} to 1e12"
            raise bad_file(
                f"{table.place(field, row)}: expected {expected}, not {quoted(table.columns[field][row])}"
            )


def _rows_by_item(table: Table, max_items: int) -> dict[str | None, list[int]]:
    rows: dict[str | None, list[int]] = defaultdict(list)
    names = read_names(table, "item") if "item" in table.columns else [None] * len(table.numbers)
    for row, name in enumerate(names):
        rows[name].append(row)
        if len(rows) > max_items:
            raise bad_file(f"{table.place('item', row)}: a file can hold {max_items:,} items; split it")
    if None in rows and len(rows) > 1:
        raise bad_file(f"{table.place('item', rows[None][0])} is empty; every row needs its item")
    if None in rows and "item" in table.columns:
        message = f"the column {quoted(table.title('item'))} is empty, so all rows are one item"
        table.warnings.add("empty_cells", message, "item")
    return rows


def _periods(sheet: Sheet, name: str | None, rows: list[int], horizon: range | None, most: int) -> range:
    """An item's demand periods. `first_demand_period` in `defaults` can start them earlier."""
    periods = [sheet.timeline.periods[row] for row in rows]
    table, low, high = sheet.table, min(periods), max(periods)
    given = sheet.default("first_demand_period")
    if given is not None and (isinstance(given, bool) or given not in range(1, low + 1)):
        place = table.place(time_role(table), rows[periods.index(low)])
        raise refusal("defaults.first_demand_period", f"expected a period from 1 to {low}, that of {place}")
    if horizon:
        return range(int(given or 1), horizon.stop)
    span = range(int(given or low), high + 1)
    if len(span) > most or span.start > most + 1:
        place = table.place("period", rows[periods.index(high)])
        raise bad_file(f"{place}: period {high:,} is too far ahead; the limit is {most:,} periods")
    _warn_of_periods(
        table, f"item {quoted(name)}" if name else "the item", periods, late=not given and low > 1
    )
    return span


def _warn_of_periods(table: Table, item: str, periods: list[int], *, late: bool) -> None:
    warn, seen = table.warnings.add, set(periods)
    if len(seen) < len(periods):
        twice = next(a for a, b in pairwise(sorted(periods)) if a == b)
        warn("rows_summed", f"{item} has several rows for period {twice}, which were summed")
    if gap := next((a + 1 for a, b in pairwise(sorted(seen)) if b > a + 1), None):
        warn("missing_periods", f"{item} has no row for period {gap}, so its demand there is 0")
    if any(before in _YEAR_ENDS and after == 1 for before, after in pairwise(periods)):
        warn("periods_restart", f"{item} goes back to period 1; if that is the next year, use dates")
    if late:
        free = "stock that arrives sooner costs nothing, unless `defaults` sets first_demand_period to 1"
        warn("late_start", f"{item} starts in period {min(seen)}; {free}")
