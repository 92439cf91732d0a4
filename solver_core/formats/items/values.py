"""From the numbers in an item's columns to values in the units of an instance."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import ceil
from typing import NamedTuple, get_args

from solver_core.estimates.periods import periods_for
from solver_core.formats.messages import Choice, doubt, either, quoted
from solver_core.formats.options import TimeUnit
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.units import (
    TIME_UNITS,
    header_multiple,
    header_time_unit,
    multiple_of,
    scaled,
    suffixes,
)
from solver_core.formats.words import means, mentions, spelling
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.fields import LARGEST_NUMBER

QUANTITIES = (
    *("initial_stock", "safety_stock", "max_stock", "min_order", "order_multiple", "capacity"),
    *("demand_std", "scheduled_receipts", "on_order"),
)
PERIODS_A_YEAR: dict[str, int] = {"day": 365, "workday": 261, "week": 52, "month": 12, "year": 1}
_SHARES = ("service_level", "carrying_rate", "forecast_error")
_TIMES = ("lead_time", "max_early", "max_late", "receiving_days")
# What the cells of a column may end in.
CELL_UNITS: dict[Key, Sequence[str]] = {
    **dict.fromkeys((*_SHARES, "holding_cost"), ("percent",)),
    **dict.fromkeys(_TIMES, TIME_UNITS),
    **dict.fromkeys(("unit_cost", "setup_cost", "backorder_cost"), ("currency",)),
    "price_unit": QUANTITY_UNITS,
}
# ERP systems write 0 where there is no such rule.
_NONE_IF_ZERO = ("max_stock", "order_multiple", "service_level", "carrying_rate", "price_unit")
_PER_UNITS = re.compile(r"(?:/|\b(?:per|pro|je|par|por|za|x))\s*(10+|1[., ]000)(?!\d)", re.IGNORECASE)
_PER_WORDS = re.compile(r"(?:/|\b(?:per|pro|je|par|por|za)\b)([^/()\[\]]+)", re.IGNORECASE)
# In the trade, "per C" is per hundred and "per M" per thousand. An M may also be a metre.
_PER_NUMERAL = re.compile(r"(?:/|\b(?i:per)\s)\s*([CM])\b")
_NUMERALS = {"C": 100, "M": 1000}
_CENTS = 100
_LONGEST_RECEIVING = 365
_WEEK = 7
_WORKING_WEEK = 5
_DAYS = {"day": Decimal(1), "week": Decimal(_WEEK), "month": Decimal("30.4375")}
# A bare lead time above this may as well be in days as in longer periods.
_FEW_PERIODS = 4


class Clock(NamedTuple):
    """What is known of the plan's time.

    Attributes:
        period: The length of a period.
        lead_time_unit: The caller's, for a lead time that names none.
        last_period: That of a demand sheet. An item table has none, and its lead times are in days.
    """

    period: PeriodLength | None
    lead_time_unit: TimeUnit | None
    last_period: int | None = None


def blank_placeholders(table: Table, keys: Sequence[Key]) -> None:
    """Empties the cells that only say that there is no value, such as "-" and "n/a"."""
    for key in keys:
        texts = (cell for cell in table.distinct(key) if isinstance(cell, str) and cell[0] != "#")
        if nothing := {cell for cell in texts if not cell.strip("-\u2013\u2014") or means(cell, "nothing")}:
            table.column(key)[:] = [None if cell in nothing else cell for cell in table.column(key)]


def join_lead_time_units(table: Table) -> None:
    """Writes a column of units into the lead time's cells, as in "3 weeks"."""
    if {"lead_time", "lead_time_unit"} <= table.columns.keys():
        pairs = zip(table.columns["lead_time"], table.columns["lead_time_unit"], strict=True)
        table.columns["lead_time"][:] = [
            f"{cell_text(cell)} {unit}" if cell and unit else cell for cell, unit in pairs
        ]


def check_range(table: Table, key: Key, numbers: Numbers, *, signed: bool = False) -> None:
    """Rejects the numbers that no instance can hold, and empties them."""
    least = -LARGEST_NUMBER if signed else 0
    filled = list(filter(None, numbers))
    if filled and (min(filled) < least or max(filled) > LARGEST_NUMBER):
        bad = [row for row, number in enumerate(numbers) if number and not least <= number <= LARGEST_NUMBER]
        for row in bad:
            expected = f"expected a number from {least:g} to 1e12"
            table.reject(row, f"{table.place(key, row)}: {expected}, not {quoted(table.column(key)[row])}")
            numbers[row] = None


def item_values(table: Table, numbers: Mapping[str, Numbers], clock: Clock) -> dict[str, Numbers]:
    """Each row's values by field, from its `numbers` by role."""
    values: dict[str, Numbers] = {}
    for key, column in numbers.items():
        check_range(table, key, column, signed=key == "initial_stock")
        column = [number or None for number in column] if key in _NONE_IF_ZERO else column
        if key == "demand_std" and table.heading(key).mentions("percent") and "forecast_error" not in numbers:
            values["forecast_error"] = _shares(table, key, column)
        elif key in QUANTITIES:
            values[key] = _quantities(table, key, column)
        elif key == "receiving_days":
            values[key] = _receiving_days(table, key, column)
        elif key in _TIMES:
            values |= _times(table, key, column, clock)
        elif key in _SHARES or (key == "holding_cost" and _is_in_percent(table, key)):
            values["carrying_rate" if key == "holding_cost" else key] = _shares(table, key, column)
        elif key in ("holding_cost", "backorder_cost"):
            values[key] = scaled(column, _per_period(table, key, clock.period) / price_basis(table, key))
        elif key == "setup_cost":
            values[key] = scaled(column, Decimal(1) / price_basis(table, key))
        else:
            values[key] = column
    return values


def price_basis(table: Table, key: Key) -> int:
    """What a column's money is to be divided by: 100 for "Price per 100", and for "Price (cents)"."""
    heading = table.heading(key)
    per = _PER_UNITS.search(heading.title)
    in_words = max(map(multiple_of, _PER_WORDS.findall(heading.title)), default=1)
    units = int(re.sub(r"\D", "", per[1])) if per else in_words
    if units == 1 and (numeral := _PER_NUMERAL.search(heading.title)):
        choices = [table.ignoring(key)]
        meant = _NUMERALS[numeral[1]]
        message = f"{table.header_place(key)} may be for {meant:,} units"
        raise doubt(f'{message}; head it "per {meant}" or "per unit", or {either(choices)}', choices)
    if units == 1 and (multiple := header_multiple(heading)) > 1:
        choices = [table.ignoring(key)]
        message = f"{table.header_place(key)} may be for {multiple:,} units, or count money in {multiple:,}s"
        raise doubt(f'{message}; head it "per {multiple}", convert it, or {either(choices)}', choices)
    return units * (_CENTS if heading.mentions("cents") else 1)


def _quantities(table: Table, key: str, column: Numbers) -> Numbers:
    heading = table.heading(key)
    unit = header_time_unit(heading)
    is_relative = heading.mentions("percent") or (unit and key not in ("capacity", "demand_std"))
    if is_relative and any(column):
        choices = [table.ignoring(key)]
        message = f"{table.header_place(key)} is not in units of the item; convert it, or {either(choices)}"
        raise doubt(message, choices)
    return scaled(column, header_multiple(heading))


def _is_in_percent(table: Table, key: str) -> bool:
    return table.heading(key).mentions("percent") or bool(suffixes(table, key, ("percent",)))


def _shares(table: Table, key: str, column: Numbers) -> Numbers:
    """95%, 95 and 0.95 are one share. A column with no number from 1 up holds shares already."""
    marked = suffixes(table, key, ("percent",))
    rows = list(zip(table.columns[key], column, strict=True))
    bare = [number for cell, number in rows if number and cell not in marked]
    times_a_year = (
        1
        if key in ("service_level", "forecast_error", "demand_std")
        else PERIODS_A_YEAR[_rate_unit(table, key) or "year"]
    )
    is_percent = max(bare, default=0) >= 1 or (times_a_year > 1 and table.heading(key).mentions("percent"))
    if key == "service_level":
        return [
            number and (number / 100 if cell in marked or number > 1 else number) for cell, number in rows
        ]
    if bare and not is_percent:
        message = f"in column {quoted(table.title(key))}, {bare[0]} was read as {float(bare[0]):.4%}"
        table.warnings.add("unit_assumed", re.sub(r"\.?0*%$", "%", message), key)
    return [
        number and times_a_year * (number / 100 if is_percent or cell in marked else number)
        for cell, number in rows
    ]


def _rate_unit(table: Table, key: str) -> str | None:
    """The time that a header's cost is for. None if it is the period."""
    heading = table.heading(key)
    if heading.mentions("yearly") or heading.mentions("year"):
        return "year"
    unit = "month" if heading.mentions("monthly") else "week" if heading.mentions("weekly") else None
    unit = unit or header_time_unit(heading)
    return None if unit == "period" else unit


def _per_period(table: Table, key: str, period: PeriodLength | None) -> Decimal:
    unit = _rate_unit(table, key)
    if unit is None:
        return Decimal(1)
    if period is None:
        raise needs_a_calendar(table, key)
    return Decimal(PERIODS_A_YEAR[unit]) / PERIODS_A_YEAR[period]


def needs_a_calendar(table: Table, key: str) -> Exception:
    choices = [table.ignoring(key)]
    message = f"{table.header_place(key)} needs the length of a period; give `calendar` in `defaults`"
    return doubt(f"{message}, or {either(choices)}", choices)


def _times(table: Table, key: str, column: Numbers, clock: Clock) -> dict[str, Numbers]:
    """A lead time in periods stays one, and any other becomes `lead_time_days`."""
    units = _written_time_units(table, key)
    rows = list(zip(table.columns[key], column, strict=True))
    bare = [number for cell, number in rows if number and cell not in units]
    usual = _usual_time_unit(table, key, bare, clock)
    periods: dict[Cell | None, Decimal] = {}
    days: dict[Cell | None, Decimal] = {}
    faults: dict[Cell | None, str] = {}
    for cell, number in dict(rows).items():
        unit = units.get(cell, usual)
        if number is None:
            continue
        if unit == "period" and number % 1:
            faults[cell] = f"expected a whole number of periods from 0, not {quoted(cell)}"
        elif unit == "period":
            periods[cell] = number
        elif clock.period is None:
            raise needs_a_calendar(table, key)
        elif key == "lead_time":
            days[cell] = _days(number, unit)
        else:
            periods[cell] = Decimal(periods_for(float(_days(number, unit)), clock.period))
    table.reject_cells(key, faults)
    read = {key: periods, "lead_time_days": days}
    return {field: list(map(values.get, table.columns[key])) for field, values in read.items() if values}


def _receiving_days(table: Table, key: str, column: Numbers) -> Numbers:
    """In calendar days."""
    heading = table.heading(key)
    usual = header_time_unit(heading) or ("workday" if heading.means("receiving_workdays") else "day")
    written = _written_time_units(table, key)
    days: Numbers = []
    for row, (cell, number) in enumerate(zip(table.columns[key], column, strict=True)):
        unit = written.get(cell, usual)
        if number and (unit == "period" or _days(number, unit) > _LONGEST_RECEIVING):
            expected = f"expected at most {_LONGEST_RECEIVING} days"
            table.reject(row, f"{table.place(key, row)}: {expected}, not {quoted(cell)}")
            number = None
        days.append(number and _days(number, unit))
    return days


def _written_time_units(table: Table, key: str) -> dict[Cell | None, TimeUnit]:
    written = suffixes(table, key, TIME_UNITS)
    return {cell: next(unit for unit in TIME_UNITS if means(text, unit)) for cell, text in written.items()}


def _days(number: Decimal, unit: TimeUnit) -> Decimal:
    if unit != "workday":
        return number * _DAYS[unit]
    weeks, rest = divmod(ceil(number), _WORKING_WEEK)
    return Decimal(weeks * _WEEK + rest)


def _usual_time_unit(table: Table, key: str, bare: list[Decimal], clock: Clock) -> TimeUnit:
    """The unit of the `bare` numbers, whose cells name none."""
    heading = table.heading(key)
    named = header_time_unit(heading) or next(
        (unit for unit in TIME_UNITS if mentions(heading.title, unit)), None
    )
    if named or key != "lead_time":
        return named or "period"
    period = clock.period
    if clock.lead_time_unit or heading.means("lead_time_in_days"):
        return clock.lead_time_unit or "day"
    if not bare:
        return "period" if clock.last_period else "day"
    is_the_field = heading.title.startswith("lead_time") or "nominal" in spelling(heading.title)
    if clock.last_period and (period in (None, "day") or is_the_field):
        return "period"
    column = f"the column {quoted(heading.title)}"
    # Read as periods, no order could come in time.
    if clock.last_period is None or max(bare) >= max(clock.last_period, _FEW_PERIODS + 1):
        table.warnings.add("unit_assumed", f"{column} was read in days; `lead_time_unit` changes that", key)
        return "day"
    if max(bare) <= _FEW_PERIODS and spelling(heading.title) == "leadtime":
        message = f"{column} was read in {period}s, not in days; `lead_time_unit` changes that"
        table.warnings.add("unit_assumed", message, key)
        return "period"
    units = [unit for unit in get_args(TimeUnit) if unit in ("day", "workday", period)]
    choices = [Choice(option="lead_time_unit", value=unit, label=f"It is in {unit}s") for unit in units]
    raise doubt(f"{table.header_place(key)} does not say what {max(bare)} counts; {either(choices)}", choices)
