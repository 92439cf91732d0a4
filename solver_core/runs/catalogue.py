"""Joins the three tables: what each of them says about each item."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isclose

from solver_core.estimates.orders import Delivery, OpenOrder
from solver_core.formats.history.purchases import Purchases
from solver_core.formats.items.buying import Buying
from solver_core.formats.items.table import ItemTable
from solver_core.formats.messages import Warnings, listed, quoted
from solver_core.formats.sheet_items import SheetItem, SheetItems
from solver_core.formats.sheets.units import PIECE
from solver_core.formats.words import means
from solver_core.runs.matching import Names
from solver_core.runs.packs import doubt_of_unit, in_stock_units

_SAME_AMOUNT = 1e-3


@dataclass
class Entry:
    """One item. It is named as in the demand file, if it is there. With a `fault` it cannot be planned."""

    name: str
    demand: SheetItem | None = None
    row: SheetItem | None = None
    open_orders: list[OpenOrder] = field(default_factory=list)
    buying: Buying = field(default_factory=Buying)
    fault: str = ""

    @property
    def on_order(self) -> float | None:
        """What the item table says is on its way."""
        return self.row.on_order if self.row else None

    @property
    def sources(self) -> list[SheetItem]:
        """Where its values come from. The first one that has a value wins."""
        return [source for source in (self.row, self.demand) if source]

    @property
    def supplier(self) -> str | None:
        return next((source.supplier for source in self.sources if source.supplier), None)

    @property
    def stock_unit(self) -> str | None:
        return next((source.unit for source in self.sources if source.unit), None)

    @property
    def order_units(self) -> set[str]:
        return {unit for order in self.open_orders for unit in order.units}

    @property
    def is_idle(self) -> bool:
        """Whether it is only a row of the item table, with nothing to order or to cancel."""
        if self.demand or self.open_orders or self.on_order or not self.row:
            return False
        fields = self.row.fields
        return bool(fields.get("initial_stock", 0) >= fields.get("safety_stock", 0))

    @property
    def has_unconfirmed_packs(self) -> bool:
        """Whether one table counts it in boxes or the like, and another does not say in what it counts."""
        units = [source.unit for source in self.sources]
        units += list(self.order_units) or [None] * bool(self.open_orders)
        return None in units and any(
            unit != PIECE and not means(unit, "measure_unit") for unit in units if unit
        )

    def check_units(self) -> None:
        """Boxes cannot be netted against pieces."""
        stated = [
            ("the demand", self.demand and self.demand.unit),
            ("the item table", self.row and self.row.unit),
        ]
        stated += [("the purchases", unit) for unit in sorted(self.order_units)]
        places = {unit: place for place, unit in reversed(stated) if unit}
        if len(places) > 1:
            units = " and ".join(f"{quoted(unit)} in {place}" for unit, place in reversed(places.items()))
            self.leave_out(f"it is counted in {units}; export all its quantities in one unit")

    def leave_out(self, reason: str) -> None:
        self.fault = self.fault or reason


class Catalogue:
    """Every item that any table names, but for those that were only bought in the past."""

    def __init__(self, demand: SheetItems, warnings: Warnings) -> None:
        self.entries = {item.name: Entry(item.name, demand=item) for item in demand.items}
        for bad in demand.left_out:
            self.entries[bad.name] = Entry(bad.name, fault=f"in the demand, {bad.reason}")
        self.deliveries: list[Delivery] = []
        self._spellings = dict(self.entries)
        self._warnings = warnings

    def add_item_table(self, table: ItemTable) -> None:
        rows = {row.name: row for row in table.items}
        faults = {bad.name: bad.reason for bad in table.left_out}
        in_table = Names([*rows, *faults])
        in_demand = Names(self.entries)
        doubts: dict[str, str] = {}
        for entry in self.entries.values():
            like = [name for name in in_table.like(entry.name) if entry.name in in_demand.like(name)]
            if len(like) == 1 and len(in_demand.like(like[0])) == 1:
                self._spell(like[0], entry, "the item table")
            elif like:
                doubt = f"it is not clear whether {quoted(entry.name)} is the item table's {listed(like)}"
                entry.leave_out(f"{doubt}; spell it alike in both files")
                doubts |= dict.fromkeys(like, entry.fault)
        for name in (*rows, *faults):
            if name not in self._spellings:
                self._spellings[name] = self.entries[name] = Entry(name, fault=doubts.get(name, ""))
            entry = self._spellings[name]
            entry.row = rows.get(name)
            entry.buying = table.buying.get(name, entry.buying)
            entry.check_units()
            if name in faults:
                entry.leave_out(f"in the item table, {faults[name]}")

    def add_purchases(self, purchases: Purchases) -> None:
        known = Names(self._spellings)
        owed = {order.item for order in purchases.open_orders} | purchases.faults.keys()
        names = dict.fromkeys([*(line.item for line in purchases.deliveries), *sorted(owed)])
        found = {name: self._purchased(name, known) for name in names}
        spelled_alike = {entry.name for entry in found.values() if entry}
        for name in sorted(owed):
            found[name] = found[name] or self._unknown(name, known, spelled_alike)
        if purchases.open_orders and not any(entry and entry.sources for entry in found.values()):
            message = (
                f"the other tables have none of the purchases' items, such as {quoted(next(iter(found)))}"
            )
            self._warnings.add("no_purchases_matched", f"{message}, so no open order was counted")
        suppliers = self._supplier_spellings(purchases)
        for order in purchases.open_orders:
            if entry := found[order.item]:
                supplier = suppliers[order.supplier] or entry.supplier or ""
                self._add_open_order(entry, order._replace(item=entry.name, supplier=supplier))
        for entry in self.entries.values():
            entry.check_units()
        for name, reason in purchases.faults.items():
            if entry := found[name]:
                entry.leave_out(f"in the purchases, {reason}")
        for line in purchases.deliveries:
            line = line._replace(supplier=suppliers[line.supplier])
            if entry := found[line.item]:
                line = line._replace(item=entry.name, supplier=line.supplier or entry.supplier or "")
            self.deliveries.append(line)

    def compare_on_order(self) -> None:
        """Warns where the item table's quantity on order is not that of the open lines, which count."""
        for entry in self.entries.values():
            owed = sum(order.quantity for order in entry.open_orders)
            if (
                entry.on_order is not None
                and not entry.fault
                and not isclose(entry.on_order, owed, abs_tol=_SAME_AMOUNT)
            ):
                message = f"{quoted(entry.name)} has {entry.on_order:g} on order in the item table"
                self._warnings.add("on_order_differs", f"{message}; the {owed:g} in the purchases were used")

    def compare_scheduled_receipts(self, *, lists_open_orders: bool) -> None:
        """Warns where the demand file's receipts give way to another amount from the other tables."""
        for entry in self.entries.values():
            receipts = entry.demand.fields.get("scheduled_receipts", ()) if entry.demand else ()
            scheduled = sum(receipt["quantity"] for receipt in receipts)
            owed = sum(order.quantity for order in entry.open_orders)
            used = owed if lists_open_orders else entry.on_order
            if scheduled and used and not entry.fault and not isclose(scheduled, used, abs_tol=_SAME_AMOUNT):
                place = "the purchases" if lists_open_orders else "the item table"
                message = f"{quoted(entry.name)} has scheduled receipts of {scheduled:g} in the demand"
                self._warnings.add(
                    "receipts_differ", f"{message}; the {used:g} on order in {place} were used"
                )

    def _add_open_order(self, entry: Entry, order: OpenOrder) -> None:
        entry.leave_out(doubt_of_unit(order, entry.stock_unit, entry.buying))
        counted = in_stock_units(order, entry.stock_unit, entry.buying)
        if counted != order:
            sizes = f"{order.quantity:g} packs of {entry.buying.size:g}, by the item table"
            self._warnings.add("scaled", f"the order {quoted(order.reference)} was taken as {sizes}")
        entry.open_orders.append(counted)

    def _supplier_spellings(self, purchases: Purchases) -> dict[str, str]:
        """Each supplier of the purchases, as the other tables spell it."""
        known = Names(filter(None, (entry.supplier for entry in self.entries.values())))
        names = {line.supplier for line in purchases.deliveries + purchases.open_orders}
        return {name: _supplier_among(known, name) for name in names}

    def _purchased(self, name: str, known: Names) -> Entry | None:
        """The item that the purchases mean, if that is clear."""
        like = _distinct(self._spellings[spelling] for spelling in known.like(name))
        if len(like) != 1:
            return None
        self._note_spelling(name, like[0], "the purchases")
        return like[0]

    def _unknown(self, name: str, known: Names, spelled_alike: set[str]) -> Entry:
        """An entry for open orders of no clear item. Any item that they may be for could be bought twice.

        The items in `spelled_alike` have lines under their own name, so a longer name is another item.
        """
        like = [self._spellings[spelling] for spelling in known.like(name) or known.resembling(name)]
        within = (self._spellings[spelling] for spelling in known.within(name))
        for entry in like or [entry for entry in within if entry.name not in spelled_alike]:
            entry.leave_out(f"the open orders for {quoted(name)} may be its own; spell it alike in all files")
        reason = "it has open orders, but is in neither the demand nor the item table"
        return self.entries.setdefault(name, Entry(name, fault=reason))

    def _spell(self, name: str, entry: Entry, where: str) -> None:
        self._spellings[name] = entry
        self._note_spelling(name, entry, where)

    def _note_spelling(self, name: str, entry: Entry, where: str) -> None:
        if name != entry.name:
            message = f"{quoted(name)} in {where} was taken to be {quoted(entry.name)}"
            self._warnings.add("names_matched", message, where)


def _supplier_among(known: Names, name: str) -> str:
    """SAP and NetSuite put a supplier's number before its name, where another table has only one of them."""
    number, _, rest = name.partition(" ")
    spellings = (name, number, rest) if rest and number[-1].isdigit() else (name,)
    return next((like[0] for spelling in spellings if len(like := known.like(spelling)) == 1), name)


def _distinct(entries: Iterable[Entry]) -> list[Entry]:
    return list({entry.name: entry for entry in entries}.values())
