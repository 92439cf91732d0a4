"""The worksheets of an XLSX file."""

import posixpath
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from solver_core.formats.sheets.rows import SPREADSHEET_EPOCH, RawSheet, Row, chosen_sheets
from solver_core.formats.sheets.xlsx_cells import Lookups, SharedStrings, Style, Worksheet, style_of
from solver_core.formats.sheets.xlsx_parts import Package, damaged

_MAC_EPOCH = date(1904, 1, 1)


class _Link(NamedTuple):
    kind: str
    part: str


def xlsx_sheets(package: Package, sheet: str | None) -> Iterator[RawSheet]:
    """The sheet named, else all that are visible."""
    book = _part(_links(package, ""), "officeDocument") or damaged()
    links = _links(package, book)
    sheets, settings, calculation = package.elements(
        book, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr"
    )
    entries = {entry.get("name", ""): entry for entry in sheets if entry.get("id") in links}
    visible = {name: entry.get("state", "visible") == "visible" for name, entry in entries.items()}
    names = chosen_sheets(visible, sheet)
    epoch = _MAC_EPOCH if _is_set(settings, "date1904") else SPREADSHEET_EPOCH
    lookups = Lookups(
        _strings(package, _part(links, "sharedStrings")),
        _styles(package, _part(links, "styles"), epoch),
        _is_set(calculation, "fullCalcOnLoad"),
    )
    for name in names:
        handler = Worksheet(lookups)
        yield RawSheet(_rows(package, links[entries[name]["id"]].part, handler), name, merges=handler.merges)


def _links(package: Package, part: str) -> dict[str, _Link]:
    folder, name = posixpath.split(part)
    [links] = package.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationships/Relationship")
    return {
        link.get("Id", ""): _Link(
            posixpath.basename(link.get("Type", "")),
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in links
    }


def _part(links: dict[str, _Link], kind: str) -> str | None:
    return next((link.part for link in links.values() if link.kind == kind), None)


def _is_set(elements: list[dict[str, str]], flag: str) -> bool:
    return any(element.get(flag) in ("1", "true") for element in elements)


def _strings(package: Package, part: str | None) -> list[str]:
    handler = SharedStrings()
    if part:
        package.read(part, handler)
    return handler.strings


def _styles(package: Package, part: str | None, epoch: date) -> dict[str, Style]:
    if part is None:
        return {}
    custom, used = package.elements(part, "numFmts/numFmt", "cellXfs/xf")
    formats = {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in custom}
    styles = (style_of(entry.get("numFmtId", ""), formats, epoch) for entry in used)
    return {str(index): style for index, style in enumerate(styles) if style}


def _rows(package: Package, part: str, handler: Worksheet) -> Iterator[Row]:
    for _ in package.parse(part, handler):
        yield from handler.rows
        handler.rows.clear()
