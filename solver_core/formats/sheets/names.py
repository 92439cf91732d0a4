"""Columns that name an item or a supplier."""

import re
import unicodedata

from solver_core.formats.messages import bad_file, quoted
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table

_LONGEST = 200
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_ROUNDED_CODE = re.compile(r"\d([.,]\d+)?E\+\d\d")
_ERROR_VALUE = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|FORMULA!.*)")


def read_names(table: Table, role: str) -> list[str | None]:
    """Names that differ only in letter case or spacing are one, spelled as it first is."""
    first: dict[str, str] = {}
    names: dict[Cell | None, str] = {}
    for cell in table.distinct(role):
        name = _name(table, role, cell)
        names[cell] = first.setdefault(name.casefold(), name)
        if names[cell] != name:
            table.warnings.add("names_merged", f"{quoted(name)} was taken to be {quoted(names[cell])}")
    return [names.get(cell) or None for cell in table.columns[role]]


def _name(table: Table, role: str, cell: Cell) -> str:
    text = repr(cell).removesuffix(".0").upper() if isinstance(cell, float) else str(cell)
    name = unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text[: 10 * _LONGEST]).split()))
    if len(name) > _LONGEST or len(text) > 10 * _LONGEST:
        fault = f"is longer than {_LONGEST} characters"
    elif not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        fault = "holds control characters"
    elif _ROUNDED_CODE.fullmatch(name):
        fault = "is a long code that a spreadsheet has rounded; export the column as text"
    elif _ERROR_VALUE.fullmatch(name):
        fault = "is a formula's error, not a name"
    else:
        return name
    raise bad_file(f"{table.first_place(role, cell)}: {quoted(text)} {fault}")
