"""A compact pivot, whose one column of labels has the times under each item, or the items under each time."""

import re
from collections.abc import Mapping
from typing import Literal

from solver_core.formats.demand.period_labels import Hint, read_label
from solver_core.formats.demand.timeline import time_role
from solver_core.formats.messages import Choice, bad_file, doubt, either, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.contents import is_date
from solver_core.formats.sheets.date_spellings import spelled, without_year
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.sheets.totals import beside_total, is_the_sum
from solver_core.formats.words import means, spelling

Level = Literal["item", "year", "quarter", "month", "week", "number", "day"]
_FINEST_FIRST: tuple[Level, ...] = ("day", "number", "week", "month", "quarter")
_NO_SUM = "is neither an innermost row nor the sum of those under it"


def unfold_outline(table: Table, mark: DecimalMark | None) -> None:
    """Keeps the innermost rows, each with its item and its time. The others must be their sums."""
    role = time_role(table)
    position = table.positions[role]
    if not table.heading(role).means("row_labels", "item", "item_name"):
        return
    _drop_totals(table, position)
    kinds = {cell: _level_of(cell, counts=role == "period") for cell in table.distinct(position)}
    levels = _levels([kinds[cell] for cell in table.cells[position] if cell is not None])
    time = next((level for level in _FINEST_FIRST if level in levels), None)
    if time is None:
        choices = [Choice(option="period_column", value=table.name(position), label="It numbers the periods")]
        remedy = f"; if it numbers the periods, {either(choices)}" if role == "date" else ""
        raise doubt(
            f"{table.header_place(position)} has no times under its items{remedy}", choices if remedy else []
        )
    if table.positions.get("item") == position:
        table.unassign("item")
        table.use(position, table.layout.roles[role].what, again=True)
    if len(levels) == 1:
        return
    dated = [cell for cell, kind in kinds.items() if kind == time and _has_year(cell, time)]
    if dated and "item" not in levels and "item" not in table.columns:
        raise _unclear(table, position, 0, "may be an item or a time")
    depths = {
        cell: levels.index(kind) if kind in levels else _depth_of_items(levels)
        for cell, kind in kinds.items()
    }
    paths = _paths(table, position, depths, len(levels), mark)
    if "item" in levels and "item" not in table.columns:
        items = table.add_copy(position)
        table.cells[items] = [path[levels.index("item")] if path else None for path in paths]
        table.assign("item", items)
        table.use(position, f"item and {table.layout.roles[role].what}", again=True)
    table.cells[position][:] = [
        _time_of(dict(zip(levels, path, strict=True)), time) if path else None for path in paths
    ]
    table.drop([row for row, path in enumerate(paths) if path is None], "is a total")


def _drop_totals(table: Table, position: int) -> None:
    """Such as "Grand Total" and "A Total", and not the item "Total Care". An empty "(blank)" goes too."""
    names = {"", *map(spelling, table.distinct(position))}
    totals = {cell for cell in table.texts(position) if beside_total(cell) in names}
    table.drop(table.rows_with(position, totals), "is a total")
    blanks = table.rows_with(position, {cell for cell in table.texts(position) if means(cell, "blank")})
    table.drop([row for row in blanks if table.columns["demand"][row] is None], "is a title or a note")


def _level_of(cell: Cell, *, counts: bool) -> Level:
    """With `counts`, 12 and W12 are periods. Otherwise they are items' codes."""
    text = cell_text(cell)
    label = read_label(cell, Hint())
    if re.fullmatch(r"20[2-9]\d", text):
        return "year"
    if text.isdecimal():
        return "number" if counts and len(text) <= 3 else "item"
    if text[0].isdigit() and without_year(cell):
        return "day"
    if label and (label.of_year or (counts and label.unit == "week")):
        return "week" if label.unit == "week" else "quarter" if label.unit == "quarter" else "month"
    return "day" if is_date(cell) or without_year(cell) else "item"


def _levels(kinds: list[Level]) -> list[Level]:
    """From the outermost in, as the first rows show them."""
    levels: list[Level] = []
    for kind in kinds:
        if kind in levels:
            break
        levels.append(kind)
    return levels


def _depth_of_items(levels: list[Level]) -> int:
    """An item may be called Q1 or 2040."""
    return levels.index("item") if "item" in levels else len(levels) - 1


def _paths(
    table: Table, position: int, depths: Mapping[Cell, int], count: int, mark: DecimalMark | None
) -> list[tuple[Cell, ...] | None]:
    """For each innermost row, the labels from the outermost down to its own."""
    paths: list[tuple[Cell, ...] | None] = []
    above: list[tuple[int, Cell]] = []
    under: dict[int, list[int]] = {}
    for row, cell in enumerate(table.cells[position]):
        if cell is None or depths[cell] > len(above):
            raise _unclear(table, position, row, _NO_SUM)
        above[depths[cell] :] = [(row, cell)]
        if len(above) < count:
            under[row] = []
            paths.append(None)
            continue
        paths.append(tuple(label for _, label in above))
        for outer, _ in above[:-1]:
            under[outer].append(row)
    _check_sums(table, position, under, mark)
    return paths


def _check_sums(
    table: Table, position: int, under: Mapping[int, list[int]], mark: DecimalMark | None
) -> None:
    """`under` has the innermost rows of each outer one. A row with a fault is dealt with as its item's."""
    quantities = read_numbers(table, ["demand"], mark)["demand"]
    for row, rows in under.items():
        whole = quantities[row]
        is_checked = whole is not None and not any(table.numbers[at] in (table.faults or ()) for at in rows)
        if not rows or (is_checked and not is_the_sum(whole, [quantities[at] for at in rows])):
            raise _unclear(table, position, row, _NO_SUM)


def _unclear(table: Table, position: int, row: int, fault: str) -> Exception:
    about = f"{table.place(position, row)}: {quoted(cell_text(table.cells[position][row]))}"
    remedy = "show the pivot in tabular form, with a column for each field"
    return bad_file(f"{about} {fault}; {remedy}")


def _time_of(labels: Mapping[Level, Cell], level: Level) -> Cell:
    """With the year that it stands under, if it has none."""
    cell = labels[level]
    if "year" not in labels or _has_year(cell, level):
        return cell
    return f"{cell_text(cell)} {cell_text(labels['year'])}"


def _has_year(cell: Cell, level: Level) -> bool:
    label = read_label(cell, Hint()) if level != "day" else None
    return bool(label.year if label else spelled(cell).days)
