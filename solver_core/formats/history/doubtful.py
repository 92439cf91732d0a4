"""Open lines whose other columns say that their goods may never come into stock."""

from collections.abc import Hashable, Mapping

from solver_core.formats.history.line import Line
from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, with_a_word_for


def check_open_lines(table: Table, lines: Mapping[int, Line]) -> None:
    """Asks about a mark, which an option can filter by. A remark or a revision gets a warning.

    `lines` are the open ones, by their index in the table.
    """
    kinds = [table.position(key) for key in table.keys("kind")]
    for position in (*table.unread(), *kinds):
        _refuse_marks(table, position, lines)
    for position in table.unread():
        _warn_of_remarks(table, position, lines)
        if table.headings[position].means("order_revision"):
            _warn_of_revisions(table, position, lines)


def _refuse_marks(table: Table, position: int, lines: Mapping[int, Line]) -> None:
    heading = table.headings[position]
    if heading.means("not_from_stock"):
        meaning = "yes"
    elif heading.means("approved_flag"):
        meaning = "no"
    elif heading.means("line_kind", "kind_of_row"):
        meaning = "not_from_stock"
    else:
        return
    cells = table.cells[position]
    marks = [cell for cell in table.distinct(position) if means(cell, meaning)]
    index = next((index for index in lines if cells[index] in marks), None)
    if index is not None and not table.is_vouched_for(position, marks):
        choices = [table.keeping(position, marks, negated=True), table.ignoring(position, "Count all rows")]
        message = f"{quoted(cells[index])} may mean that the goods will not come into stock"
        raise doubt(f"{table.place(position, index)}: {message}; {either(choices)}", choices)


def _warn_of_remarks(table: Table, position: int, lines: Mapping[int, Line]) -> None:
    cells = table.cells[position]
    texts = list({cell for index in lines if isinstance(cell := cells[index], str)})
    remarks = set(with_a_word_for(texts, "status_cancelled"))
    for index in (index for index in lines if cells[index] in remarks):
        message = f"{table.place(position, index)} says {quoted(cells[index])}, but the line is open"
        table.warnings.add("cancelled_in_a_note", f"{message}, and counts as on its way")


def _warn_of_revisions(table: Table, position: int, lines: Mapping[int, Line]) -> None:
    first: dict[Hashable, Cell | None] = {}
    for index, line in lines.items():
        revision = table.cells[position][index]
        order_line = (line.reference, line.position, line.item)
        if line.reference and first.setdefault(order_line, revision) != revision:
            place = table.place(position, index)
            message = f"{place}: order {quoted(line.reference)} is open in two revisions, and each counts"
            table.warnings.add("repeated_line", f"{message}; export only the last", "revision")
