"""A made-up catalogue of a pump workshop, in which each action occurs. It is the sample and the template.

Every name and number is invented. The dates are set around any given day, so the sample is always current.
"""

import math
import random
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from solver_core.formats.sheets.output import Row, write_workbook
from solver_core.runs.notes import TableName

_WEEKS_AHEAD = 26
_WEEKS_OF_HISTORY = 48
_WEEKS_BETWEEN_ORDERS = 6


class _Supplier(NamedTuple):
    name: str
    lead_days: int
    days_late: tuple[int, ...]  # each as likely as the others
    order_cost: float


class _Part(NamedTuple):
    """Stock and open orders are counted in weeks of demand. An open order is (days until due, size)."""

    name: str
    supplier: _Supplier
    weekly: float
    price: float | str
    stock: float
    multiple: int = 1
    open_orders: tuple[tuple[int, float], ...] = ()
    price_break: tuple[int, float] | None = None


_ALDER = _Supplier("Alder Fasteners", 7, (0, 0, 0, 0, 0, 0, 0, 3), 25)
_BREKKE = _Supplier("Brekke Bearings", 21, (0, 0, 0, 0, 2, 5, 7, 12), 60)
_CORVO = _Supplier("Corvo Castings", 35, (0, 0, 0, 4, 7, 7, 14, 21), 150)
_DELTA = _Supplier("Deltaflex Seals", 14, (0, 0, 0, 0, 0, 0, 2, 6), 35)
_ELMAS = _Supplier("Elmas Electric", 28, (0, 0, 0, 0, 0, 3, 7, 10), 90)

_PARTS = (
    _Part("Hex bolt M8x30", _ALDER, 1400, 0.14, 1.2, 500, price_break=(20_000, 0.12)),
    _Part("Hex bolt M12x50", _ALDER, 600, 0.42, 7.5, 250),
    _Part("Lock nut M8", _ALDER, 1400, 0.06, 1.1, 1000),
    _Part("Washer M12", _ALDER, 1200, 0.04, 41, 1000, ((6, 12),)),
    _Part("Stud M16x90", _ALDER, 160, 1.9, 5, 50),
    _Part("Shaft key 8x40", _ALDER, 90, 0.75, 14, 100),
    _Part("Drain plug G1/4", _ALDER, 85, "on request", 6, 50),
    _Part("Ball bearing 6205", _BREKKE, 120, 6.8, 3.9, 10, price_break=(1000, 6.4)),
    _Part("Ball bearing 6308", _BREKKE, 70, 14.5, 1.4, 10, ((20, 6),)),
    _Part("Thrust bearing 51107", _BREKKE, 30, 11.2, 9, 10),
    _Part("Roller bearing NU208", _BREKKE, 24, 38, 2.6, 4, ((5, 5),)),
    _Part("Bearing sleeve H308", _BREKKE, 24, 9.4, 15, 6, ((12, 8),)),
    _Part("Coupling hub 28", _BREKKE, 40, 22, 3.7, 5),
    _Part("Pump casing DN50", _CORVO, 22, 148, 3.6, 2, ((13, 3), (27, 2))),
    _Part("Pump casing DN80", _CORVO, 12, 236, 0.8, 2, ((-9, 5), (26, 5))),
    _Part("Impeller 160 bronze", _CORVO, 22, 84, 7, 4),
    _Part("Impeller 200 bronze", _CORVO, 12, 121, 17, 4, ((10, 5),)),
    _Part("Bearing bracket", _CORVO, 34, 57, 5, 6, ((19, 6),)),
    _Part("Base plate 600", _CORVO, 18, 66, 12, 5),
    _Part("Mechanical seal 25", _DELTA, 46, 31, 2.5, 10, price_break=(300, 29.5)),
    _Part("Mechanical seal 35", _DELTA, 20, 47, 0.6, 5),
    _Part("O-ring 120x3", _DELTA, 180, 0.65, 9, 100),
    _Part("Casing gasket DN50", _DELTA, 44, 2.3, 2.4, 50),
    _Part("Casing gasket DN80", _DELTA, 24, 3.1, 2, 50, ((7, 14),)),
    _Part("Gland packing (old)", _DELTA, 0, 8.5, 0, 10, ((11, 12),)),
    _Part("Motor 2.2 kW", _ELMAS, 20, 212, 3.2, 1, ((7, 2),)),
    _Part("Motor 5.5 kW", _ELMAS, 11, 389, 2.2, 1, ((25, 4),)),
    _Part("Terminal box", _ELMAS, 32, 12.8, 10, 10),
    _Part("Pressure switch", _ELMAS, 26, 27.5, 22, 5, ((4, 10), (24, 10))),
    _Part("Cable gland M20", _ELMAS, 64, 0.9, 12, 100),
)
# For an item that no longer has demand.
_FORMER_WEEKLY = 10

_ITEM_HEADER = (
    "Item",
    "Supplier",
    "On hand",
    "Price",
    "Break quantity",
    "Break price",
    "Order cost",
    "Order multiple",
    "Lead time (days)",
    "Forecast error (%)",
)
_PURCHASE_HEADER = (
    "PO",
    "Item",
    "Supplier",
    "Order date",
    "Due date",
    "Received date",
    "Qty ordered",
    "Qty received",
    "Status",
)


def sample_tables(today: date) -> dict[TableName, tuple[Sequence[str], list[Row]]]:
    """The header and rows of each table, as they would be exported on `today`."""
    weeks = [str(today + timedelta(weeks=week)) for week in range(_WEEKS_AHEAD)]
    lines = sorted((line for part in _PARTS for line in _purchases(part, today)), key=lambda line: line[2])
    return {
        "demand": (("Item", *weeks), [(part.name, *_forecast(part)) for part in _PARTS]),
        "items": (_ITEM_HEADER, [_item(part) for part in _PARTS]),
        "purchases": (_PURCHASE_HEADER, [(f"PO-{4001 + n}", *line) for n, line in enumerate(lines)]),
    }


def write_sample(today: date) -> bytes:
    """The three tables as one XLSX workbook."""
    return write_workbook({name.capitalize(): table for name, table in sample_tables(today).items()})


def _forecast(part: _Part) -> list[int]:
    draws = random.Random(part.name)
    seasons = (1 + 0.2 * math.sin(week / 5) for week in range(_WEEKS_AHEAD))
    return [round(part.weekly * season * (0.85 + 0.3 * draws.random())) for season in seasons]


def _item(part: _Part) -> Row:
    supplier = part.supplier
    error_percent = 15 if part.weekly >= 100 else 25
    return (
        part.name,
        supplier.name,
        round(part.stock * part.weekly),
        part.price,
        *(part.price_break or (None, None)),
        supplier.order_cost,
        part.multiple,
        supplier.lead_days,
        error_percent,
    )


_Line = tuple[str, str, date, date, date | None, int, int, str]


def _purchases(part: _Part, today: date) -> Iterator[_Line]:
    draws = random.Random(part.name)
    supplier = part.supplier
    lead = timedelta(days=supplier.lead_days)
    latest = today - lead - timedelta(days=max(supplier.days_late) + int(14 * draws.random()) + 1)
    for weeks_ago in range(0, _WEEKS_OF_HISTORY, _WEEKS_BETWEEN_ORDERS):
        ordered = latest - timedelta(weeks=weeks_ago)
        late = timedelta(days=supplier.days_late[int(len(supplier.days_late) * draws.random())])
        size = _lot(part, _WEEKS_BETWEEN_ORDERS)
        yield part.name, supplier.name, ordered, ordered + lead, ordered + lead + late, size, size, "Received"
    for days, weeks in part.open_orders:
        due = today + timedelta(days=days)
        yield part.name, supplier.name, due - lead, due, None, _lot(part, weeks), 0, "Open"


def _lot(part: _Part, weeks: float) -> int:
    return math.ceil((part.weekly or _FORMER_WEEKLY) * weeks / part.multiple) * part.multiple
