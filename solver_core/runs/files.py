"""Reads a run's tables, from three files or from one workbook."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from pydantic import ValidationError

from solver_core.formats.demand.layout import demand_layout
from solver_core.formats.demand.sheet import read_demand
from solver_core.formats.history.columns import purchase_layout
from solver_core.formats.history.purchases import Purchases, read_purchases
from solver_core.formats.items.table import ItemTable, item_layout, read_item_table
from solver_core.formats.messages import FileWarning, Warnings, choices_of, doubt, listed, printable
from solver_core.formats.options import FileLimits, ImportOptions, SheetOptions
from solver_core.formats.sheet_items import SheetItems
from solver_core.formats.sheets.containers import is_workbook, raw_sheets
from solver_core.formats.sheets.workbook import find_sheets
from solver_core.problem.calendar import Calendar
from solver_core.problem.limits import Limits
from solver_core.runs.matching import Names
from solver_core.runs.notes import TABLES, FileAccount, TableName
from solver_core.runs.options import FileOptions

_IGNORED_SHEETS = "ignored_sheets"


class RunFile(NamedTuple):
    """An export. Its name is only shown: what kind of file it is, is told from its content."""

    name: str
    content: bytes


Files = Mapping[TableName, RunFile]


class Tables(NamedTuple):
    demand: SheetItems
    items: ItemTable | None
    purchases: Purchases | None
    accounts: list[FileAccount]
    warnings: list[FileWarning]

    @property
    def lists_open_orders(self) -> bool:
        """Purchases with no open line may be only a history."""
        return bool(self.purchases and (self.purchases.open_orders or self.purchases.faults))


def read_tables(
    files: Files,
    options: FileOptions,
    calendar: Calendar,
    limits: Limits,
    file_limits: FileLimits,
) -> Tables:
    """Raises `ValidationError` under the table's name, with the file's name and the cell."""
    files, options = _with_sheets(files, options, file_limits)
    given = {"defaults": {"calendar": calendar.model_dump(mode="json")}, "skip_bad_items": True}
    with _blaming("demand", files):
        demand_options = ImportOptions.model_validate(options.demand.model_dump() | given)
        demand = read_demand(files["demand"].content, demand_options, limits, file_limits, whole_horizon=True)
    items = None
    if "items" in files:
        with _blaming("items", files):
            items = read_item_table(
                files["items"].content, options.items, calendar.period, file_limits, _names(demand).like
            )
    purchases = None
    if "purchases" in files:
        with _blaming("purchases", files):
            purchases = read_purchases(
                files["purchases"].content,
                options.purchases,
                calendar.start,
                file_limits,
                _names(demand, items).like,
            )
    read: dict[TableName, SheetItems | Purchases | None] = {
        "demand": demand,
        "items": items,
        "purchases": purchases,
    }
    accounts = []
    warnings = []
    for name, table in read.items():
        if table:
            accounts.append(
                FileAccount(table=name, filename=printable(files[name].name), reading=table.reading)
            )
            warnings += [
                FileWarning(code=warning.code, message=f"in the {name}, {_reworded(warning.message)}")
                for warning in table.warnings
                if warning.code != _IGNORED_SHEETS
            ]
    warnings += _unread_sheets(files, accounts, file_limits)
    return Tables(demand, items, purchases, accounts, warnings)


def _names(*tables: SheetItems | None) -> Names:
    return Names(item.name for table in tables if table for item in table.items)


def _with_sheets(files: Files, options: FileOptions, limits: FileLimits) -> tuple[Files, FileOptions]:
    """Looks in the demand's workbook for each table that has no file of its own."""
    book = files["demand"]
    if not is_workbook(book.content):
        return files, options
    layouts = {
        "demand": demand_layout(options.demand),
        "items": item_layout(options.items),
        "purchases": purchase_layout(options.purchases),
    }
    with _blaming("demand", files):
        found = find_sheets(book.content, layouts, limits)
    files = dict(files)
    by_table = dict(options)
    for table in TABLES:
        sheet = by_table[table].sheet or found.get(table)
        if (sheet or table in found) and files.setdefault(table, book).content == book.content:
            by_table[table] = by_table[table].model_copy(update={"sheet": sheet})
    return files, FileOptions(**by_table)


def _unread_sheets(files: Files, accounts: list[FileAccount], limits: FileLimits) -> Iterator[FileWarning]:
    """A sheet that no table came from may hold more open orders."""
    sheets_read = defaultdict(list)
    for account in accounts:
        if account.reading.sheet:
            sheets_read[files[account.table].content].append(account)
    for content, readers in sheets_read.items():
        names = [sheet.name for sheet in raw_sheets(content, SheetOptions(), limits, Warnings())]
        if unread := [name for name in names if all(name != each.reading.sheet for each in readers)]:
            message = f"{readers[0].filename} has sheets that were not read: {listed(unread)}"
            yield FileWarning(code=_IGNORED_SHEETS, message=message)


def _reworded(message: str) -> str:
    """A run has its own name for the calendar's start."""
    return message.replace("`calendar.start`", "`today`")


@contextmanager
def _blaming(table: TableName, files: Files) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        message = f"{printable(files[table].name)}: {_reworded(fault['msg'])}"
        raise doubt(message, choices_of(fault), table) from None
