"""Brings an item table's cells into the form that the numbers are read from."""

import re

from solver_core.formats.items.values import price_basis
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.number_spellings import is_number, readings
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

_RANGE = re.compile(r"(\d{1,3}) ?(?:-|\u2013|to|bis|à|a) ?(\d{1,3})( ?[^\W\d][\w .]*)?")
# German date formulas write "14T" for 14 days. Anywhere else a T is a tonne.
_GERMAN_DAYS = re.compile(r"(\d+)T")


def fill_from_other_columns(table: Table, key: str, *meanings: str) -> None:
    """An ERP system has several columns for a price or a lot, and writes 0 in those that an item lacks."""
    if key not in table.columns or table.layout.roles[key].named:
        return
    cells = table.columns[key]
    others = [at for meaning in meanings for at in table.unread() if table.headings[at].means(meaning)]
    for position in others:
        nothing = {cell for cell in set(cells) if _is_nothing(cell)}
        given = {cell for cell in table.distinct(position) if is_number(cell) and not _is_nothing(cell)}
        rows = [
            row for row, cell in enumerate(table.cells[position]) if cell in given and cells[row] in nothing
        ]
        if rows and _count_alike(table, key, position):
            for row in rows:
                cells[row] = table.cells[position][row]
            table.use(position, table.layout.roles[key].what)
            message = (
                f"{table.place(key, rows[0])} is 0 or empty, so {quoted(table.title(position))} was used"
            )
            table.warnings.add("column_chosen", message, f"{key} {position}", len(rows))


def _is_nothing(cell: Cell | None) -> bool:
    return cell is None or 0 in readings(cell).values()


def _count_alike(table: Table, key: str, position: int) -> bool:
    is_same_unit = table.heading(key).notes == table.headings[position].notes
    return is_same_unit and price_basis(table, key) == price_basis(table, position)


def simplify_times(table: Table, key: str) -> None:
    """Of a range such as "4-6 weeks", the longer end counts."""
    if key not in table.columns:
        return
    simple: dict[Cell | None, Cell] = {}
    for text in table.texts(key):
        if days := _GERMAN_DAYS.fullmatch(text):
            simple[text] = f"{days[1]} days"
        elif (span := _RANGE.fullmatch(text)) and int(span[1]) < int(span[2]):
            simple[text] = f"{span[2]}{span[3] or ''}"
            message = f"the time {quoted(text)} was read as {quoted(simple[text])}"
            table.warnings.add("longer_lead_time", message)
    table.columns[key][:] = [simple.get(cell, cell) for cell in table.columns[key]]


def preferred_rows(table: Table, rows: list[int]) -> list[int]:
    """Those of an item's rows that are for its preferred supplier, if the table tells which that is."""
    if len(rows) == 1 or "supplier" not in table.columns:
        return rows
    marked = rows[:1] if table.heading("supplier").means("ranked_supplier") else []
    if "preferred" in table.columns:
        marked = [row for row in rows if means(table.columns["preferred"][row], "yes")]
    suppliers = table.columns["supplier"]
    chosen = {suppliers[row] for row in marked}
    kept = [row for row in rows if suppliers[row] in chosen]
    return kept if kept and not _loses_the_stock(table, rows, kept) else rows


def _loses_the_stock(table: Table, rows: list[int], kept: list[int]) -> bool:
    """Whether the other rows show a stock, a site or a bin that the kept ones do not."""
    keys = [*table.keys("initial_stock"), *table.keys("site"), *table.keys("bin")]
    columns = [table.columns[key] for key in keys]
    return any({cells[row] for row in rows} - {None, *(cells[row] for row in kept)} for cells in columns)
