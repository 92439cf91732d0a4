"""What one cell can mean as a number: 1250.5, 1,250.50, 1.250,5, 1 250, (40), $3."""

import re
from collections.abc import Sequence
from decimal import Decimal
from math import isfinite

from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.words import means
from solver_core.problem.fields import as_written

Readings = dict[DecimalMark, Decimal]

QUANTITY_UNITS = ("piece", "other_unit")
_LONGEST = 60
CURRENCY = re.compile(r"(?:US|R)?[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|PLN|SEK|CAD|AUD)\b|zł")
_WITH_A_UNIT = re.compile(r"(.*[\d)-]) ?(%|[^\W\d][\w ]{0,20}\.?)")
_PLAIN = re.compile(r"([0-9]+)([.,])([0-9]+)")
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
    if (plain := _PLAIN.fullmatch(cell)) and len(plain[3]) != 3:
        return {"point" if plain[2] == "." else "comma": Decimal(f"{plain[1]}.{plain[3]}")}
    sign, text = _unsigned(" ".join(CURRENCY.sub(" ", cell.translate(_SIGNS)).split()))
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


def with_unit(cell: Cell, units: Sequence[str]) -> tuple[Cell, str]:
    """A cell such as "10 PC" as its number and its unit, if that has one of the meanings `units`."""
    match = (
        _WITH_A_UNIT.fullmatch(" ".join(cell.split()))
        if isinstance(cell, str) and len(cell) <= _LONGEST
        else None
    )
    return (match[1], match[2]) if match and means(match[2], *units) else (cell, "")


def is_number(cell: Cell) -> bool:
    return bool(readings(cell) or readings(with_unit(cell, QUANTITY_UNITS)[0]))
