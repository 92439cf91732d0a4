"""Columns that name an item or a supplier."""

import re
import unicodedata

from solver_core.formats.messages import quoted
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

_LONGEST = 200
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_ROUNDED_CODE = re.compile(r"\d([.,]\d+)?E\+\d\d")
_DITTO = re.compile("[- ]*([\"\u3003\u201d]|''|,,)[- ]*")
_ERROR_VALUE = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!|FORMULA!.*)")


def read_names(table: Table, role: str, *, strict: bool = True) -> list[str | None]:
    """Each row's name. Those that differ only in case or spacing are spelled as the first of them is.

    A cell that is no name is rejected, or without `strict` only gives None.
    """
    first: dict[str, str] = {}
    names: dict[Cell | None, str] = {}
    faults: dict[Cell | None, str] = {}
    for cell in table.distinct(role):
        text = repr(cell).removesuffix(".0").upper() if isinstance(cell, float) else str(cell)
        name = _tidied(text[: 10 * _LONGEST])
        if fault := _fault(name, text):
            faults[cell] = f"{quoted(text)} {fault}"
            continue
        names[cell] = first.setdefault(name.casefold(), name)
        if names[cell] != name:
            table.warnings.add("names_merged", f"{quoted(name)} was taken to be {quoted(names[cell])}")
    if strict:
        table.reject_cells(role, faults)
    return [names.get(cell) or None for cell in table.columns[role]]


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def _fault(name: str, text: str) -> str | None:
    if len(name) > _LONGEST or len(text) > 10 * _LONGEST:
        return f"is longer than {_LONGEST} characters"
    if not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        return "holds control characters"
    if _ROUNDED_CODE.fullmatch(name):
        return "is a long code that a spreadsheet has rounded; export the column as text"
    if _DITTO.fullmatch(name) or (name[:1] == "(" and means(name, "blank")):
        return "is no name; write the name out"
    if _ERROR_VALUE.fullmatch(name):
        return "is a formula's error, not a name"
    return None
