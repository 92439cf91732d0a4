"""The dates of each row: when it was ordered, when it is due, and when it came."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

from solver_core.formats.history.garbled import Dates, mend_dates
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.dates import Dated, read_dates
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, plain_words

Days = list[date | None]

# What databases and spreadsheets write for no date.
_PLACEHOLDER = re.compile(r"(?<!\d)(0001|1753|1899|1900|1901|2999|4712|9999)(\d{4})?(?!\d)|^[0\W]*$")
_PLACEHOLDERS = (date(1970, 1, 1), date(2099, 12, 31))
_TO_FRIDAY = timedelta(4)
_INTO_THE_NEXT_MONTH = timedelta(31)
# An order is confirmed before its goods come. A date that fails this so often is one for the goods.
_OFTEN = 0.25
# So is a vague one that leaves less than this share of the time that went before it.
_NEAR_THE_END = 0.5


@dataclass
class OrderDates:
    """By row. `unconfirmed` are the rows of orders that were drawn up, and not confirmed."""

    ordered: Days
    received: Days
    due: Days
    unconfirmed: set[int]


def read_order_dates(table: Table, *, with_due: bool) -> OrderDates:
    """Gives the role `ordered` to a confirmation date, where that is when the supplier got the order."""
    if "confirmed" in table.columns and not _may_be_confirmed_later(table):
        table.unassign("confirmed")
    due_keys = other_due_columns(table) if with_due else []
    others = [key for key in ("ordered", "confirmed", "received") if key in table.columns]
    dated = read_dates(table, others + due_keys, table.options.date_order)
    days = {key: _days(dated[key], is_due=key in due_keys) for key in dated}
    in_time_order = [key for key in ("ordered", "confirmed", *due_keys[:1], "received") if key in days]
    days |= mend_dates(table, {key: days[key] for key in in_time_order})
    columns = {key: list(map(days[key].get, table.columns[key])) for key in days}
    nothing: Days = [None] * len(table.numbers)
    dates = OrderDates(columns.get("ordered", nothing), columns.get("received", nothing), nothing, set())
    promises = [columns[key] for key in due_keys]
    if "confirmed" in columns and _is_for_the_goods(table, columns["confirmed"], dates, promises):
        position = table.position("confirmed")
        table.unassign("confirmed")
        if not table.heading(position).means("bare_sent_date"):
            table.use(position, table.layout.roles["due"].what)
            promises.insert(0, columns["confirmed"])
        if "ordered" in table.columns and not table.heading("ordered").means("purchase_date", "sent_date"):
            message = (
                f"{quoted(table.title(position))} seems to be a date for the goods, and not the order date"
            )
            table.warnings.add("column_chosen", f"{message}; `ordered_column` changes that", "confirmed")
    elif "confirmed" in columns:
        _count_from_confirmation(table, columns["confirmed"], dates)
    for promised in promises:
        dates.due = first_of(dates.due, promised)
    return dates


def other_due_columns(table: Table) -> list[str]:
    """The keys of the due dates, less a column that is also taken for the receipt date."""
    return [key for key in table.keys("due") if table.position(key) != table.positions.get("received")]


def first_of(days: Days, others: Days) -> Days:
    """Each row's date, else its other one."""
    return [day or other for day, other in zip(days, others, strict=True)]


def spans(starts: Days, ends: Days) -> list[int]:
    """The days between two columns, in the rows that have both."""
    return [(end - start).days for start, end in zip(starts, ends, strict=True) if start and end]


def is_no_date(cell: Cell | None) -> bool:
    """Whether a cell that gave no date says that there is none yet, as a blank, "n/a" and 00.00.0000 do."""
    text = cell_text(cell)
    if text.startswith("###"):  # A date, in a column too narrow to show it.
        return False
    is_placeholder = _PLACEHOLDER.search(text) or any(str(day.year) in text for day in _PLACEHOLDERS)
    return (
        bool(is_placeholder)
        or not plain_words(text)
        or means(text, "no_date", "status_awaited", "status_open")
    )


def _days(dated: Mapping[Cell | None, Dated], *, is_due: bool) -> Dates:
    """Goods that are due in a week or a month are due at its end. Other dates must name a day."""
    days = {}
    for cell, (day, span) in dated.items():
        if span == "day" and day not in _PLACEHOLDERS:
            days[cell] = day
        elif is_due and span == "week":
            days[cell] = day + _TO_FRIDAY
        elif is_due and span == "month":
            days[cell] = (day + _INTO_THE_NEXT_MONTH).replace(day=1) - timedelta(1)
    return days


def _may_be_confirmed_later(table: Table) -> bool:
    if "ordered" not in table.columns:
        return True
    is_settled = table.layout.roles["ordered"].named or table.heading("ordered").means("sent_date")
    is_same = table.position("ordered") == table.position("confirmed")
    return not is_same and (not is_settled or table.heading("confirmed").means("confirmed_date"))


def _is_for_the_goods(table: Table, confirmed: Days, dates: OrderDates, promises: list[Days]) -> bool:
    """A "Confirmed Date" is the day on which the order was confirmed, or the day confirmed for its goods."""
    if "ordered" not in table.columns:
        return True
    if table.layout.roles["ordered"].named or table.heading("ordered").means("sent_date"):
        return True
    is_vague = table.heading("confirmed").means("confirmed_date", "bare_sent_date")
    after = next(filter(None, (spans(confirmed, end) for end in (dates.received, *promises))), [])
    before = spans(dates.ordered, confirmed)
    if not after or not before:
        return is_vague
    too_late = sum(days <= 0 for days in after)
    if too_late >= max(_OFTEN * len(after), min(len(after), 2)) and median(before) > 0:
        return True
    return is_vague and median(after) < _NEAR_THE_END * median(before)


def _count_from_confirmation(table: Table, confirmed: Days, dates: OrderDates) -> None:
    if not table.heading("ordered").means("purchase_date"):
        dates.unconfirmed = {row for row, day in enumerate(confirmed) if day is None}
    taken = quoted(table.title("confirmed"))
    choice = f"{taken} was taken as the order date, and not {quoted(table.title('ordered'))}"
    table.warnings.add("column_chosen", f"{choice}; `ordered_column` changes that", "confirmed")
    dates.ordered = first_of(confirmed, dates.ordered)
    position = table.position("confirmed")
    table.unassign("confirmed")
    table.unassign("ordered")
    table.assign("ordered", position)
