"""Which sheet of a workbook holds which of several tables."""

from collections.abc import Mapping

from solver_core.formats.messages import Warnings
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.containers import raw_sheets
from solver_core.formats.sheets.header_search import search
from solver_core.formats.sheets.headers import Layout
from solver_core.formats.words import mentions, phrases


def find_sheets(content: bytes, layouts: Mapping[str, Layout], limits: FileLimits) -> dict[str, str | None]:
    """The name of the sheet for each layout that one fits. Empty unless the file has several sheets.

    A sheet goes to the layout that its name speaks of, else to the one that explains most of its header.
    Where two sheets have an equal claim, the name is None.
    """
    claims: dict[tuple[str, str], tuple[bool, int]] = {}
    names = set()
    for kind, layout in layouts.items():
        for sheet in raw_sheets(content, SheetOptions(), limits, Warnings()):
            if not sheet.name:
                return {}
            names.add(sheet.name)
            found = search(sheet, layout, SheetOptions())
            if found and found.header.fits:
                named = f"{kind}_sheet" in phrases() and mentions(sheet.name, f"{kind}_sheet")
                claims[kind, sheet.name] = (named, found.header.score[0])
    return _shared_out(claims) if len(names) > 1 else {}


def _shared_out(claims: dict[tuple[str, str], tuple[bool, int]]) -> dict[str, str | None]:
    sheets: dict[str, str | None] = {}
    while claims:
        kind, name = max(claims, key=claims.__getitem__)
        rivals = [
            other for (of, other), claim in claims.items() if of == kind and claim == claims[kind, name]
        ]
        sheets[kind] = name if len(rivals) == 1 else None
        claims = {
            (of, other): claim for (of, other), claim in claims.items() if of != kind and other not in rivals
        }
    return sheets
