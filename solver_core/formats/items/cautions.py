"""What an item table's unread columns say that a buyer should hear of."""

from collections.abc import Mapping

from solver_core.formats.messages import listed, quoted
from solver_core.formats.sheets.contents import is_date
from solver_core.formats.sheets.number_spellings import readings
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

# By the meaning of a column's header, what follows from not reading it.
_CONSEQUENCES = {
    "spoken_for": "was not taken off the stock, so the demand must hold it",
    "unfit_stock": "was not taken off the stock, so the stock on hand must not hold it",
    "further_time": "was not added to the lead time; to add it, name it `receiving_days` with `columns`",
    "expiry": "was not read, so all stock counts and an order may outlast it; a maximum stock limits orders",
}


def warn_of_unread_columns(table: Table, rows: Mapping[str, list[int]]) -> None:
    """`rows` are each item's."""
    for position in table.unread():
        if table.headings[position].means("currency_column") and len(table.distinct(position)) > 1:
            message = f"the prices are in {listed(table.distinct(position))}, and were not converted"
            table.warnings.add("mixed_currencies", message)
        _warn_of_items_not_bought(table, position, rows)
        _warn_of_consequences(table, position)
    if "initial_stock" in table.columns:
        _warn_of_repeated_stock(table, rows)


def _warn_of_items_not_bought(table: Table, position: int, rows: Mapping[str, list[int]]) -> None:
    heading = table.headings[position]
    if not heading.means("item_state", "not_bought"):
        return
    meaning = "not_bought" if heading.means("item_state") else "yes"
    marks = {cell for cell in table.texts(position) if means(cell, meaning)}
    if names := [name for name, own in rows.items() if table.cells[position][own[0]] in marks]:
        message = f"{quoted(heading.title)} says that {listed(names)} may not be for buying"
        table.warnings.add("not_bought", f"{message}; all are planned like the others", heading.title)


def _warn_of_consequences(table: Table, position: int) -> None:
    """Only where a cell holds a figure or a date: "Blocked" may also stand above ticks."""
    heading = table.headings[position]
    for meaning in filter(heading.means, _CONSEQUENCES):
        figures = (cell for cell in table.distinct(position) if is_date(cell) or any(readings(cell).values()))
        if figure := next(figures, None):
            message = f"{table.first_place(position, figure)}: {quoted(figure)} {_CONSEQUENCES[meaning]}"
            table.warnings.add("not_planned_for", message, heading.title)


def _warn_of_repeated_stock(table: Table, rows: Mapping[str, list[int]]) -> None:
    """Equal rows count once. But two pallets of one size differ only in a column that was not read."""
    unread = table.unread()
    for name, own in rows.items():
        stock = table.columns["initial_stock"][own[0]]
        if len(own) == 1 or stock is None or not any(readings(stock).values()):
            continue
        differing = [at for at, cells in table.cells.items() if len({cells[row] for row in own}) > 1]
        if differing and set(differing) <= set(unread):
            message = f"the rows of {quoted(name)} differ only in {listed(map(table.title, differing))}"
            advice = "if each is a part of it, name that column `bin` with `columns`"
            table.warnings.add("repeated_stock", f"{message}, so its stock counts once; {advice}")
