"""Brings an open order into the unit of its item's stock."""

from solver_core.estimates.orders import OpenOrder
from solver_core.formats.items.buying import Buying
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.units import PIECE

_DIGITS = 6


def in_stock_units(order: OpenOrder, stock_unit: str | None, buying: Buying) -> OpenOrder:
    """Converted if it names the unit that the item table has it bought in, and the table gives its size."""
    if buying.size and is_bought_in_packs(stock_unit, buying) and order.units == {buying.unit}:
        return order._replace(
            quantity=round(order.quantity * buying.size, _DIGITS), units=frozenset([stock_unit or ""])
        )
    return order


def doubt_of_unit(order: OpenOrder, stock_unit: str | None, buying: Buying) -> str:
    """Why an order that names no unit cannot be taken to count that of the stock. Empty if it can."""
    if _has_a_unit(order) or not is_bought_in_packs(stock_unit, buying) or _fills_packs(order, buying):
        return ""
    units = f"it is bought in {quoted(buying.unit or '')} and counted in {quoted(stock_unit or '')}"
    return f"{units}, and the order {quoted(order.reference)} names neither; export its unit too"


def may_count_packs(order: OpenOrder, stock_unit: str | None, buying: Buying) -> bool:
    """Whether an order that is taken to count the unit of the stock may count packs after all."""
    if _has_a_unit(order):
        return False
    if buying.unit:
        return buying.unit != (stock_unit or PIECE)
    return buying.size is not None and not _fills_packs(order, buying)


def is_bought_in_packs(stock_unit: str | None, buying: Buying) -> bool:
    """Whether the item is known to be bought in another unit than it is counted in."""
    return bool(stock_unit and buying.unit and buying.unit != stock_unit)


def _has_a_unit(order: OpenOrder) -> bool:
    return bool(order.units) or order.is_converted


def _fills_packs(order: OpenOrder, buying: Buying) -> bool:
    return buying.size is not None and round(order.quantity / buying.size, _DIGITS).is_integer()
