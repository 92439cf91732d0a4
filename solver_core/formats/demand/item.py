"""One item's rows as the fields of an instance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

from solver_core.formats.demand.quantities import NEGATIVE_CHOICES, DemandUnits
from solver_core.formats.demand.spans import PAST, spread
from solver_core.formats.demand.timeline import Timeline, time_role
from solver_core.formats.items.facts import Facts
from solver_core.formats.messages import bad_file, doubt, either, quoted
from solver_core.formats.options import ImportOptions
from solver_core.formats.sheet_items import SheetItem
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.table import Key, Table
from solver_core.problem.fields import LAST_PERIOD, refusal

_PER_DEMAND_PERIOD = ("holding_cost", "backorder_cost", "safety_stock", "demand_std")
_PER_ORDER_PERIOD = ("setup_cost", "unit_cost", "capacity", "lead_time", "max_early", "max_late")
_IN_LEAD_TIME = {"lead_time": "nominal", "max_early": "max_early", "max_late": "max_late"}
_YEAR_ENDS = (12, 52, 53)
_NOTHING = Decimal()


@dataclass(frozen=True)
class Sheet:
    """A demand sheet whose cells have been read.

    Attributes:
        quantities: The demand: one column of a long sheet, or those of a wide one by position.
        overdue: The rows of a long sheet, or the columns of a wide one, whose past is due at once.
        horizon: The periods of every item, unless each has its own.
    """

    table: Table
    timeline: Timeline
    quantities: Mapping[Key, Numbers]
    overdue: set[int]
    horizon: range | None
    facts: Facts
    units: DemandUnits
    options: ImportOptions
    max_periods: int

    @property
    def is_wide(self) -> bool:
        return self.timeline.is_wide

    def default(self, field: str) -> Any:
        if field not in _IN_LEAD_TIME:
            return self.options.defaults.get(field)
        lead_time = self.options.defaults.get("lead_time")
        return lead_time.get(_IN_LEAD_TIME[field]) if isinstance(lead_time, dict) else None


@dataclass(frozen=True)
class Item:
    """`rows` are its indices in the sheet."""

    sheet: Sheet
    name: str
    rows: list[int]

    @property
    def label(self) -> str:
        return f"item {quoted(self.name)}" if self.name else "the item"

    def build(self) -> SheetItem:
        """Raises `ValidationError` if its rows do not make one item."""
        sheet = self.sheet
        own: dict[str, object] = {"first_demand_period": self.periods.start, "demand": self._demand()}
        if self.name:
            own["name"] = self.name
        if sheet.timeline.calendar:
            own["calendar"] = sheet.timeline.calendar
        for field in self._by_period_fields:
            is_ordering = field in _PER_ORDER_PERIOD
            own[field] = self._by_period(
                field, range(1, self._order_periods() + 1) if is_ordering else self.periods
            )
        if "scheduled_receipts" in sheet.facts.values:
            own["scheduled_receipts"] = self._receipts()
        return sheet.facts.item(self.name, self.rows, own, sheet.units.of(self.rows))

    def size(self) -> int:
        """At most how many numbers its lists will hold."""
        fields = [
            field
            for field in self._by_period_fields
            if len({self._column(field)[row] for row in self.rows}) > 1
        ]
        orders = sum(field in _PER_ORDER_PERIOD for field in fields)
        periods = self.sheet.horizon or range(
            min(self._numbers, default=0), max(self._numbers, default=0) + 1
        )
        length = min(len(periods), self.sheet.max_periods)
        return orders * self._order_periods(periods.stop - 1) + length * (1 + len(fields) - orders)

    @cached_property
    def periods(self) -> range:
        """Its demand periods. `first_demand_period` in `defaults` can start them earlier."""
        sheet = self.sheet
        horizon = sheet.horizon
        low = self._first_period()
        given = sheet.default("first_demand_period")
        if given is not None and (isinstance(given, bool) or given not in range(1, low + 1)):
            expected = f"expected a period from 1 to {low}, the first of {self.label}"
            raise refusal("defaults.first_demand_period", expected)
        if horizon:
            return range(int(given or horizon.start), horizon.stop)
        high = max(self._numbers)
        span = range(int(given or low), high + 1)
        if len(span) > sheet.max_periods or span.start > sheet.max_periods + 1:
            place = sheet.table.place(time_role(sheet.table), self.rows[self._numbers.index(high)])
            raise bad_file(
                f"{place}: period {high:,} is too far ahead; the limit is {sheet.max_periods:,} periods"
            )
        self._warn_of_periods(is_late=not given and low > 1)
        return span

    def _first_period(self) -> int:
        timeline = self.sheet.timeline
        return max(min(map(min, timeline.shares.values())), 1) if self.sheet.is_wide else min(self._numbers)

    @cached_property
    def _numbers(self) -> list[int]:
        """The first period of each row of a long sheet."""
        timeline = self.sheet.timeline
        buckets = [] if self.sheet.is_wide else [timeline.buckets[row] for row in self.rows]
        return [max(min(timeline.shares[bucket]), 1) for bucket in buckets if bucket in timeline.shares]

    def _periods_of_rows(self) -> dict[int, int]:
        """The first period of each row that is not wholly in the past, or else of each row."""
        timeline = self.sheet.timeline
        periods = dict(zip(self.rows, self._numbers, strict=True))
        return {
            row: first for row, first in periods.items() if max(timeline.shares[timeline.buckets[row]])
        } or periods

    def _warn_of_periods(self, *, is_late: bool) -> None:
        warn = self.sheet.table.warnings.add
        seen = set(self._numbers)
        if len(seen) < len(self._numbers):
            twice = next(a for a, b in pairwise(sorted(self._numbers)) if a == b)
            warn("rows_summed", f"{self.label} has several rows for period {twice}, which were summed")
        if gap := next((a + 1 for a, b in pairwise(sorted(seen)) if b > a + 1), None):
            warn("missing_periods", f"{self.label} has no row for period {gap}, so its demand there is 0")
        if any(before in _YEAR_ENDS and after == 1 for before, after in pairwise(self._numbers)):
            warn(
                "periods_restart", f"{self.label} goes back to period 1; if that is the next year, use dates"
            )
        if is_late:
            free = "stock that arrives sooner costs nothing, unless `defaults` sets first_demand_period to 1"
            warn("late_start", f"{self.label} starts in period {min(seen)}; {free}")

    def _amounts(self) -> Iterator[tuple[int, bool, Decimal]]:
        """Each bucket, whether its past is owed, and its sum. Decimals make 0.3 of 0.1 and 0.2."""
        sheet = self.sheet
        if sheet.is_wide:
            if len(self.rows) > 1:
                sheet.table.warnings.add(
                    "rows_summed", f"{self.label} has {len(self.rows):,} rows, which were summed"
                )
            for bucket in sheet.timeline.shares:
                column = sheet.quantities[bucket]
                yield (
                    bucket,
                    bucket in sheet.overdue,
                    sum(filter(None, map(column.__getitem__, self.rows)), _NOTHING),
                )
            return
        [column] = sheet.quantities.values()
        sums: dict[tuple[int, bool], Decimal] = defaultdict(Decimal)
        for row in self.rows:
            sums[sheet.timeline.buckets[row], row in sheet.overdue] += column[row] or 0
        yield from ((bucket, is_owed, total) for (bucket, is_owed), total in sums.items())

    def _demand(self) -> list[float]:
        """A return that its own period cannot take up covers later demand."""
        sums: dict[int, Decimal] = defaultdict(Decimal)
        shares = self.sheet.timeline.shares
        for bucket, is_owed, amount in self._amounts():
            for period, part in spread(amount, shares[bucket]).items():
                sums[1 if is_owed and period == PAST else period] += part
        demand = dict.fromkeys(self.periods, 0.0)
        returned = _NOTHING
        for period in sorted(sums.keys() & demand.keys()):
            net = sums[period] - returned
            returned = -net if net < 0 else _NOTHING
            demand[period] = float(net) if net > 0 else 0.0
        if returned and not any(demand.values()) and self.sheet.options.negative is None:
            row = self.sheet.table.numbers[self.rows[0]]
            message = f"from row {row}, more of {self.label} comes back than goes out"
            raise doubt(f"{message}; {either(NEGATIVE_CHOICES)}", NEGATIVE_CHOICES)
        return list(demand.values())

    def _receipts(self) -> list[dict[str, float]] | None:
        column = self.sheet.facts.values["scheduled_receipts"]
        if all(column[row] is None for row in self.rows):
            return None
        sums: dict[int, Decimal] = defaultdict(Decimal)
        for row, period in self._periods_of_rows().items():
            sums[period] += column[row] or 0
        return [
            {"period": period, "quantity": float(total)} for period, total in sorted(sums.items()) if total
        ]

    def _column(self, field: str) -> Numbers:
        facts = self.sheet.facts
        return facts.unit_prices if field == "unit_cost" else facts.values[field]

    @cached_property
    def _by_period_fields(self) -> list[str]:
        """Those that its rows do not give one value for. In a wide sheet a row has no period of its own."""
        facts = self.sheet.facts
        if self.sheet.is_wide:
            return []
        fields = [field for field in (*_PER_DEMAND_PERIOD, *_PER_ORDER_PERIOD) if field in facts.values]
        values = {field: {self._column(field)[row] for row in self.rows} for field in fields}
        if "safety_stock" in values and (facts.sum_sites or len(values["safety_stock"] - {None}) == 1):
            del values["safety_stock"]
        return [field for field in values if len(values[field]) > 1]

    def _order_periods(self, last: int | None = None) -> int:
        given = self.sheet.default("order_periods")
        if isinstance(given, int | float) and 1 <= given <= LAST_PERIOD:
            return int(given)
        lists = (self.sheet.default(field) for field in _PER_ORDER_PERIOD)
        lengths = (len(values) for values in lists if isinstance(values, list))
        return next(lengths, self.periods[-1] if last is None else last)

    def _by_period(self, field: str, periods: range) -> object:
        """One number where all periods agree, else one per period."""
        timeline = self.sheet.timeline
        first = self._periods_of_rows()
        agreed = self.sheet.facts.agreed(field, first, "item and period", self._column(field))
        values = {period: float(value) for period, value in agreed.items()}
        if len(set(values.values())) == 1 and values.keys() == set(first.values()):
            return next(iter(values.values()))
        for row in (row for row in first if first[row] in agreed):
            for period in timeline.shares[timeline.buckets[row]]:
                values.setdefault(period, values[first[row]])
        gaps = [period for period in periods if period not in values]
        if not gaps:
            return [values[period] for period in periods]
        empty = next((row for row, period in first.items() if period == gaps[0]), None)
        where = f"has no row for period {gaps[0]}"
        if empty is not None:
            where = f"has nothing in {self.sheet.table.place(field, empty)}"
        return self._filled(field, values, periods, f"{self.label} {where}")

    def _filled(self, field: str, values: Mapping[int, float], periods: range, gap: str) -> object:
        default = self.sheet.default(field)
        warnings = self.sheet.table.warnings
        name = f"lead_time.{_IN_LEAD_TIME[field]}" if field in _IN_LEAD_TIME else field
        if default is not None or field == "capacity":
            source = "is unlimited" if default is None else "comes from `defaults`"
            warnings.add("empty_cells", f"{gap}, so its {name} there {source}", field)
            fallback = default if isinstance(default, list) else [default] * len(periods)
            if len(fallback) != len(periods):
                raise refusal(
                    f"defaults.{name}", f"has {len(fallback)} values; {self.label} needs {len(periods)}"
                )
            return [values.get(period, other) for period, other in zip(periods, fallback, strict=True)]
        value, *others = set(values.values())
        if others:
            choices = [self.sheet.table.ignoring(field)]
            remedy = f"fill it in, give {name} in `defaults`, or {either(choices)}"
            raise doubt(f"{gap}, and its {name} varies; {remedy}", choices)
        warnings.add("empty_cells", f"{gap}, so its {name} is {value:g} in every period", field)
        return value
