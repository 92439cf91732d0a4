"""What only an item table tells of buying an item: its pack, and the days from its receipt to its use."""

from collections.abc import Mapping
from typing import NamedTuple

from solver_core.formats.sheets.table import Table
from solver_core.formats.sheets.units import unit_name

# The values of an item that are no instance fields, and go into its `Buying`.
BUYING_FIELDS = ("receiving_days", "unit_size")


class Buying(NamedTuple):
    """How one item is bought.

    Attributes:
        unit: What it is ordered in, as `unit_name` spells it.
        size: The units of the stock in one pack.
        receiving_days: The calendar days from a receipt until the goods can be used.
    """

    unit: str | None = None
    size: float | None = None
    receiving_days: float | None = None


def buying_of(table: Table, rows: list[int], fields: Mapping[str, float]) -> Buying:
    """From an item's rows, and the values that they agree on."""
    cells = (table.columns[key][row] for key in table.keys("purchase_unit") for row in rows)
    unit = next((unit_name(cell) for cell in cells if cell), None)
    size = fields.get("unit_size")
    if size is None and "order_multiple" in fields and table.heading("order_multiple").means("pack_size"):
        size = fields["order_multiple"]
    # A factor below 1 may be meant the other way round, and 1 is what an unfilled field holds.
    return Buying(unit, size if size and size > 1 else None, fields.get("receiving_days"))
