"""From a demand sheet to its items, stage by stage."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from solver_core.formats.demand.identity import refuse_unlike_rows, settle_item_column
from solver_core.formats.demand.item import Item, Sheet
from solver_core.formats.demand.layout import ITEM_FIGURES, LINE_FIGURES, demand_layout
from solver_core.formats.demand.money import drop_rows_of_money, refuse_money
from solver_core.formats.demand.open_lines import (
    drop_lines_with_nothing_open,
    drop_other_measures,
    drop_rows_of_no_item,
    drop_settled_lines,
    refuse_both_directions,
)
from solver_core.formats.demand.outline import unfold_outline
from solver_core.formats.demand.past import (
    all_is_past,
    has_order_lines,
    is_forecast,
    overdue_columns_of,
    overdue_rows,
)
from solver_core.formats.demand.period_columns import PeriodColumn
from solver_core.formats.demand.quantities import (
    DemandUnits,
    converted,
    find_unit_column,
    in_units,
    open_quantities,
    refuse_rates,
    settle_quantity_roles,
    signed_as_demand,
)
from solver_core.formats.demand.schedule_lines import refuse_doubled_lines, refuse_repeated_quantities
from solver_core.formats.demand.spans import PAST
from solver_core.formats.demand.stacking import (
    refuse_item_of_sums,
    refuse_rows_below_the_total,
    refuse_second_table,
    refuse_unmarked_subtotals,
)
from solver_core.formats.demand.timeline import Timeline, time_role, timeline_of_columns, timeline_of_rows
from solver_core.formats.demand.title_figures import refuse_other_figures
from solver_core.formats.demand.unknown_columns import refuse_unknown_columns
from solver_core.formats.demand.wide import (
    demand_columns,
    overdue_columns,
    refuse_false_periods,
    settle_factor,
    subtotal_columns,
    with_years,
)
from solver_core.formats.draft import check_size
from solver_core.formats.items.break_columns import BreakColumns, find_break_columns
from solver_core.formats.items.facts import Facts
from solver_core.formats.items.grouping import gather, rows_by_item
from solver_core.formats.items.roles import refuse_near_misses
from solver_core.formats.items.values import (
    CELL_UNITS,
    Clock,
    blank_placeholders,
    check_range,
    item_values,
    join_lead_time_units,
)
from solver_core.formats.messages import Warnings, bad_file, quoted
from solver_core.formats.options import FileLimits, ImportOptions
from solver_core.formats.sheet_items import SheetItems
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.numbers import Numbers, read_numbers
from solver_core.formats.sheets.table import Key, Table, read_table
from solver_core.formats.sheets.tidy import tidy
from solver_core.formats.sheets.units import title_multiple
from solver_core.problem.limits import Limits

_ONLY_IN_ROWS = (
    "period",
    "date",
    "demand",
    "scheduled_receipts",
    "delivered_on",
    *(key for key in LINE_FIGURES if key != "factor"),
)
_MAY_BE_NONE = (
    "safety_stock",
    "max_stock",
    "order_multiple",
    "service_level",
    "carrying_rate",
    "forecast_error",
)


class _Demand(NamedTuple):
    """See `Sheet`. `live` are the rows that make their item one to plan."""

    timeline: Timeline
    quantities: dict[Key, Numbers]
    overdue: set[int]
    live: set[int]


def read_demand(
    content: bytes,
    options: ImportOptions,
    limits: Limits,
    file_limits: FileLimits,
    *,
    whole_horizon: bool = False,
) -> SheetItems:
    """Reads a forecast or order lines. Raises `ValidationError`, which names the cell.

    Args:
        content: The file.
        options: What settles its doubts, with the calendar in `defaults`.
        limits: How many periods an item may have.
        file_limits: How large the file may be.
        whole_horizon: Whether every item runs from period 1 to the sheet's last, even if it has no dates.
    """
    layout = demand_layout(options, has_calendar="calendar" in options.defaults)
    table = read_table(content, layout, options, file_limits, Warnings())
    table.faults = {} if options.skip_bad_items else None
    columns = _period_columns(table, options) if table.found.header.periods else {}
    if not columns:
        settle_quantity_roles(table)
        unfold_outline(table, options.decimal)
    _settle_price(table, is_the_cost=bool(columns) or whole_horizon)
    breaks = find_break_columns(table) if "unit_cost" in table.columns else BreakColumns()
    fields = [key for key in ITEM_FIGURES if key in table.columns]
    overdue = overdue_columns(table, options) if columns else []
    _keep_demand_rows(
        table, [*_amounts(table, columns, overdue), *fields, *breaks.figures()], is_wide=bool(columns)
    )
    if not columns:
        refuse_doubled_lines(table)
        refuse_repeated_quantities(table, options.decimal)
        refuse_unknown_columns(table, options.decimal)
        drop_lines_with_nothing_open(table, options.decimal)
    elif "year" in table.columns:
        columns = with_years(table, columns)
    refuse_money(table, _amounts(table, columns, overdue), options)
    numbers = _read_figures(table, _amounts(table, columns, overdue), fields, breaks, options)
    if columns:
        demand = _wide_demand(table, columns, overdue, numbers, options, limits.max_periods)
    else:
        demand = _long_demand(table, numbers, options, limits.max_periods)
    refuse_second_table(table, demand.timeline.buckets)
    refuse_unlike_rows(table, demand.timeline.buckets)
    horizon = _horizon(table, demand.timeline, limits.max_periods, is_whole=whole_horizon)
    last = max(map(max, demand.timeline.shares.values()), default=1)
    clock = Clock(demand.timeline.period, options.lead_time_unit, last)
    values = item_values(table, {field: numbers[field] for field in fields}, clock)
    sheet = Sheet(
        table,
        demand.timeline,
        demand.quantities,
        demand.overdue,
        horizon,
        Facts(table, values, breaks, numbers, options.sum_sites),
        DemandUnits(table, list(demand.quantities)),
        options,
        limits.max_periods,
    )
    rows = _live_items(table, rows_by_item(table, file_limits.max_items), demand.live)
    items = {name: Item(sheet, name, own) for name, own in rows.items()}
    check_size([item.size() for item in items.values()], options.defaults, file_limits)
    return replace(gather(table, rows, lambda name, _: items[name].build()), period=demand.timeline.period)


def _period_columns(table: Table, options: ImportOptions) -> dict[int, PeriodColumn]:
    settle_factor(table)
    for key in (key for key in _ONLY_IN_ROWS if key in table.columns):
        table.unassign(key)
    if "year" in table.columns and not mostly(table.columns["year"], is_number):
        table.unassign("year")
    columns = demand_columns(table, options.demand_column)
    for position in columns:
        table.use(position, "demand")
    return columns


def _amounts(table: Table, columns: Mapping[int, PeriodColumn], overdue: list[int]) -> list[Key]:
    """The columns that tell how much is asked for."""
    return [*columns, *overdue, *(key for key in ("demand", *LINE_FIGURES) if key in table.columns)]


def _read_figures(
    table: Table, amounts: list[Key], fields: list[str], breaks: BreakColumns, options: ImportOptions
) -> dict[Key, Numbers]:
    blank_placeholders(table, [*(field for field in fields if field in _MAY_BE_NONE), *breaks.figures()])
    join_lead_time_units(table)
    numbers = read_numbers(table, [*amounts, *fields, *breaks.figures()], options.decimal, CELL_UNITS)
    for key in (*amounts, *breaks.figures()):
        check_range(table, key, numbers[key], signed=key in amounts)
    return numbers


def _settle_price(table: Table, *, is_the_cost: bool) -> None:
    """A bare "Price" beside the demand may be what the customer pays. On order lines it surely is."""
    if "unit_cost" in table.columns and not table.layout.roles["unit_cost"].named:
        is_sure = table.heading("unit_cost").means("unit_cost", "purchase_price")
        if not is_sure and (has_order_lines(table) or not is_the_cost or _varies_by_line(table, "unit_cost")):
            table.unassign("unit_cost")
    if "price_unit" in table.columns and "unit_cost" not in table.columns:
        table.unassign("price_unit")


def _varies_by_line(table: Table, key: str) -> bool:
    items = table.item_cells()
    pairs = {pair for pair in zip(items, table.columns[key], strict=True) if pair[1] is not None}
    return len(pairs) > len({item for item, _ in pairs})


def _keep_demand_rows(table: Table, figures: list[Key], *, is_wide: bool) -> None:
    """Tidies the table, and then asks about each column with no role that could change the answer."""
    time = None if is_wide else time_role(table)
    if is_wide:
        settle_item_column(table, is_wide=True)
    tidy(table, labels=["item", "year", *([time] if time else [])], figures=figures, time=time)
    if not table.numbers:
        raise bad_file(f"has no demand under the header in row {table.header.number}")
    drop_other_measures(table, is_wide=is_wide)
    refuse_both_directions(table)
    drop_settled_lines(table)
    find_unit_column(table)
    drop_rows_of_money(table)
    settle_item_column(table, is_wide=is_wide)
    if is_wide:
        drop_rows_of_no_item(table)
    refuse_near_misses(table)
    if not table.numbers:
        raise bad_file(f"has no open demand under the header in row {table.header.number}")


def _long_demand(table: Table, numbers: Mapping[Key, Numbers], options: ImportOptions, most: int) -> _Demand:
    timeline = timeline_of_rows(table, options, most, is_forecast=is_forecast(table))
    refuse_rates(table, timeline)
    key: Key = "open" if "open" in numbers else "demand"
    quantities = signed_as_demand(table, {key: open_quantities(table, numbers)}, options)
    refuse_item_of_sums(table, timeline.buckets, quantities[key])
    overdue = overdue_rows(table, timeline, quantities[key], options)
    over = timeline.past_buckets()
    past = {row for row, bucket in enumerate(timeline.buckets) if bucket in over and row not in overdue}
    if len(past) == len(table.numbers):
        raise all_is_past(table, timeline, time_role(table))
    table.note_dropped([table.numbers[row] for row in sorted(past)], "lies in the past", warn=False)
    return _Demand(timeline, quantities, overdue, set(range(len(table.numbers))) - past)


def _wide_demand(
    table: Table,
    columns: Mapping[int, PeriodColumn],
    overdue: list[int],
    numbers: Mapping[Key, Numbers],
    options: ImportOptions,
    most: int,
) -> _Demand:
    timeline = timeline_of_columns(table, columns, options, most)
    for position in subtotal_columns(table, timeline.spans, numbers):
        del timeline.shares[position]
        table.use(position, "subtotal, not read", again=True)
    refuse_false_periods(table, columns, timeline)
    refuse_other_figures(table, timeline, options)
    title = title_multiple(table)
    quantities: dict[Key, Numbers] = {
        at: converted(in_units(table, at, numbers[at], title), numbers.get("factor"))
        for at in (*timeline.shares, *overdue)
    }
    signed = signed_as_demand(table, quantities, options)
    refuse_unmarked_subtotals(table, signed)
    refuse_rows_below_the_total(table)
    owed = overdue_columns_of(table, timeline, signed, options)
    if max(map(max, timeline.shares.values())) == PAST and not owed:
        raise all_is_past(table, timeline, max(columns))
    for position in timeline.past_buckets() - owed:
        table.use(position, "past demand, not read", again=True)
    timeline.shares.update({position: {PAST: 1} for position in overdue})
    owed |= set() if options.past == "drop" else set(overdue)
    return _Demand(timeline, signed, owed, set(range(len(table.numbers))))


def _horizon(table: Table, timeline: Timeline, most: int, *, is_whole: bool) -> range | None:
    """Order lines say nothing of the periods with no demand, so dated items all get the whole horizon."""
    if not timeline.is_wide and not timeline.calendar and not is_whole:
        return None
    periods = [max(period, 1) for shares in timeline.shares.values() for period in shares] or [1]
    horizon = range(1 if timeline.calendar or is_whole else min(periods), max(periods) + 1)
    if len(horizon) > most or horizon.start > most + 1:
        bucket = max(timeline.shares, key=lambda bucket: max(timeline.shares[bucket]))
        if timeline.is_wide:
            place = table.header_place(bucket)
        else:
            place = table.place(time_role(table), timeline.buckets.index(bucket))
        raise bad_file(f"{place}: period {horizon[-1]:,} is too far ahead; the limit is {most:,} periods")
    return horizon


def _live_items(table: Table, rows: Mapping[str, list[int]], live: set[int]) -> dict[str, list[int]]:
    for name in (name for name, own in rows.items() if live.isdisjoint(own)):
        table.warnings.add("nothing_ahead", f"{quoted(name)} has only demand that is past, and was left out")
    return {name: own for name, own in rows.items() if not live.isdisjoint(own)}
