"""The usable rows of an order history, and why the others are not."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from pydantic import Field

from solver_core.formats.messages import Warnings, bad_file, quoted
from solver_core.formats.options import FileLimits, HistoryOptions
from solver_core.formats.sheets.dates import Dated, read_dates
from solver_core.formats.sheets.headers import Layout, Role
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table, read_table
from solver_core.formats.words import spelling
from solver_core.problem.fields import Model

_ORDER = "(order|ordered|po|purchase|purchaseorder)"
_ORDERED = (
    f"({_ORDER}((sent|placed|issued?|created|creation|released?)(to[a-z]+?)?)?(date|dt|on|at)|date(of)?{_ORDER}"
    f"|ordered|orderplaced|bestelldatum|bestelltam|datedecommande|fechadepedido)",
    "((document|doc|created|creation|placed|issue)(date|on|at)|placed|belegdatum)",
)
_RECEIPT = "(received|receipt|receive|receiving|goodsreceipt|goodsreceived|gr|grn|delivered|arrived|arrival)"
_RECEIVED = (
    f"((actual)?{_RECEIPT}(to[a-z]+?)?(date|dt|on|at)|date(of)?{_RECEIPT}|actualdelivery(date)?|received|delivered"
    f"|arrived|goodsreceipt|wareneingang(sdatum)?|datedereception|fechaderecepcion)",
    # Often the date promised, so any surer header wins.
    "(deliverydate|postingdate|lieferdatum)",
)
_SUPPLIER = "(supplier|vendor|lieferant|fournisseur|proveedor)"
_GROUPS = {"supplier": (_SUPPLIER, f"{_SUPPLIER}name", "supplier_code"), "item": ("item", "item_name")}
_WHOLE_FILE, _UNNAMED = "all", "(blank)"


class Delivery(NamedTuple):
    ordered: date
    received: date


class Skipped(Model):
    reason: str
    rows: int
    first_row: int = Field(description="Where to find one in the file.")


@dataclass(frozen=True)
class History:
    table: Table
    groups: dict[str, list[Delivery]]
    skipped: list[Skipped]


def read_history(content: bytes, options: HistoryOptions, limits: FileLimits, warnings: Warnings) -> History:
    table = read_table(content, _layout(options), options, limits, warnings)
    dates = read_dates(table, ["ordered", "received"], options.date_order)
    groups: dict[str, list[Delivery]] = defaultdict(list)
    skipped: dict[str, list[int]] = defaultdict(list)
    rows = zip(table.numbers, _keys(table), table.columns["ordered"], table.columns["received"], strict=True)
    for number, key, *cells in rows:
        ordered, received = (
            _day(cells[0], dates["ordered"], "order"),
            _day(cells[1], dates["received"], "receipt"),
        )
        if isinstance(ordered, str) or isinstance(received, str):
            skipped[ordered if isinstance(ordered, str) else str(received)].append(number)
        elif received < ordered:
            skipped["negative lead time: received before it was ordered"].append(number)
        else:
            groups[key].append(Delivery(ordered, received))
    reasons = [Skipped(reason=reason, rows=len(rows), first_row=rows[0]) for reason, rows in skipped.items()]
    reasons.sort(key=lambda entry: -entry.rows)
    _check_groups(table, len(groups), reasons, limits.max_items)
    return History(table, groups, reasons)


def _layout(options: HistoryOptions) -> Layout:
    roles = {
        "ordered": Role("order date", _ORDERED, "ordered_column", options.ordered_column),
        "received": Role("receipt date", _RECEIVED, "received_column", options.received_column),
    }
    required, wanted = [["ordered"], ["received"]], spelling(options.group_by or "")
    if wanted in _GROUPS:
        roles["group"] = Role(wanted, (wanted, *_GROUPS[wanted]), "group_by")
        required.append(["group"])
    elif wanted != "none":
        roles["group"] = Role("group", (*_GROUPS["supplier"], *_GROUPS["item"]), "group_by", options.group_by)
    return Layout(roles, required)


def _keys(table: Table) -> list[str]:
    if "group" not in table.columns:
        return [_WHOLE_FILE] * len(table.numbers)
    return [name or _UNNAMED for name in read_names(table, "group")]


def _day(cell: Cell | None, dates: Mapping[Cell | None, Dated], what: str) -> date | str:
    """The cell's date, or why it has none. Words such as "n/a" and dates of zeros mean there is none."""
    dated = dates.get(cell)
    if dated and dated.span == "day":
        return dated.day
    written = any(digit in str(cell) for digit in "123456789")
    return f"unreadable {what} date" if written else f"no {what} date"


def _check_groups(table: Table, count: int, skipped: list[Skipped], most: int) -> None:
    if not count:
        why = "; ".join(
            f"{entry.reason} ({entry.rows:,}, first in row {entry.first_row})" for entry in skipped
        )
        columns = f"{quoted(table.title('ordered'))} to {quoted(table.title('received'))}"
        raise bad_file(f"no row gives a lead time from {columns}: {why}")
    if count > most:
        size = f"the column {quoted(table.title('group'))} makes {count:,} groups; the limit is {most:,}"
        raise bad_file(f"{size}. Choose another with `group_by`")
