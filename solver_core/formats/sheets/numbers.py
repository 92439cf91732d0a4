"""Numbers as people spell them: 1250.5, 1,250.50, 1.250,5, 1 250, (40), $3."""

import re
from decimal import Decimal
from math import isfinite

from solver_core.formats.messages import bad_file, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.problem.fields import as_written

Readings = dict[DecimalMark, Decimal]

_LONGEST = 60
_CURRENCY = re.compile(r"(?:US|R)?[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|PLN|SEK|CAD|AUD)\b|zł")
_SIGNS = str.maketrans("\u2212\u2013\u2014\u2019\uff0c\uff0e", "---',.")


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    threes = rf"\d{{1,3}}([{thousands} '])\d{{3}}(?:\2\d{{3}})*"
    indian = rf"\d\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"(?={mark}?\d)(\d*|(?!0)(?:{threes}|{indian}))(?:{mark}(\d*))?([eE][+-]?\d{{1,3}})?")


_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _pattern(r"\.", ","),
    "comma": _pattern(",", r"\."),
}


def readings(cell: Cell) -> Readings:
    """What a cell means under each decimal mark that it can have."""
    if isinstance(cell, float):
        return dict.fromkeys(_SPELLINGS, as_written(cell)) if isfinite(cell) else {}
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return {}
    if cell.isdecimal():
        return dict.fromkeys(_SPELLINGS, Decimal(cell))
    sign, text = _unsigned(" ".join(_CURRENCY.sub(" ", cell.translate(_SIGNS)).split()))
    matches = {mark: pattern.fullmatch(text) for mark, pattern in _SPELLINGS.items()}
    return {
        mark: Decimal(f"{sign}0{''.join(filter(str.isdecimal, match[1]))}.{match[3] or ''}{match[4] or ''}")
        for mark, match in matches.items()
        if match
    }


def _unsigned(text: str) -> tuple[str, str]:
    if text == "-":  # Zero, in accounting formats.
        return "", "0"
    if negative := re.fullmatch(r"-(.*)|(.*)-|\((.*)\)", text):
        return "-", "".join(filter(None, negative.groups())).strip()
    return "", text.removeprefix("+")


def read_numbers(table: Table, roles: list[str], mark: DecimalMark | None) -> dict[str, list[Decimal | None]]:
    """Each role's column. 1,250 is read as its own column spells other numbers, else as the others do."""
    read = {role: {cell: readings(cell) for cell in table.distinct(role)} for role in roles}
    shown = {role: {next(iter(r)) for r in read[role].values() if len(r) == 1} for role in roles}
    columns = {}
    for role in roles:
        marks: set[DecimalMark] = {mark} if mark else shown[role] or set().union(*shown.values())
        values: dict[Cell | None, Decimal] = {
            cell: _settle(table, role, cell, options, marks, forced=bool(mark))
            for cell, options in read[role].items()
        }
        columns[role] = list(map(values.get, table.columns[role]))
    return columns


def _settle(
    table: Table, role: str, cell: Cell, options: Readings, marks: set[DecimalMark], *, forced: bool
) -> Decimal:
    if len(marks) == 1 and (value := options.get(next(iter(marks)))) is not None:
        return value
    if not options or forced:
        expected = f"a number with a decimal {next(iter(marks))}" if options else "a number"
        raise bad_file(f"{table.first_place(role, cell)}: expected {expected}, not {quoted(cell)}")
    if len(set(options.values())) == 1:
        return next(iter(options.values()))
    if table.separator == "," and not marks and "." in str(cell):
        message = f"in column {quoted(table.title(role))}, {quoted(cell)} was read with a decimal point"
        table.warnings.add("decimal_assumed", f"{message}; if it means thousands, set `decimal` to `comma`")
        return options["point"]
    choices = " or ".join(f"`{mark}` for {value.normalize():f}" for mark, value in options.items())
    raise bad_file(
        f"{table.first_place(role, cell)}: {quoted(cell)} is ambiguous; set `decimal` to {choices}"
    )
