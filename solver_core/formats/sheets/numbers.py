"""Columns of numbers, each read with one decimal mark."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from solver_core.formats.messages import Choice, doubt, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS, Readings, readings, with_unit
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Key, Table

Numbers = list[Decimal | None]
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
    read: dict[Key, dict[Cell, Readings]] = {}
    for key in keys:
        allowed = (units or {}).get(key, QUANTITY_UNITS)
        read[key] = _readings_of(table.distinct(key), allowed, known.setdefault(allowed, {}))
    if lenient:
        sure = {key: {cell: {*r.values()} for cell, r in read[key].items()} for key in keys}
        values = {key: {cell: min(v) for cell, v in sure[key].items() if len(v) == 1} for key in keys}
        return {
            key: [None if cell is None else values[key].get(cell) for cell in table.column(key)]
            for key in keys
        }
    shown = {key: {next(iter(r)) for r in read[key].values() if len(r) == 1} for key in keys}
    anywhere: set[DecimalMark] = set().union(*shown.values())
    return {
        key: _column(table, key, read[key], {mark} if mark else shown[key] or anywhere, mark) for key in keys
    }


def _readings_of(
    cells: list[Cell], units: Sequence[str], known: dict[Cell, Readings]
) -> dict[Cell, Readings]:
    """`known` spares a wide sheet from parsing the same numbers again in each column."""
    for cell in cells:
        if cell not in known:
            known[cell] = readings(cell) or readings(with_unit(cell, units)[0])
    return {cell: known[cell] for cell in cells}


def _column(
    table: Table, key: Key, read: Mapping[Cell, Readings], marks: set[DecimalMark], given: DecimalMark | None
) -> Numbers:
    only = next(iter(marks)) if len(marks) == 1 else None
    values: dict[Cell | None, Decimal] = {}
    faults: dict[Cell | None, str] = {}
    for cell, options in read.items():
        if only in options:
            values[cell] = options[only]
        elif not options or given:
            faults[cell] = (
                f"expected a number{f' with a decimal {given}' if options else ''}, not {quoted(cell)}"
            )
        else:
            values[cell] = _settle(table, key, cell, options, marks)
    table.reject_cells(key, faults)
    return list(map(values.get, table.column(key)))


def _has_dotted_dates(table: Table) -> bool:
    """Where lists have semicolons and dates have dots, no comma stands between thousands."""
    cells = [*table.filled_cells(0), *table.found.header.rows[-1].cells.values()]
    return any(re.fullmatch(r"\d\d\.\d\d\.\d{4}", str(cell)) for cell in cells)


def _settle(table: Table, key: Key, cell: Cell, options: Readings, marks: set[DecimalMark]) -> Decimal:
    if len(set(options.values())) == 1:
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
