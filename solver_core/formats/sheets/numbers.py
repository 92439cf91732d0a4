"""Columns of numbers, each read with one decimal mark."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from math import isfinite
from typing import TypeVar

from solver_core.formats.messages import Choice, doubt, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.contents import sample
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS, Readings, readings, with_unit
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Key, Table
from solver_core.problem.fields import as_written

Numbers = list[Decimal | None]
Values = dict[Cell | None, Decimal]
AnyKey = TypeVar("AnyKey", bound=Key)


def read_numbers(
    table: Table,
    keys: Sequence[AnyKey],
    mark: DecimalMark | None,
    units: Mapping[AnyKey, Sequence[str]] | None = None,
    *,
    lenient: bool = False,
) -> dict[AnyKey, Numbers]:
    """Each column's numbers. 1,250 is read as its own column spells other numbers, else as the others do.

    Args:
        table: Its `faults` decide whether a cell that is no number refuses the file, or gives None.
        keys: The columns.
        mark: The decimal mark, if the caller gave one.
        units: The meanings of the units that a column's cells may end in. By default those of quantities.
        lenient: Gives None for a cell that is no number or can be read in two ways, and rejects nothing.
    """
    known: dict[Sequence[str], dict[Cell, Readings]] = {}
    sure: dict[Key, Values] = {}
    written: dict[Key, dict[Cell, Readings]] = {}
    for key in keys:
        allowed = (units or {}).get(key, QUANTITY_UNITS)
        cells = table.distinct(key)
        sure[key] = {cell: as_written(cell) for cell in cells if isinstance(cell, float) and isfinite(cell)}
        texts = [cell for cell in cells if cell not in sure[key]]
        written[key] = _readings_of(texts, allowed, known.setdefault(allowed, {}))
    shown = {key: _marks_shown(written[key].values()) for key in keys}
    anywhere: set[DecimalMark] = set().union(*shown.values())
    numbers = {}
    for key in keys:
        values = sure.pop(key)
        if lenient:
            values |= {cell: min(read.values()) for cell, read in written[key].items() if _is_sure(read)}
        else:
            values |= _values(table, key, written[key], {mark} if mark else shown[key] or anywhere, mark)
        numbers[key] = list(map(values.get, table.column(key)))
    return numbers


def _readings_of(
    cells: list[Cell], units: Sequence[str], known: dict[Cell, Readings]
) -> dict[Cell, Readings]:
    """`known` spares a wide sheet from parsing the same numbers again in each column."""
    for cell in cells:
        if cell not in known:
            known[cell] = readings(cell) or readings(with_unit(cell, units)[0])
    return {cell: known[cell] for cell in cells}


def _marks_shown(cells: Iterable[Readings]) -> set[DecimalMark]:
    return {next(iter(read)) for read in cells if len(read) == 1}


def _is_sure(read: Readings) -> bool:
    return len(set(read.values())) == 1


def _values(
    table: Table, key: Key, read: Mapping[Cell, Readings], marks: set[DecimalMark], given: DecimalMark | None
) -> Values:
    """Rejects the cells that are no number. `marks` are those that the file shows."""
    if not marks and not all(_is_sure(options) for options in read.values() if options):
        marks = _marks_of_money(table)
    only = next(iter(marks)) if len(marks) == 1 else None
    values: Values = {}
    faults: dict[Cell | None, str] = {}
    for cell, options in read.items():
        if only in options:
            values[cell] = options[only]
        elif not options or given:
            how = f" with a decimal {given}" if options else ""
            faults[cell] = f"expected a number{how}, not {quoted(cell)}"
        else:
            values[cell] = _settle(table, key, cell, options, marks)
    table.reject_cells(key, faults)
    return values


def _marks_of_money(table: Table) -> set[DecimalMark]:
    """Prices and amounts show the mark, even if they are not read. In other columns 1.2 may be a code."""
    money = (at for at in table.unread() if any(map(table.headings[at].mentions, ("money", "price"))))
    return _marks_shown(readings(cell) for at in money for cell in sample(table.cells[at]))


def _has_dotted_dates(table: Table) -> bool:
    """Where lists have semicolons and dates have dots, no comma stands between thousands."""
    cells = [*table.filled_cells(0), *table.found.header.rows[-1].cells.values()]
    return any(re.fullmatch(r"\d\d\.\d\d\.\d{4}", str(cell)) for cell in cells)


def _settle(table: Table, key: Key, cell: Cell, options: Readings, marks: set[DecimalMark]) -> Decimal:
    if _is_sure(options):
        return next(iter(options.values()))
    if table.separator == "," and not marks and "." in str(cell):
        message = f"in column {quoted(table.title(key))}, {quoted(cell)} was read with a decimal point"
        table.warnings.add("decimal_assumed", f"{message}; if it means thousands, set `decimal` to `comma`")
        return options["point"]
    if table.separator == ";" and not marks and "," in str(cell) and _has_dotted_dates(table):
        message = f"in column {quoted(table.title(key))}, {quoted(cell)} was read with a decimal comma"
        table.warnings.add("decimal_assumed", f"{message}; if it means thousands, set `decimal` to `point`")
        return options["comma"]
    shown = {mark: f"{value.normalize():f}" for mark, value in options.items()}
    either = " or ".join(f"`{mark}` for {value}" for mark, value in shown.items())
    choices = (
        Choice(option="decimal", value=mark, label=f"{quoted(cell)} is {shown[mark]}") for mark in shown
    )
    raise doubt(
        f"{table.first_place(key, cell)}: {quoted(cell)} is ambiguous; set `decimal` to {either}", choices
    )
