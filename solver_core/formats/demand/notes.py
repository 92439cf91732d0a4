"""The rows of a demand sheet that are no demand: totals, units, section titles and footers."""

import re

from solver_core.formats.demand.layout import FIELDS
from solver_core.formats.demand.timeline import time_role
from solver_core.formats.messages import bad_file, quoted
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|ergebnis)( .*|:)?|.* total", re.IGNORECASE)
_PROSE = re.compile(r"^#|[^\W\d]{2} [^\W\d]{2}|: |^\D+$")


def drop_totals_and_notes(table: Table) -> None:
    times, demands = table.columns[time_role(table)], table.columns["demand"]
    items = table.columns.get("item", times)
    labels = {cell for cell in {*times, *items} if isinstance(cell, str) and _TOTAL.fullmatch(cell[:200])}
    # A total at the foot may have summed the period numbers too.
    foot = len(items) - 1 if len(items) > 1 and items.count(items[-1]) == 1 else None
    dropped = set()
    for row, (item, time, demand) in enumerate(zip(items, times, demands, strict=True)):
        if time in labels or (item in labels and (time is None or row == foot)):
            kind = "is a total"
        elif demand is None and _is_a_note(table, row):
            kind = f"has no {time_role(table)} and no demand"
        elif row == 0 and all(_is_a_unit(column[0]) for column in table.columns.values()):
            kind = "holds units or headings"
        else:
            if demand is None:
                table.warnings.add("empty_cells", f"{table.place('demand', row)} is empty, and was read as 0")
            continue
        table.warnings.add("skipped_rows", f"row {table.numbers[row]} {kind}, and was left out", kind)
        dropped.add(row)
    table.drop(dropped)
    if not table.distinct("demand"):
        raise bad_file(f"the column {quoted(table.title('demand'))} holds no demand")


def _is_a_note(table: Table, row: int) -> bool:
    """A footer or a section title: at most some words, and no figure that would be lost."""
    if any(table.columns[field][row] is not None for field in table.columns.keys() & FIELDS):
        return False
    time = table.columns[time_role(table)][row]
    return time is None or (isinstance(time, str) and bool(_PROSE.search(time)))


def _is_a_unit(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and not re.search(r"\d|^#", cell))
