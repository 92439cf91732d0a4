"""Makes each row of a list of orders stand by itself, and drops its titles and totals.

A row with no date is a title, a total, or a further line of the order above.
"""

from math import isclose

from solver_core.formats.history.columns import QUANTITY_ROLES
from solver_core.formats.sheets.blanks import fill_blanks
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.number_spellings import is_number, readings
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.sections import read_sections
from solver_core.formats.sheets.table import Table
from solver_core.formats.sheets.tidy import keep_chosen_rows, refuse_a_cut_export
from solver_core.formats.sheets.totals import beside_total
from solver_core.formats.words import means, spelling

_LABELS = ("reference", "supplier", "item", "group")


def tidy_orders(table: Table) -> None:
    """Changes the table in place. A section's title may become the supplier or the item."""
    if "item" in table.columns and table.position("item") == table.positions.get("reference"):
        table.unassign("reference")
    dates = [key for role in ("ordered", "confirmed", "received", "due") for key in table.keys(role)]
    figures = [key for key in QUANTITY_ROLES if key in table.columns]
    undated = _undated(table, dates)
    totals = _totals(table, undated, figures)
    notes = {row for row in undated - totals if _is_a_note(table, row, figures)}
    refuse_a_cut_export(table, notes)
    read_sections(table, notes)
    labels = [table.position(key) for key in _LABELS if key in table.columns]
    own = [table.position(key) for key in (*figures, *_never_repeated(table, notes | totals))]
    heads = _order_heads(table, figures) - notes - totals
    further_receipts = _further_receipts(table)
    fill_blanks(table, labels, own, notes | totals)
    for key in table.columns.keys() & {*_LABELS, "position", "ordered", "confirmed"}:
        for row in further_receipts:
            table.columns[key][row] = table.columns[key][row - 1]
    table.note_dropped([table.numbers[row] for row in sorted(notes)], "is a title or a note")
    table.note_dropped([table.numbers[row] for row in sorted(totals)], "is a total")
    table.drop(notes | totals | heads)
    keep_chosen_rows(table)


def _undated(table: Table, dates: list[str]) -> set[int]:
    rows = list(range(len(table.numbers)))
    for key in dates:
        column = table.columns[key]
        dated = {cell for cell in {column[row] for row in rows} if cell is not None and spelled(cell).days}
        rows = [row for row in rows if column[row] not in dated]
    return set(rows)


def _cell(table: Table, key: str, row: int) -> Cell | None:
    return table.columns[key][row] if key in table.columns else None


def _order_heads(table: Table, figures: list[str]) -> set[int]:
    """The rows that give only an order's number, supplier and dates, for the lines under them."""
    if not table.columns.keys() >= {"item", "reference"}:
        return set()
    items = table.columns["item"]
    return {
        row
        for row in range(len(items) - 1)
        if items[row] is None
        and items[row + 1] is not None
        and table.columns["reference"][row + 1] is None
        and all(_cell(table, key, row) is None for key in figures)
    }


def _further_receipts(table: Table) -> list[int]:
    """The rows that give only a receipt, for the order line above."""
    keys = table.columns.keys() & {*_LABELS, "ordered"}
    if not keys & {"reference", "item"} or "received" not in table.columns:
        return []
    rows = [row for row, cell in enumerate(table.columns["received"]) if row and cell is not None]
    for key in keys:
        rows = [row for row in rows if table.columns[key][row] is None]
    return rows


def _is_a_note(table: Table, row: int, figures: list[str]) -> bool:
    filled = [at for at, column in table.cells.items() if column[row] is not None]
    if any(is_number(cell) for key in figures if (cell := table.columns[key][row]) is not None):
        return False
    if not filled or min(filled) > min(table.cells):
        return _cell(table, "item", row) is None and _cell(table, "supplier", row) is None
    first = str(table.cells[min(filled)][row])
    return len(filled) == 1 or first.endswith(":") or ": " in first or means(first, "any_heading")


def _totals(table: Table, undated: set[int], figures: list[str]) -> set[int]:
    labels = [key for key in _LABELS if key in table.columns] if undated else []
    subjects = {"", *(spelling(cell) for key in labels for cell in table.distinct(key))}
    totals = set()
    wordless = {}
    for row in undated:
        cells = [cell for column in table.cells.values() if (cell := column[row]) is not None]
        has_figure = any(_cell(table, key, row) is not None for key in figures)
        if any(beside_total(cell) in subjects for cell in cells):
            totals.add(row)
        elif has_figure and _cell(table, "item", row) is None:
            if "item" in table.columns or all(_cell(table, key, row) is None for key in labels):
                totals.add(row)
        elif has_figure and (count := _rows_added_up(table, row, figures[0], undated)):
            wordless[row] = count
    # By itself, a row that equals the one above is as likely a second line for that item.
    return totals | wordless.keys() if totals or sum(wordless.values()) > 1 else totals


def _rows_added_up(table: Table, row: int, figure: str, undated: set[int]) -> int:
    """For a subtotal with no word: its item stands again, with the sum of the rows above and no order."""
    if _cell(table, "reference", row) is not None:
        return 0
    items = table.columns["item"]
    first = row
    while first and items[first - 1] == items[row] and first - 1 not in undated:
        first -= 1
    *parts, whole = (readings(cell or 0.0) for cell in table.columns[figure][first : row + 1])
    adds_up = any(isclose(sum(part.get(mark, 0) for part in parts), whole[mark]) for mark in whole)
    return len(parts) if adds_up else 0


def _never_repeated(table: Table, passed: set[int]) -> list[str]:
    """The columns whose blanks mean "none", as an open line's receipt date does under a line that came."""
    roles = ["ordered", "confirmed", "received", "due", "status", "kind", "movement", "sign"]
    roles += ["received_flag", "open_flag", "deleted_flag", "cancelled_on"]
    keys = [key for role in roles for key in table.keys(role)]
    parent = next((key for key in ("reference", "supplier") if key in table.columns), None)
    if parent is None:
        return keys
    further = [row for row, cell in enumerate(table.columns[parent]) if cell is None and row not in passed]
    first_of_line = table.positions.get("item", len(table.headings))
    return [
        key
        for key in keys
        if any(table.columns[key][row] is not None for row in further)
        or (key == "received" and table.position(key) > first_of_line)
    ]
