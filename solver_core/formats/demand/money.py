"""Figures that are money or millions, where quantities are wanted."""

import re
from collections.abc import Sequence

from solver_core.formats.demand.open_lines import drop_lines
from solver_core.formats.messages import Choice, either, quoted
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.number_spellings import CURRENCY, is_number
from solver_core.formats.sheets.rows import Cell, Money
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.words import means

AS_THEY_STAND = [
    Choice(option="figures", value="quantities", label="The figures are quantities as they stand")
]
# SAP's metres have a space before the M.
_MILLIONS = re.compile(r"\dMM?$")


def drop_rows_of_money(table: Table) -> None:
    """A plan may give each item in pieces, and again in euros."""
    if "unit" not in table.columns:
        return
    rows = table.rows_with("unit", {cell for cell in table.distinct("unit") if means(cell, "currency")})
    items = table.item_cells()
    in_money = set(rows)
    counted = {item for row, item in enumerate(items) if row not in in_money} if rows else set()
    for row in (row for row in rows if items[row] not in counted):
        choices = [table.ignoring("unit", "The figures are quantities")]
        table.reject(row, f"{table.place('unit', row)}: the row is money; if not, {either(choices)}", choices)
    drop_lines(table, [row for row in rows if items[row] in counted], "holds another figure than the demand")


def refuse_money(table: Table, amounts: Sequence[Key], options: DemandOptions) -> None:
    """Asks where a cell of the columns `amounts` shows a currency, or an M as in 1.5M."""
    if options.figures:
        return
    for key in amounts:
        faults = {cell: fault for cell in set(table.column(key)) if (fault := _fault_of(cell))}
        for row in table.rows_with(key, faults) if faults else ():
            cell = table.column(key)[row]
            if fault := _fault_of(cell):
                message = f"{table.place(key, row)}: {quoted(cell)} {fault}, {either(AS_THEY_STAND)}"
                table.reject(row, message, AS_THEY_STAND)


def _fault_of(cell: Cell | None) -> str | None:
    if isinstance(cell, Money) and cell:
        return "is shown as money; if it is a quantity"
    if not isinstance(cell, str) or (cell[0].isdigit() and cell[-1].isdigit()):
        return None
    if CURRENCY.search(cell) and is_number(cell):
        return "is money; if it is a quantity"
    if _MILLIONS.search(cell) and is_number(cell):
        return "may be millions; write them out, or if M is the unit"
    return None
