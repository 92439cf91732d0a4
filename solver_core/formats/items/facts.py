"""What the rows of one item say about it, where they agree."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import mean
from typing import Any

from solver_core.formats.items.break_columns import BreakColumns
from solver_core.formats.items.price_breaks import Tier, price_fields, tiers_in
from solver_core.formats.items.values import QUANTITIES, price_basis
from solver_core.formats.messages import Choice, FieldPath, doubt, either, quoted
from solver_core.formats.sheet_items import SheetItem
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.units import PIECE, header_unit, suffixes, unit_name
from solver_core.formats.words import means, spelling

_NO_FIELDS = ("carrying_rate", "forecast_error", "lead_time_days", "on_order")
_PATHS = {"lead_time": "nominal", "max_early": "max_early", "max_late": "max_late"}
# The roles that values stand under, where that is not their own name.
_ROLES = {"lead_time_days": "lead_time", "carrying_rate": "holding_cost", "forecast_error": "demand_std"}
# What an item has at each of its sites, and in each bin of one.
_BY_SITE = ("initial_stock", "safety_stock", "max_stock", "on_order")
_BY_BIN = ("initial_stock",)


@dataclass
class Facts:
    """A table's columns about its items.

    Attributes:
        values: Each row's, by field. Prices are still for as many units as the table says.
        breaks: The columns of price breaks.
        break_numbers: Their numbers, by position.
        sum_sites: Whether an item at several sites is planned as one.
    """

    table: Table
    values: dict[str, Numbers]
    breaks: BreakColumns
    break_numbers: Mapping[Key, Numbers]
    sum_sites: bool

    def item(
        self, name: str, rows: list[int], own: Mapping[str, object], unit: str | None = None
    ) -> SheetItem:
        """Raises `ValidationError` where the rows disagree.

        Args:
            name: The item's.
            rows: Its indices in the table.
            own: The values that the caller has settled, such as those that vary by period.
            unit: What its demand is counted in. By default the table's unit column tells.
        """
        self._check_sites(name, rows)
        tiers = [] if isinstance(own.get("unit_cost"), list) else self._tiers(rows)
        in_rows = {"unit_cost", "price_unit", *(["min_order"] if self._has_row_tiers(rows) else [])}
        values = {field: self._value(field, rows) for field in self.values.keys() - own.keys() - in_rows}
        values = {field: value for field, value in {**values, **own}.items() if value is not None}
        if tiers:
            prices = price_fields(self.table, tiers)
            least = max(prices.get("min_order", 0), values.get("min_order", 0))
            values |= prices | ({"min_order": least} if least else {})
        if "backorder_cost" in values and values.pop("service_level", None):
            message = f"{quoted(name)} has a backorder cost, so its service level was not used"
            self.table.warnings.add("column_chosen", message, "service_level")
        others = {field: values.pop(field, None) for field in _NO_FIELDS}
        if lead_time := {path: values.pop(field) for field, path in _PATHS.items() if field in values}:
            values["lead_time"] = lead_time
        return SheetItem(
            name,
            values,
            _Places(self.table, name, rows[0]),
            supplier=self._supplier(rows),
            unit=self._unit(rows, unit),
            **others,
        )

    def role(self, field: str) -> str:
        return field if field in self.table.columns else _ROLES[field]

    def agreed(
        self, field: str, groups: Mapping[int, Any], scope: str = "item", column: Numbers | None = None
    ) -> dict[Any, Decimal]:
        """One value for each group that has any. `groups` gives each row's, and its rows must not differ."""
        column = column or self.values[field]
        first: dict[Any, int] = {}
        for row, group in groups.items():
            if column[row] is not None and column[first.setdefault(group, row)] != column[row]:
                raise self._clash(self.role(field), row, first[group], scope)
        return {group: column[row] or Decimal() for group, row in first.items()}

    def _clash(self, key: str, row: int, other: int, scope: str) -> Exception:
        table = self.table
        choices = [table.ignoring(key)]
        clash = (
            f"{quoted(table.columns[key][row])} differs from {table.place(key, other)} for the same {scope}"
        )
        return doubt(f"{table.place(key, row)}: {clash}; make them equal, or {either(choices)}", choices)

    def _value(self, field: str, rows: list[int]) -> Any:
        keys = [*(self.table.keys("site") if field in _BY_SITE else ())]
        keys += self.table.keys("bin") if field in _BY_BIN else ()
        places = [self.table.columns[key] for key in keys]
        parts = self.agreed(field, {row: tuple(column[row] for column in places) for row in rows})
        return float(sum(parts.values())) if parts else None

    def _check_sites(self, name: str, rows: list[int]) -> None:
        table = self.table
        for key in () if self.sum_sites else table.keys("site"):
            sites = {
                spelling(cell): cell
                for cell in dict.fromkeys(table.columns[key][row] for row in rows)
                if cell
            }
            if len(sites) > 1:
                first, second, *_ = sites.values()
                choices = [Choice(option="sum_sites", value="true", label="Plan all sites as one")]
                choices += [table.keeping(key, [site]) for site in table.distinct(key)]
                place = table.place(key, next(row for row in rows if table.columns[key][row] == second))
                item = quoted(name) if name else "the item"
                message = f"{place}: {item} is at {quoted(first)} and at {quoted(second)}"
                raise doubt(f"{message}; {either(choices[:2])}", choices)

    @cached_property
    def _row_starts(self) -> Numbers | None:
        """The quantity from which each row's price holds, in a table with a row for each break."""
        if self.breaks.row_quantity is not None:
            return self.break_numbers[self.breaks.row_quantity]
        return None if "demand" in self.table.layout.roles else self.values.get("min_order")

    def _has_row_tiers(self, rows: list[int]) -> bool:
        starts = self._row_starts
        if starts is None or "unit_cost" not in self.values:
            return False
        is_by_minimum = self.breaks.row_quantity is None
        return is_by_minimum and len({starts[row] for row in rows if self.values["unit_cost"][row]}) > 1

    def _tiers(self, rows: list[int]) -> list[Tier]:
        tiers = []
        if "unit_cost" in self.values:
            prices = self.unit_prices
            starts = self._row_starts
            by_row = starts is not None and (
                self.breaks.row_quantity is not None or self._has_row_tiers(rows)
            )
            by_start = defaultdict(list)
            for row in (row for row in rows if prices[row] is not None):
                by_start[(starts[row] if starts and by_row else None) or Decimal()].append(row)
            tiers = [Tier(start, self._price(own), "unit_cost", own[0]) for start, own in by_start.items()]
        for row in rows if self.breaks.figures() or self.breaks.lists else ():
            for tier in tiers_in(self.table, self.breaks, self.break_numbers, row):
                tiers.append(tier._replace(price=self._each(tier.price, row)))
        return tiers

    def _price(self, rows: list[int]) -> Decimal:
        """In an item table each site and each lot may have a cost of its own. Then it is their mean."""
        is_item_table = "demand" not in self.table.layout.roles
        keys = [*self.table.keys("site"), *self.table.keys("bin")] if is_item_table else []
        places = {row: tuple(self.table.columns[key][row] for key in keys) for row in rows}
        prices = set(self.agreed("unit_cost", places, column=self.unit_prices).values()) - {Decimal()}
        if len(prices) > 1:
            message = f"{self.table.place('unit_cost', rows[0])}: the item's prices differ by site or lot"
            self.table.warnings.add("mean_price", f"{message}, so their mean was used")
        return mean(prices) if prices else Decimal()

    @cached_property
    def unit_prices(self) -> Numbers:
        """Each row's price for one unit."""
        return [price and self._each(price, row) for row, price in enumerate(self.values["unit_cost"])]

    def _each(self, price: Decimal, row: int) -> Decimal:
        per = self.values["price_unit"][row] if "price_unit" in self.values else None
        return price / (per or self._basis)

    @cached_property
    def _basis(self) -> int:
        return price_basis(self.table, "unit_cost") if "unit_cost" in self.table.columns else 1

    @cached_property
    def _suppliers(self) -> Sequence[str | None]:
        return read_names(self.table, "supplier", strict=False) if "supplier" in self.table.columns else ()

    def _supplier(self, rows: list[int]) -> str | None:
        names = {name: row for row in reversed(rows) if self._suppliers and (name := self._suppliers[row])}
        if len(names) > 1 and "demand" not in self.table.layout.roles:
            first, second, *_ = sorted(names.values())
            raise self._clash("supplier", second, first, "item")
        return next(iter(names)) if len(names) == 1 else None

    @cached_property
    def _written_units(self) -> dict[str, tuple[str | None, dict[Cell | None, str]]]:
        """For each column of quantities, the unit in its header and those in its cells."""
        keys = [key for key in (*QUANTITIES, "unit_cost") if key in self.values]
        # "Units per box" counts units.
        keys = [key for key in keys if not self.table.heading(key).means("pack_size")]
        return {key: (self._header_unit(key), suffixes(self.table, key)) for key in keys}

    def _header_unit(self, key: str) -> str | None:
        heading = self.table.heading(key)
        unit = header_unit(heading)
        # "Stock réel" is not in reels.
        return None if unit and means(unit, "pack_unit") and means(heading.title, "on_hand") else unit

    def _has_terms(self, rows: list[int]) -> bool:
        """Whether the item has a price or an order rule that may be for the unit that it is bought in."""
        fields = ["min_order", "capacity"]
        if "order_multiple" in self.values and not self.table.heading("order_multiple").means("pack_size"):
            fields.append("order_multiple")
        if "unit_cost" in self.values and not self.table.heading("unit_cost").means("stock_cost"):
            fields.append("unit_cost")
        columns = [self.values[field] for field in fields if field in self.values]
        return bool(self.breaks.figures() or self.breaks.lists) or any(
            column[row] for column in columns for row in rows
        )

    def _unit(self, rows: list[int], unit: str | None) -> str | None:
        """The one unit that all of the item's quantities are in."""
        table = self.table
        named: list[tuple[str, str, int]] = []
        if "unit" in table.columns and "demand" not in table.layout.roles:
            for key in ("unit", *(table.keys("purchase_unit") if self._has_terms(rows) else ())):
                named += [(unit_name(cell), key, row) for row in rows if (cell := table.columns[key][row])]
        has_bare = "demand" in table.layout.roles
        for key, (in_header, in_cells) in self._written_units.items():
            for cell, row in {table.columns[key][row]: row for row in rows if self.values[key][row]}.items():
                written = unit_name(in_cells[cell]) if cell in in_cells else in_header
                named += [(written, key, row)] if written else []
                has_bare |= not written and key != "unit_cost"
        if unit is None and named:
            # Bare numbers beside a minimum of "2 pallets" count something smaller.
            is_a_pack = named[0][1] != "unit" and means(named[0][0], "pack_unit")
            unit = None if has_bare and is_a_pack else named[0][0]
        for written, key, row in named:
            if written != unit:
                choices = [table.ignoring(key)]
                clash = f"is in {quoted(written)}, and the item is counted in {quoted(unit or PIECE)}"
                raise doubt(f"{table.place(key, row)} {clash}; convert it, or {either(choices)}", choices)
        return unit


@dataclass(frozen=True)
class _Places:
    """Says where in the table an item's field stands."""

    table: Table
    name: str
    row: int

    def __call__(self, path: FieldPath) -> str:
        label = f"item {quoted(self.name)}" if self.name else "the item"
        names = [cell_text(part) for part in path if isinstance(part, str)]
        key = next((key for key in reversed(names) if key in self.table.columns), None)
        place = self.table.place(key, self.row) if key else f"row {self.table.numbers[self.row]}"
        return f"{label}, from {place}"
