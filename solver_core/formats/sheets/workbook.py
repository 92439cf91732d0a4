"""Which sheet of a workbook holds which of several tables."""

from collections.abc import Mapping

from solver_core.formats.messages import Warnings
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.containers import grids_of
from solver_core.formats.sheets.header_search import search
from solver_core.formats.sheets.headers import Layout
from solver_core.formats.words import mentions, phrases


def find_sheets(content: bytes, layouts: Mapping[str, Layout], limits: FileLimits) -> dict[str, str]:
    """The name of the sheet for each layout that one fits. Empty unless the file has several sheets.

    A sheet goes to the layout that its name speaks of, else to the one that explains most of its header.
    Where two sheets have an equal claim, `sheet` is left for the caller to give.
    """
    claims: dict[tuple[str, str], tuple[bool, int]] = {}
    names = set()
    for kind, layout in layouts.items():
        for grid in grids_of(content, SheetOptions(), limits, Warnings()):
            if not grid.name:
                return {}
            names.add(grid.name)
            found = search(grid, layout, SheetOptions())
            if found and found.header.fits:
                named = f"{kind}_sheet" in phrases() and mentions(grid.name, f"{kind}_sheet")
                claims[kind, grid.name] = (named, found.header.score[0])
    return _shared_out(claims) if len(names) > 1 else {}


def _shared_out(claims: dict[tuple[str, str], tuple[bool, int]]) -> dict[str, str]:
    sheets: dict[str, str] = {}
    while claims:
        kind, name = max(claims, key=claims.__getitem__)
        rivals = [
            other for (of, other), claim in claims.items() if of == kind and claim == claims[kind, name]
        ]
        if len(rivals) == 1:
            sheets[kind] = name
        claims = {
            (of, other): claim for (of, other), claim in claims.items() if of != kind and other not in rivals
        }
    return sheets
