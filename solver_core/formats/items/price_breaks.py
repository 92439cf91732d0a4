"""An item's prices by quantity."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from solver_core.formats.items.break_columns import BreakColumns
from solver_core.formats.messages import bad_file, quoted
from solver_core.formats.sheets.number_spellings import readings
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.rows import cell_text
from solver_core.formats.sheets.table import Key, Table

_NUMBER = r"\d[\d.,']{0,20}(?<![.,])"
_TIER = re.compile(rf"({_NUMBER})(?: ?- ?{_NUMBER}(?= ?[:=@]))?[^\d;|\n]{{1,20}}({_NUMBER})")
_LONGEST_LIST = 1_000


class Tier(NamedTuple):
    """A price, the quantity from which it holds, and its cell."""

    start: Decimal
    price: Decimal
    key: Key
    row: int


def tiers_in(table: Table, columns: BreakColumns, numbers: Mapping[Key, Numbers], row: int) -> Iterator[Tier]:
    """The breaks in a row. A zero or a blank stands for none."""
    for position, start in columns.starts.items():
        if price := numbers[position][row]:
            yield Tier(Decimal(start), price, position, row)
    for quantities, prices in columns.pairs:
        quantity = numbers[quantities][row]
        price = numbers[prices][row]
        if price and quantity is not None:
            yield Tier(quantity, price, prices, row)
        elif price or quantity:
            place = table.place(quantities if price else prices, row)
            raise bad_file(f"{place} is empty; a price break needs its quantity and its price")
    for position in columns.lists:
        yield from _listed(table, position, row)


def _listed(table: Table, position: int, row: int) -> Iterator[Tier]:
    text = cell_text(table.cells[position][row])
    pairs = _TIER.findall(text[:_LONGEST_LIST])
    mark = table.options.decimal
    prices = [readings(price) for _, price in pairs]
    shown = {next(iter(read)) for read in prices if len(read) == 1}
    mark = mark or (shown.pop() if len(shown) == 1 else None)
    values = [{read[mark]} if mark in read else set(read.values()) for read in prices]
    starts = [re.fullmatch(r"\d+|\d{1,3}([.,']\d{3})+", start) for start, _ in pairs]
    if (
        "%" in text
        or re.search(r"\d", _TIER.sub("", text))
        or None in starts
        or any(len(v) != 1 for v in values)
    ):
        expected = 'expected price breaks such as "500: 9.50; 1000: 9.00"'
        raise bad_file(f"{table.place(position, row)}: {expected}, not {quoted(text)}")
    for (start, _), value in zip(pairs, values, strict=True):
        yield Tier(Decimal(re.sub(r"\D", "", start)), value.pop(), position, row)


def price_fields(table: Table, tiers: list[Tier]) -> dict[str, Any]:
    """`unit_cost` and `price_breaks`. If the first price starts above one unit, that is the `min_order`."""
    first, *others = sorted(tiers, key=lambda tier: (max(tier.start, 1), -tier.price))
    kept = [first]
    for tier in others:
        last = kept[-1]
        if tier.price > last.price or (tier.price < last.price and max(tier.start, 1) == max(last.start, 1)):
            clash = f"does not follow {last.price} in {table.place(last.key, last.row)}"
            rule = "prices must fall as quantities rise"
            raise bad_file(f"{table.place(tier.key, tier.row)}: the price {tier.price} {clash}; {rule}")
        if tier.price < last.price:
            kept.append(tier)
    fields: dict[str, Any] = {"unit_cost": float(first.price)}
    if first.start > 1:
        fields["min_order"] = float(first.start)
    if kept[1:]:
        fields["price_breaks"] = [
            {"min_quantity": float(tier.start), "unit_cost": float(tier.price)} for tier in kept[1:]
        ]
    return fields
