"""The worksheets of an XLSX file."""

import posixpath
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from solver_core.formats.messages import bad_file, listed, quoted
from solver_core.formats.sheets.rows import SPREADSHEET_EPOCH, Grid, Row
from solver_core.formats.sheets.xlsx_cells import Lookups, SharedStrings, Style, Worksheet, style_of
from solver_core.formats.sheets.xlsx_parts import Package, damaged
from solver_core.problem.fields import refusal

_MOST_SHEETS = 50
_MAC_EPOCH = date(1904, 1, 1)


class _Link(NamedTuple):
    kind: str
    part: str


def xlsx_grids(content: bytes, sheet: str | None, max_unpacked_mb: int) -> Iterator[Grid]:
    """The sheet named, else all that are visible."""
    package = Package(content, max_unpacked_mb)
    book = _part(_links(package, ""), "officeDocument") or damaged()
    links = _links(package, book)
    sheets, settings, calculation = package.elements(
        book, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr"
    )
    sheets = _chosen([entry for entry in sheets if entry.get("id") in links], sheet)
    epoch = _MAC_EPOCH if _is_set(settings, "date1904") else SPREADSHEET_EPOCH
    lookups = Lookups(
        _strings(package, _part(links, "sharedStrings")),
        _styles(package, _part(links, "styles"), epoch),
        _is_set(calculation, "fullCalcOnLoad"),
    )
    for entry in sheets:
        yield Grid(_rows(package, links[entry["id"]].part, lookups), name=entry.get("name", ""))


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


def _chosen(sheets: list[dict[str, str]], wanted: str | None) -> list[dict[str, str]]:
    names = [sheet.get("name", "") for sheet in sheets]
    if wanted:
        for sheet, name in zip(sheets, names, strict=True):
            if name.strip().casefold() == wanted.strip().casefold():
                return [sheet]
        raise refusal("sheet", f"there is no sheet {quoted(wanted)}; the workbook has {listed(names)}")
    visible = [sheet for sheet in sheets if sheet.get("state", "visible") == "visible"]
    if len(visible) > _MOST_SHEETS:
        raise bad_file(f"has {len(visible):,} sheets; name the one to read with `sheet`")
    return visible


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


def _rows(package: Package, part: str, lookups: Lookups) -> Iterator[Row]:
    handler = Worksheet(lookups)
    for _ in package.parse(part, handler):
        yield from handler.rows
        handler.rows.clear()
