"""One item's rows as the fields of an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from solver_core.formats.demand.layout import PER_DEMAND_PERIOD, PER_ITEM, PER_ORDER_PERIOD
from solver_core.formats.demand.timeline import Timeline
from solver_core.formats.draft import Draft
from solver_core.formats.messages import FieldPath, bad_file, quoted
from solver_core.formats.sheets.table import Table
from solver_core.problem.fields import LAST_PERIOD, refusal


@dataclass(frozen=True)
class Sheet:
    """A demand sheet whose cells have been read."""

    table: Table
    timeline: Timeline
    numbers: Mapping[str, list[Decimal | None]]
    defaults: Mapping[str, Any]

    def default(self, field: str) -> Any:
        outer, _, inner = field.partition(".")
        value = self.defaults.get(outer)
        return (value.get(inner) if isinstance(value, dict) else None) if inner else value


@dataclass(frozen=True)
class Item:
    """`rows` are its indices in the sheet, and `periods` its demand periods."""

    sheet: Sheet
    name: str | None
    rows: list[int]
    periods: range

    @property
    def label(self) -> str:
        return f"item {quoted(self.name)}" if self.name else "the item"

    def size(self) -> int:
        """At most how many numbers its lists will hold."""
        numbers = self.sheet.numbers
        varying = {field for field in numbers if len({numbers[field][row] for row in self.rows}) > 1}
        orders = len(varying & PER_ORDER_PERIOD.keys()) * self._order_periods()
        return orders + len(self.periods) * (1 + len(varying & PER_DEMAND_PERIOD.keys()))

    def draft(self) -> Draft:
        demand = self._sums("demand")
        fields: dict[str, Any] = {
            "first_demand_period": self.periods.start,
            "demand": [demand.get(period, 0.0) for period in self.periods],
        }
        if self.name:
            fields["name"] = self.name
        if self.sheet.timeline.calendar:
            fields["calendar"] = self.sheet.timeline.calendar
        for field, column in self.sheet.numbers.items():
            if field != "demand" and any(column[row] is not None for row in self.rows):
                outer, _, inner = field.partition(".")
                value = self._value(field)
                fields[outer] = {**fields.get(outer, {}), inner: value} if inner else value
        return Draft(fields, self._place_of)

    def _place_of(self, path: FieldPath) -> str:
        field = ".".join(part for part in path if isinstance(part, str))
        if field in self.sheet.numbers:
            return f"{self.label}, from {self.sheet.table.place(field, self.rows[0])}"
        return f"{self.label}, from row {self.sheet.table.numbers[self.rows[0]]}"

    def _value(self, field: str) -> object:
        if field in PER_ITEM:
            return self._agreed(field, dict.fromkeys(self.rows, 0), "item")[0]
        if field in PER_DEMAND_PERIOD:
            return self._by_period(field, self.periods)
        if field in PER_ORDER_PERIOD:
            return self._by_period(field, range(1, self._order_periods() + 1))
        receipts = sorted(self._sums(field).items())
        return [{"period": period, "quantity": quantity} for period, quantity in receipts if quantity]

    def _order_periods(self) -> int:
        given = self.sheet.default("order_periods")
        if isinstance(given, int | float) and 1 <= given <= LAST_PERIOD:
            return int(given)
        lists = (self.sheet.default(field) for field in PER_ORDER_PERIOD)
        return next((len(values) for values in lists if isinstance(values, list)), self.periods[-1])

    def _sums(self, field: str) -> dict[int, float]:
        """Added as decimals, so that 0.1 and 0.2 make 0.3."""
        sums: dict[int, Decimal] = {}
        column, periods = self.sheet.numbers[field], self.sheet.timeline.periods
        for row in self.rows:
            sums[periods[row]] = sums.get(periods[row], 0) + (column[row] or Decimal())
        return {period: float(total) for period, total in sums.items()}

    def _agreed(self, field: str, keys: Mapping[int, int], scope: str) -> dict[int, float]:
        """One value for each key that has any. Rows with the same key must not differ."""
        column, table = self.sheet.numbers[field], self.sheet.table
        first: dict[int, int] = {}
        for row, key in keys.items():
            if column[row] is not None and column[first.setdefault(key, row)] != column[row]:
                clash = f"differs from {table.place(field, first[key])} for the same {scope}"
                fix = "make them equal, or list the column in `ignore_columns`"
                raise bad_file(f"{table.place(field, row)}: {column[row]} {clash}; {fix}")
        return {key: float(column[row] or 0) for key, row in first.items()}

    def _by_period(self, field: str, periods: range) -> object:
        """One number where all rows agree, else one per period."""
        keys = {row: self.sheet.timeline.periods[row] for row in self.rows}
        values = self._agreed(field, keys, "item and period")
        distinct = set(values.values())
        if len(distinct) == 1 and values.keys() == set(keys.values()):
            return distinct.pop()
        gaps = [period for period in periods if period not in values]
        if not gaps:
            return [values[period] for period in periods]
        empty = next((row for row, period in keys.items() if period == gaps[0]), None)
        where = (
            f"has no row for period {gaps[0]}"
            if empty is None
            else f"has nothing in {self.sheet.table.place(field, empty)}"
        )
        return self._filled(field, values, periods, f"{self.label} {where}")

    def _filled(self, field: str, values: Mapping[int, float], periods: range, gap: str) -> object:
        default, warnings = self.sheet.default(field), self.sheet.table.warnings
        if default is not None or field == "capacity":
            source = "is unlimited" if default is None else "comes from `defaults`"
            warnings.add("empty_cells", f"{gap}, so its {field} there {source}", field)
            fallback = default if isinstance(default, list) else [default] * len(periods)
            if len(fallback) != len(periods):
                raise refusal(
                    f"defaults.{field}", f"has {len(fallback)} values; {self.label} needs {len(periods)}"
                )
            return [values.get(period, other) for period, other in zip(periods, fallback, strict=True)]
        value, *others = set(values.values())
        if others:
            raise bad_file(f"{gap}, and its {field} varies; fill it in, or give {field} in `defaults`")
        warnings.add("empty_cells", f"{gap}, so its {field} is {value:g} in every period", field)
        return value
