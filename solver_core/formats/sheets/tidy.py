"""Makes a table tidy: each row stands by itself, and none is a title, a note or a total."""

import re
from collections.abc import Collection, Sequence

from solver_core.formats.messages import Choice, doubt, either, listed, quoted
from solver_core.formats.sheets.blanks import fill_blanks
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.sections import read_sections
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.totals import find_totals
from solver_core.formats.words import means, mentions, spelling
from solver_core.problem.fields import refusal

_PROSE = re.compile(r"^#|[^\W\d]{2} [^\W\d]{2}|: |^\D+$")


def tidy(table: Table, labels: Sequence[Key], figures: Sequence[Key], time: Key | None = None) -> None:
    """Fills the blanks that repeat the cell above, and drops the rows that are no data.

    Args:
        table: It is changed in place. Section titles may become a new column.
        labels: The columns that say what a row is about. Those that the table lacks are passed over.
        figures: The columns of numbers, with those that totals add up first. They are never filled.
        time: The column that every row of data has, if there is one.
    """
    figures = [table.position(key) for key in figures if isinstance(key, int) or key in table.columns]
    timeless = set() if time is None else set(table.rows_with(time, {None}))
    notes = _notes(table, figures, time)
    refuse_a_cut_export(table, notes)
    unwanted = read_sections(table, notes)
    labels = [table.position(key) for key in labels if isinstance(key, int) or key in table.columns]
    fill_blanks(table, labels, figures, notes)
    totals = find_totals(table, labels, figures, time, timeless, notes | unwanted)
    table.set_aside = {table.numbers[row]: table.filled_cells(row) for row in sorted(notes | totals)}
    _drop(table, {"is a title or a note": notes, "belongs to another table": unwanted, "is a total": totals})
    keep_chosen_rows(table)


def _notes(table: Table, figures: Sequence[Key], time: Key | None) -> set[int]:
    """Titles, footers and a row of units: at most some words, and no figure that would be lost."""
    rows = range(len(table.numbers))
    first = min(table.cells, default=0)
    bare: Sequence[int] = rows
    for key in figures:
        column = table.column(key)
        # A title stands in the first column, even if that is one of figures.
        bare = [row for row in bare if column[row] is None or (key == first and _is_a_lone_title(table, row))]
    if time is not None:
        times = table.column(time)
        notes = {row for row in bare if times[row] is None or _is_prose(times[row])}
    else:
        shapes = {_shape(cell) for cell in _items_with_figures(table, set(bare))}
        notes = {row for row in bare if not _is_a_bare_item(table, row, shapes)}
    if all(_is_a_unit(column[0]) for column in table.columns.values()) and _has_units(table, figures):
        notes.add(0)
    return notes


def refuse_a_cut_export(table: Table, notes: Collection[int]) -> None:
    """Some programs stop at so many rows, and say so in the last one."""
    last = len(table.numbers) - 1
    for cell in table.filled_cells(last) if last in notes else ():
        if mentions(cell, "cut_short"):
            number = table.numbers[last]
            first = (table.options.rows or "").partition("-")[0].strip() or 1
            choices = [Choice(option="rows", value=f"{first}-{number - 1}", label="Plan with these rows")]
            message = f"row {number} says {quoted(cell)}, so rows are missing; export them all"
            raise doubt(f"{message}, or {either(choices)}", choices)


def _is_prose(cell: Cell | None) -> bool:
    return isinstance(cell, str) and bool(_PROSE.search(cell))


def _is_a_lone_title(table: Table, row: int) -> bool:
    cells = table.filled_cells(row)
    return len(cells) == 1 and _is_prose(cells[0]) and not is_number(cells[0])


def _items_with_figures(table: Table, bare: set[int]) -> set[Cell]:
    cells = table.columns.get("item", ()) if bare else ()
    return {cell for row, cell in enumerate(cells) if cell is not None and row not in bare}


def _is_a_bare_item(table: Table, row: int, shapes: set[str]) -> bool:
    """An item with nothing planned, which is told from a title by looking like the other items."""
    cell = table.columns["item"][row] if "item" in table.columns else None
    following = table.columns["item"][row + 1 : row + 2] if cell is not None else []
    return cell is not None and _shape(cell) in shapes and following != [None]


def _shape(cell: Cell) -> str:
    """Such as A-9 for PUMP-40."""
    text = re.sub(r"\d+", "9", cell_text(cell)[:200])
    kinds = "".join("A" if letter.isupper() else "a" if letter.isalpha() else letter for letter in text)
    return re.sub(r"(.)\1+", r"\1", kinds)


def _is_a_unit(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and not re.search(r"\d|^#", cell))


def _has_units(table: Table, figures: Sequence[Key]) -> bool:
    """An item whose figures are words is a bad row, and no row of units."""
    cells = [cell for key in figures if (cell := table.column(key)[0]) is not None]
    item = table.columns["item"][0] if "item" in table.columns else None
    named = item is not None and not means(item, "any_heading", "code", "qualifier")
    return bool(cells) and not any(is_number(cell) and cell != "-" for cell in cells) and not named


def _drop(table: Table, reasons: dict[str, set[int]]) -> None:
    dropped: set[int] = set()
    for reason, rows in reasons.items():
        table.note_dropped([table.numbers[row] for row in sorted(rows - dropped)], reason)
        dropped |= rows
    table.drop(dropped)


def keep_chosen_rows(table: Table) -> None:
    for header, values, negated in table.options.row_filters():
        position = table.called("keep_rows", header)[0]
        wanted = {spelling(value.strip()) for value in values}
        column = table.column(position)
        kept = {cell for cell in set(column) if (spelling(cell_text(cell)) in wanted) != negated}
        if not kept:
            message = f"keeps no row; the column {quoted(header)} has {listed(table.distinct(position))}"
            raise refusal("keep_rows", message)
        table.drop([row for row, cell in enumerate(column) if cell not in kept], "does not match `keep_rows`")
