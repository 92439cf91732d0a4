"""A demand sheet to start from."""

from solver_core.formats.sheets.output import Row, SheetFormat, write_sheet

_HEADER = (
    "item",
    "period",
    "demand",
    "holding_cost",
    "backorder_cost",
    "setup_cost",
    "lead_time",
    "max_late",
)
_ITEMS = {
    "Valve 20 mm": ((0, 0, 0, 45, 70, 30, 95, 50), (0.5, 8, 120, 2, 1)),
    "Gasket 20 mm": ((0, 0, 200, 0, 350, 150, 0, 400), (0.05, 1.5, 40, 1, 1)),
}


def write_template(format: SheetFormat) -> bytes:
    """Two made-up items. It imports as it is, with no `defaults`."""
    rows: list[Row] = [
        (item, period, demand, *fields)
        for item, (demands, fields) in _ITEMS.items()
        for period, demand in enumerate(demands, 1)
    ]
    return write_sheet("Demand", _HEADER, rows, format)
