"""From a buyer's exports to one instance for each item. Nothing is solved here."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from pydantic import ValidationError

from solver_core.estimates.history import History
from solver_core.formats.messages import Warnings, blaming, listed, quoted
from solver_core.formats.options import FileLimits
from solver_core.formats.sheet_items import SheetItems
from solver_core.problem.actions import Assumption, LeftOut
from solver_core.problem.calendar import Calendar
from solver_core.problem.fields import LARGEST_NUMBER, refusal
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request
from solver_core.problem.requests import SolveRequest
from solver_core.runs.catalogue import Catalogue, Entry
from solver_core.runs.files import RunFile, Tables, read_tables
from solver_core.runs.item import ASSUMPTIONS, BuiltItem, ItemBuilder
from solver_core.runs.notes import RunNotes, TableName
from solver_core.runs.options import ItemRates, RunOptions
from solver_core.runs.words import day

# The files or the run itself always settle these.
_NOT_DEFAULTS = ("name", "demand", "first_demand_period")
_WEEK = 7


class PreparedRun(NamedTuple):
    """Each instance is named, and checked against `request` and the limits."""

    instances: list[Instance]
    request: SolveRequest
    notes: RunNotes


def prepare_run(
    files: Mapping[TableName, RunFile], options: RunOptions, limits: Limits, file_limits: FileLimits
) -> PreparedRun:
    """An item that cannot be planned is left out, with its reason.

    Raises `ValidationError` for a bad file or option, and if no item is left.
    """
    calendar = options.calendar()
    request = options.solve_request(limits)
    tables = read_tables(files, options.options, calendar, limits, file_limits)
    horizon = max((len(item.fields["demand"]) for item in tables.demand.items), default=1)
    defaults = _checked_defaults(options.defaults, horizon, request, limits)
    warnings = Warnings()
    _warn_of_late_start(tables.demand, calendar, warnings)
    catalogue = _joined(tables, warnings)
    history = History(catalogue.deliveries, today=calendar.start, period=calendar.period)
    builder = ItemBuilder(calendar, horizon, defaults, history, tables.lists_open_orders, limits)
    built: dict[str, BuiltItem] = {}
    left_out = []
    for entry in _worth_planning(catalogue, horizon, file_limits, warnings):
        if not entry.fault:
            try:
                item = builder.build(entry)
                with blaming("request"):
                    check_request(item.instance, request, limits)
                built[entry.name] = item
            except ValidationError as error:
                entry.leave_out(_reason(error))
        if entry.fault:
            left_out.append(LeftOut(name=entry.name, reason=entry.fault))
    if not built:
        why = f"; {quoted(left_out[0].name)} is left out because {left_out[0].reason}" if left_out else ""
        raise refusal("items" if tables.items else "demand", f"no item can be planned{why}")
    notes = RunNotes(
        calendar=calendar,
        files=tables.accounts,
        warnings=[*tables.warnings, *warnings.summary()],
        left_out=left_out,
        assumptions=_assumptions(built),
        items={name: item.notes for name, item in built.items()},
    )
    return PreparedRun([item.instance for item in built.values()], request, notes)


def _checked_defaults(
    given: Mapping[str, Any], horizon: int, request: SolveRequest, limits: Limits
) -> dict[str, Any]:
    """Tried on a stand-in item, so that a slip here is refused instead of leaving out each item it meets."""
    defaults = {field: value for field, value in given.items() if value is not None and field != "calendar"}
    rates = {field: defaults[field] for field in ItemRates.model_fields if field in defaults}
    own = {field: value for field, value in defaults.items() if field not in rates}
    stand_in: dict[str, Any] = {"demand": [0] * horizon, "holding_cost": 1, "unit_cost": LARGEST_NUMBER}
    if "backorder_cost" not in own:
        stand_in["service_level"] = 0.5
    if not any(isinstance(own.get(field), list) for field in ("setup_cost", "unit_cost", "capacity")):
        stand_in["order_periods"] = 1
    lead_time = own.get("lead_time", {"nominal": 0})
    if isinstance(lead_time, dict) and "probabilities" not in lead_time:
        # It may be only a window, for the lead times of the item table.
        own["lead_time"] = {"nominal": lead_time.get("max_early", 0)} | lead_time
    with blaming("defaults"):
        for field in _NOT_DEFAULTS:
            if field in own:
                raise refusal(field, "comes from the files in a run; leave it out")
        ItemRates.model_validate(rates)
        instance = Instance.model_validate(stand_in | own)
    if request.start_quantities is not None:
        raise refusal("request.start_quantities", "is one item's plan, and a run has many items")
    with blaming("request"):
        check_request(instance, request, limits)
    return defaults


def _warn_of_late_start(demand: SheetItems, calendar: Calendar, warnings: Warnings) -> None:
    """A forecast that starts next month would pass for weeks with no demand."""
    starts = (period for item in demand.items for period, need in enumerate(item.fields["demand"], 1) if need)
    first = calendar.date_of(min(starts, default=1))
    if (first - calendar.start).days >= _WEEK:
        message = f"no item has any demand before {day(first)}"
        warnings.add("late_demand", f"{message}; if the file only starts then, today's orders are too small")


def _joined(tables: Tables, warnings: Warnings) -> Catalogue:
    catalogue = Catalogue(_named_demand(tables), warnings)
    if tables.items:
        catalogue.add_item_table(tables.items)
        if rowless := [
            entry.name for entry in catalogue.entries.values() if not entry.row and not entry.fault
        ]:
            message = (
                f"the item table has no row for {len(rowless):,} of the demand's items: {listed(rowless)}"
            )
            warnings.add("not_in_item_table", message)
    if tables.purchases:
        catalogue.add_purchases(tables.purchases)
    if tables.lists_open_orders:
        catalogue.compare_on_order()
    catalogue.compare_scheduled_receipts(lists_open_orders=tables.lists_open_orders)
    return catalogue


def _named_demand(tables: Tables) -> SheetItems:
    """A demand with no item column is that of the other tables' one item, or is named after its file."""
    demand = tables.demand
    if any(_names(demand)):
        return demand
    names = set()
    if tables.items:
        names = _names(tables.items)
    elif tables.purchases:
        names = {line.item for line in tables.purchases.deliveries + tables.purchases.open_orders}
    filename = tables.accounts[0].filename
    if len(names) > 1:
        message = "found no item column, and the other tables have several items. Name it with `item_column`"
        raise refusal("demand", f"{filename}: {message}")
    name = names.pop() if names else PurePath(filename).stem
    return replace(
        demand,
        items=[replace(item, name=name) for item in demand.items],
        left_out=[LeftOut(name=name, reason=item.reason) for item in demand.left_out],
    )


def _names(table: SheetItems) -> set[str]:
    return {item.name for item in table.items} | {item.name for item in table.left_out}


def _worth_planning(
    catalogue: Catalogue, horizon: int, limits: FileLimits, warnings: Warnings
) -> list[Entry]:
    """All items, unless there are too many: an item table may hold far more than are in use."""
    most = min(limits.max_items, max(limits.max_values // horizon, 1))
    entries = list(catalogue.entries.values())
    if len(entries) <= most:
        return entries
    idle = [entry.name for entry in entries if entry.is_idle]
    if idle:
        message = f"{len(idle):,} rows of the item table have no demand, no open order and no lack of stock"
        warnings.add("idle_items", f"{message}, and were passed over: {listed(idle)}")
    entries = [entry for entry in entries if not entry.is_idle]
    if (count := sum(not entry.fault for entry in entries)) > most:
        raise refusal("items", f"the files name {count:,} items in use; the limit is {most:,}. Split them")
    return entries


def _reason(error: ValidationError) -> str:
    fault = error.errors()[0]
    field = ".".join(str(part) for part in fault["loc"] if part != "file")
    return f"{field}: {fault['msg']}" if field else fault["msg"]


def _assumptions(built: Mapping[str, BuiltItem]) -> list[Assumption]:
    names = defaultdict(list)
    for name, item in built.items():
        for field in item.assumed:
            names[field].append(name)
    return [
        Assumption(field=field, message=message, items=names[field])
        for field, message in ASSUMPTIONS.items()
        if field in names
    ]
