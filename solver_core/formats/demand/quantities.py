"""How much each row asks for: what is still open, in the unit of the stock."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain, pairwise

from solver_core.formats.demand.timeline import Timeline
from solver_core.formats.messages import Choice, bad_file, doubt, either, quoted
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.contents import sample
from solver_core.formats.sheets.headings import Heading, heading
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.units import (
    header_multiple,
    header_time_unit,
    header_unit,
    multiple_of,
    scaled,
    suffixes,
    title_multiple,
    unit_name,
)
from solver_core.formats.words import means

NEGATIVE_CHOICES = [
    Choice(option="negative", value="demand", label="The negative quantities are the demand"),
    Choice(option="negative", value="returns", label="They are goods that come back"),
]
# Dates this many days apart stand for more than one such period.
_NEXT_LENGTH_DAYS = {"day": 7, "workday": 7, "week": 28, "month": 89}


def settle_quantity_roles(table: Table) -> None:
    """Sorts out the columns of an order line's quantities, which go by much the same headers."""
    demand = table.positions["demand"]
    for key in ("delivered", "cancelled", "stock_quantity"):
        if table.positions.get(key) == demand:
            table.unassign(key)
    is_chosen = table.layout.roles["demand"].named and not table.layout.roles["open"].named
    if is_chosen and table.positions.get("open", demand) != demand:
        table.unassign("open")
    if "open" in table.columns:
        for key in {"delivered", "cancelled"} & table.columns.keys():
            position = table.positions[key]
            table.unassign(key)
            table.use(position, "part of the line that is not open")
    if "stock_quantity" in table.columns and not table.layout.roles["stock_quantity"].named:
        _check_stock_quantity(table)
    if table.heading("demand").mentions("currency") and not table.layout.roles["demand"].named:
        choices = [table.naming("demand", demand)]
        message = f"{table.header_place(demand)} is money, and no quantity"
        raise doubt(f"{message}; to plan it anyway, {either(choices)}", choices)


def _check_stock_quantity(table: Table) -> None:
    """A "Stock Qty" is the line in the stock's unit beside a conversion. Alone, it may be the stock."""
    if table.heading("stock_quantity").mentions("base") or {"factor", "stock_unit"} & table.columns.keys():
        return
    choices = [table.naming(key, "stock_quantity") for key in ("initial_stock", "stock_quantity")]
    choices.append(table.ignoring("stock_quantity"))
    message = f"{table.header_place('stock_quantity')} may be the stock, or each line in the stock's unit"
    raise doubt(f"{message}; {either(choices)}", choices)


def refuse_rates(table: Table, timeline: Timeline) -> None:
    """Running totals, and a rate for another time than its row's, are not what falls due in that row."""
    title = table.heading("demand")
    if (title.mentions("cumulative") or is_a_rate(title, timeline)) and not table.layout.roles[
        "demand"
    ].named:
        choices = [table.naming("demand", "demand")]
        message = f"{table.header_place('demand')} is not the quantity of its row's period"
        raise doubt(f"{message}; convert it, or to read it as it stands, {either(choices)}", choices)


def is_a_rate(title: Heading, timeline: Timeline) -> bool:
    """Whether a header counts by another length of time than the sheet's rows or columns stand for."""
    per = "day" if title.means("daily_rate") else header_time_unit(title)
    if per is None or per == "period":
        return False
    if not timeline.spans:
        return timeline.period not in (per, None)
    # What is dated by the day may stand for any length of time, up to the next date.
    days = sorted({span.first for span in timeline.spans.values() if span.unit == "day"})
    closest = min(((later - earlier).days for earlier, later in pairwise(days)), default=0)
    units = {span.unit for span in timeline.spans.values()}
    return closest >= _NEXT_LENGTH_DAYS[per] or not units <= {per, "day"}


def find_unit_column(table: Table) -> None:
    """A column of units is one, whatever its header."""
    for position in table.unread() if "unit" not in table.columns else ():
        values = sample(table.cells[position])
        is_plain = any(len(str(cell)) > 1 for cell in values) and not table.headings[position].means(
            "line_detail", "variant"
        )
        if is_plain and all(means(cell, *QUANTITY_UNITS) and not means(cell, "no") for cell in values):
            table.assign("unit", position)
            return


def in_units(table: Table, key: Key, numbers: Numbers, title: int) -> Numbers:
    """Multiplies out thousands in a header or in the unit column. `title` is what the sheet's title says."""
    multiple = max(header_multiple(table.heading(key)), title)
    if multiple > 1:
        table.warnings.add("scaled", f"{table.header_place(key)} was multiplied by {multiple:,}")
        return scaled(numbers, multiple)
    multiples = (
        {cell: multiple_of(cell) for cell in table.distinct("unit")} if "unit" in table.columns else {}
    )
    if max(multiples.values(), default=1) == 1:
        return numbers
    table.warnings.add("scaled", f"the quantities were multiplied as {table.header_place('unit')} says")
    units = table.columns["unit"]
    return [
        number and number * (multiples[unit] if unit else 1)
        for number, unit in zip(numbers, units, strict=True)
    ]


def open_quantities(table: Table, numbers: Mapping[Key, Numbers]) -> Numbers:
    """For each row of a long sheet. A return is negative."""
    key = "open" if "open" in numbers else "demand"
    if not table.distinct(key):
        raise bad_file(f"the column {quoted(table.title(key))} holds no demand")
    for row in (row for row, cell in enumerate(table.columns[key]) if cell is None):
        table.warnings.add("empty_cells", f"{table.place(key, row)} is empty, and was read as 0")
    title = title_multiple(table)
    left = in_units(table, key, numbers[key], title)
    for other in (other for other in ("delivered", "cancelled") if other in numbers):
        gone = in_units(table, other, numbers[other], title)
        left = [_less(whole, part) for whole, part in zip(left, gone, strict=True)]
    if "stock_quantity" in numbers:
        rows = zip(left, numbers["stock_quantity"], numbers["demand"], strict=True)
        left = [rest * abs(base / whole) if rest and base and whole else rest for rest, base, whole in rows]
        left = [rest and round(rest, 9) for rest in left]
    elif not table.heading(key).means("stock_quantity"):
        left = converted(left, numbers.get("factor"))
    return _with_returns(table, left)


def converted(quantities: Numbers, factors: Numbers | None) -> Numbers:
    """In the unit of the stock, if the sheet has a column of conversion factors."""
    if factors is None:
        return quantities
    return [own and own * (factor or 1) for own, factor in zip(quantities, factors, strict=True)]


def _less(whole: Decimal | None, part: Decimal | None) -> Decimal | None:
    """Delivering too much leaves nothing, and no return."""
    return max(abs(whole) - abs(part), Decimal()).copy_sign(whole) if whole and part else whole


def _with_returns(table: Table, quantities: Numbers) -> Numbers:
    """A return may have a positive quantity, and be known only by its kind."""
    for position in (at for at in table.unread() if table.headings[at].means("line_kind")):
        if kinds := {cell for cell in table.distinct(position) if heading((cell,)).means("return")}:
            table.use(position, "kind of line")
            rows = zip(quantities, table.cells[position], strict=True)
            quantities = [
                -abs(quantity) if quantity and kind in kinds else quantity for quantity, kind in rows
            ]
    return quantities


def signed_as_demand(
    table: Table, columns: Mapping[Key, Numbers], options: DemandOptions
) -> dict[Key, Numbers]:
    """Some lists show what goes out as negative. If most quantities are, the caller must say so."""
    if options.negative == "demand":
        if any(number and number > 0 for number in chain(*columns.values())):
            table.warnings.add("receipts_dropped", "the positive quantities are no demand, and were left out")
        return {
            key: [number and max(-number, Decimal()) for number in column] for key, column in columns.items()
        }
    negative = {key: column for key, column in columns.items() if min(filter(None, column), default=0) < 0}
    if negative:
        key, column = next(iter(negative.items()))
        row = next(row for row, number in enumerate(column) if number and number < 0)
        about = f"{table.place(key, row)}: {quoted(table.column(key)[row])}"
        balance = sum(1 if number > 0 else -1 for column in columns.values() for number in column if number)
        if balance < 0 and options.negative is None:
            raise doubt(
                f"{about} is negative, as most quantities are; {either(NEGATIVE_CHOICES)}", NEGATIVE_CHOICES
            )
        table.warnings.add("returns", f"{about} is a return, and covers demand from its period on")
    return dict(columns)


class DemandUnits:
    """Tells the unit of an item's demand, and refuses to add up different ones."""

    def __init__(self, table: Table, keys: Sequence[Key]) -> None:
        self._table = table
        self._in_cells = {key: units for key in keys if (units := suffixes(table, key))}
        titles = [title for cell in table.titles() if (title := heading((cell,))).means("demand")]
        self._in_header = next(filter(None, map(header_unit, [*map(table.heading, keys), *titles])), None)
        self._converting = [key for key in ("stock_quantity", "factor") if key in table.columns]
        self._is_in_stock_units = "demand" in table.columns and table.heading("demand").means(
            "stock_quantity"
        )

    def of(self, rows: Sequence[int]) -> str | None:
        table = self._table
        first: dict[str, tuple[Key, int]] = {}
        plain = [row for row in rows if not any(table.columns[key][row] for key in self._converting)]
        plain = [] if self._is_in_stock_units else plain
        for key, own in (("stock_unit", rows), ("unit", plain)):
            for cell, row in self._cells(key, own).items():
                first.setdefault(unit_name(cell) if multiple_of(cell) == 1 else unit_name("pcs"), (key, row))
        for position, units in self._in_cells.items():
            for cell, row in self._cells(position, plain).items():
                if cell in units:
                    first.setdefault(unit_name(units[cell]), (position, row))
        if len(first) > 1:
            raise self._mixed(*list(first.values())[:2])
        return next(iter(first), self._in_header)

    def _cells(self, key: Key, rows: Sequence[int]) -> dict[Cell, int]:
        """The first of `rows` with each different cell."""
        if isinstance(key, str) and key not in self._table.columns:
            return {}
        column = self._table.column(key)
        first: dict[Cell, int] = {}
        for row in rows:
            if (cell := column[row]) is not None:
                first.setdefault(cell, row)
        return first

    def _mixed(self, first: tuple[Key, int], second: tuple[Key, int]) -> Exception:
        table = self._table
        one, other = (quoted(table.column(key)[row]) for key, row in (first, second))
        message = f"{table.place(*second)}: {other} is in another unit than {one} in {table.place(*first)}"
        key = next((key for key, _ in (second, first) if key in ("unit", "stock_unit")), None)
        choices = [table.ignoring(key, "Add them up as they stand")] if key else []
        remedy = f", or if they are one unit, {either(choices)}" if choices else ""
        return doubt(f'{message}; convert it, add a column "Conversion Factor"{remedy}', choices)
