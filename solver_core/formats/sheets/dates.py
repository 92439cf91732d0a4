"""Columns of dates, each read in one order of day, month and year."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from solver_core.formats.messages import Choice, Warnings, bad_file, doubt, quoted
from solver_core.formats.options import DateOrder
from solver_core.formats.sheets.date_spellings import ORDERS, Spelled, is_serial, spelled
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.problem.calendar import PeriodLength

_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d")
_PACKED = re.compile(r"[0-9]{5,6}")
# 202703 and 032027 are weeks or months.
_WITH_A_YEAR = re.compile(r"20\d{4}|\d\d20\d\d")


class Dated(NamedTuple):
    day: date
    span: PeriodLength


class DateCells(NamedTuple):
    """Different cells that share one order of day and month, and where the first like each stands."""

    cells: Sequence[Cell]
    place_of: Callable[[Cell], str]


def read_dates(
    table: Table, roles: list[str], order: DateOrder | None, *, months: bool = False
) -> dict[str, dict[Cell | None, Dated]]:
    """For each role, the date of every cell that has one."""
    columns = {role: DateCells(table.distinct(role), partial(table.first_place, role)) for role in roles}
    return settle_dates(columns, order, table.warnings, months=months)


def spell_out_packed_dates(table: Table, role: str, order: DateOrder | None) -> None:
    """Makes dates of a column such as 270315. Six digits do not show their order, so it must be given."""
    texts = {}
    for cell in table.distinct(role):
        if not _PACKED.fullmatch(text := cell_text(cell)):
            return
        texts[cell] = text
    # With five digits it is a day number, unless it has lost the zero that others show it to need.
    if not any(len(text) == 6 and not _WITH_A_YEAR.fullmatch(text) for text in texts.values()):
        return
    days = {cell: spelled("-".join(re.findall("..", text.zfill(6)))).days for cell, text in texts.items()}
    if order:
        dates: dict[Cell | None, Cell] = {cell: own[order] for cell, own in days.items() if order in own}
        table.columns[role][:] = [dates.get(cell, cell) for cell in table.columns[role]]
    elif valid := {cell: own for cell, own in days.items() if own}:
        cell, first = next(iter(valid.items()))
        fitting = [order for order in first if all(order in own for own in valid.values())]
        raise _asking(
            table.first_place(role, cell), cell, {order: first[order] for order in fitting or first}
        )


def settle_dates(
    columns: Mapping[str, DateCells], order: DateOrder | None, warnings: Warnings, *, months: bool = False
) -> dict[str, dict[Cell | None, Dated]]:
    """03/04/2027 is read as its own column orders other dates, else as the other columns do."""
    read = {role: {cell: spelled(cell, months=months) for cell in columns[role].cells} for role in columns}
    loose = {role: {cell: s for cell, s in read[role].items() if s.loose} for role in columns}
    fitting = {role: [order] if order else _fitting(columns[role], loose[role]) for role in columns}
    shared = [order for order in ORDERS if all(order in orders for orders in fitting.values())]
    dates: dict[str, dict[Cell | None, Dated]] = {}
    for role, column in columns.items():
        chosen = _only_order(column, loose[role], shared or fitting[role])
        _warn(column, role, read[role], warnings)
        if not order:
            _warn_of_custom(column, role, loose, chosen, warnings)
        dates[role] = {
            cell: Dated(s.days[chosen], s.span) for cell, s in read[role].items() if chosen in s.days
        }
    return dates


def _fitting(column: DateCells, loose: Mapping[Cell, Spelled]) -> list[DateOrder]:
    """The orders that make a date of every cell, less those that nobody would mean."""
    orders = list(ORDERS)
    for cell, spelling in loose.items():
        if not spelling.days.keys() & orders:
            other = next(c for c, s in loose.items() if not s.days.keys() & spelling.days.keys() or c == cell)
            clash = f"{quoted(other)} in {column.place_of(other)}" if other != cell else "those above"
            message = f"{quoted(cell)} has day and month in another order than {clash}"
            raise bad_file(f"{column.place_of(cell)}: {message}; correct it, or set `date_order`")
        orders = [order for order in orders if order in spelling.days]
    if loose and "dmy" in orders and all(_DOTTED.search(str(cell)) for cell in loose):
        orders = [order for order in orders if order != "mdy"]
    if loose and "ymd" in orders and len(orders) > 1:
        # 13/01/27 could be in 2013. Taking days for years scatters a column, which shows what is meant.
        year_first, year_last = (_range(s.days[o] for s in loose.values()) for o in ("ymd", orders[0]))
        if year_first * 2 >= year_last:
            orders.remove("ymd")
    return orders


def _range(days: Iterable[date]) -> timedelta:
    ordered = sorted(days)
    return ordered[-1] - ordered[0]


def _only_order(column: DateCells, loose: Mapping[Cell, Spelled], orders: list[DateOrder]) -> DateOrder:
    for cell, spelling in loose.items():
        if len({spelling.days.get(order) for order in orders}) > 1:
            raise _asking(column.place_of(cell), cell, {order: spelling.days[order] for order in orders})
    return orders[0]


def _asking(place: str, cell: Cell, days: Mapping[DateOrder, date]) -> Exception:
    ways = " or ".join(f"`{order}` for {day}" for order, day in days.items())
    choices = (
        Choice(option="date_order", value=order, label=f"{quoted(cell)} is {day:%d %B %Y}")
        for order, day in days.items()
    )
    return doubt(f"{place}: {quoted(cell)} is ambiguous; set `date_order` to {ways}", choices)


def _warn_of_custom(
    column: DateCells,
    role: str,
    loose: Mapping[str, Mapping[Cell, Spelled]],
    chosen: DateOrder,
    warnings: Warnings,
) -> None:
    """Says so where only custom, and no date in the file, rules out another order."""
    spellings = [spelling for column in loose.values() for spelling in column.values()]
    possible = [order for order in ORDERS if all(order in spelling.days for spelling in spellings)]
    for cell, spelling in loose[role].items():
        if any(spelling.days[order] != spelling.days[chosen] for order in possible):
            reading = f"{quoted(cell)} was read as {spelling.days[chosen]}; `date_order` changes that"
            warnings.add("date_order_assumed", f"{column.place_of(cell)}: {reading}", role)
            return


def _warn(column: DateCells, role: str, read: Mapping[Cell, Spelled], warnings: Warnings) -> None:
    if serial := next(filter(is_serial, read), None):
        reading = f"{quoted(serial)} was read as the spreadsheet day number of {read[serial].days['dmy']}"
        warnings.add("day_numbers", f"{column.place_of(serial)}: {reading}", role)
    text = next((cell for cell, spelling in read.items() if spelling.loose), None)
    if text and any(isinstance(cell, date) for cell in read):
        message = "is text among true dates; the spreadsheet may have swapped day and month in those"
        warnings.add("mixed_dates", f"{column.place_of(text)}: {quoted(text)} {message}", role)
