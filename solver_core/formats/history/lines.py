"""The rows of a list of purchase orders, each as a `Line`."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import get_args

from solver_core.formats.history.dates import (
    OrderDates,
    first_of,
    is_no_date,
    other_due_columns,
    read_order_dates,
)
from solver_core.formats.history.line import Line, State
from solver_core.formats.history.quantities import Quantities, read_quantities
from solver_core.formats.history.receipts import Holds, check_order_date, what_receipt_column_holds
from solver_core.formats.history.states import Movement, Status, read_movements, read_statuses
from solver_core.formats.history.unread import check_unread_quantities, warn_of_unread_weights
from solver_core.formats.messages import doubt, printable, quoted
from solver_core.formats.sheets.names import read_names
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.statuses import state_of
from solver_core.formats.sheets.table import Table

_LONGEST_REFERENCE = 100


def read_lines(table: Table, today: date | None, *, only_history: bool) -> list[Line]:
    """A bad name or quantity does not stop the reading, and goes into the table's `faults`.

    Args:
        table: A tidy one.
        today: Receipts cannot be later.
        only_history: Whether only lead times are wanted. Then the table must give them, and its due dates
            and the size of its quantities do not matter.
    """
    table.faults = {}
    statuses = read_statuses(table)
    movements = read_movements(table)
    quantities = read_quantities(table, only_weights=only_history)
    dates = read_order_dates(table, with_due=not only_history)
    holds: Holds = "receipts"
    if "received" in table.columns:
        holds = what_receipt_column_holds(table, dates, quantities, statuses, None if only_history else today)
        if holds in ("due dates", "order dates"):
            _drop_receipt_column(table, dates, holds, only_history=only_history)
        else:
            check_order_date(table, dates, movements)
            _note_receipt_column(table, holds)
    if only_history:
        warn_of_unread_weights(table)
    else:
        check_unread_quantities(table, quantities.ordered if any(quantities.ordered) else quantities.either)
    rows = _Rows(table, dates, quantities, statuses, movements, holds == "mixed", today)
    return rows.lines()


def _drop_receipt_column(table: Table, dates: OrderDates, holds: Holds, *, only_history: bool) -> None:
    title = quoted(table.title("received"))
    if only_history:
        message = (
            f"has no receipt dates: {title} seems to hold {holds}. Export the dates on which the goods came"
        )
        raise doubt(
            f"{message}, or set `received_column` if these are they", [table.naming("received", "received")]
        )
    table.warnings.add(
        "column_chosen", f"{title} was taken to hold {holds}; `received_column` changes that", holds
    )
    position = table.position("received")
    table.unassign("received")
    if holds == "order dates" and "ordered" not in table.columns:
        table.assign("ordered", position)
        dates.ordered = dates.received
    elif holds == "due dates":
        is_surer = all(
            table.heading(key).means("requested_date")
            for key in table.keys("due")
            if table.position(key) != position
        )
        dates.due = first_of(dates.received, dates.due) if is_surer else first_of(dates.due, dates.received)
    dates.received = [None] * len(table.numbers)


def _note_receipt_column(table: Table, holds: Holds) -> None:
    if holds == "mixed" and not other_due_columns(table):
        message = f"{quoted(table.title('received'))} was taken as the day on which the goods came"
        table.warnings.add("receipt_date_assumed", f"{message}; if it is the day promised, set `due_column`")


@dataclass
class _Rows:
    """The columns as they were read. With `is_mixed`, a receipt date alone does not show that goods came."""

    table: Table
    dates: OrderDates
    quantities: Quantities
    statuses: list[Status | None]
    movements: list[Movement | None]
    is_mixed: bool
    today: date | None

    def lines(self) -> list[Line]:
        table = self.table
        items, suppliers = (self._names(key) for key in ("item", "supplier"))
        references, positions = (self._texts(key) for key in ("reference", "position"))
        unread_orders = self._unread("ordered", self.dates.ordered)
        unread_receipts = self._unread("received", self.dates.received)
        states = self._states(unread_receipts)
        lines = []
        for row, number in enumerate(table.numbers):
            line = Line(
                row=number,
                reference=references[row],
                position=positions[row],
                item=items[row],
                supplier=suppliers[row],
                ordered=self.dates.ordered[row],
                due=self.dates.due[row],
                received=self.dates.received[row],
                ordered_quantity=self.quantities.ordered[row],
                received_quantity=self.quantities.received[row],
                open_quantity=self.quantities.open[row],
                state=states[row],
                unread_order=unread_orders.get(row, ""),
                unread_receipt=unread_receipts.get(row, ""),
                is_converted=self.quantities.sizes[row] != 1,
            )
            lines.append(self._completed(line, row))
        return lines

    def _names(self, key: str) -> list[str]:
        if key not in self.table.columns:
            return [""] * len(self.table.numbers)
        return [name or "" for name in read_names(self.table, key)]

    def _texts(self, key: str) -> list[str]:
        cells = self.table.columns.get(key, [None] * len(self.table.numbers))
        texts = {cell: "" if cell is None else printable(cell)[:_LONGEST_REFERENCE] for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def _unread(self, key: str, days: list[date | None]) -> dict[int, str]:
        """By row, the text of each cell that is neither a date nor a way to say that there is none."""
        cells = self.table.columns.get(key, ())
        undated = {row: cell for row, cell in enumerate(cells) if days[row] is None and cell is not None}
        unread: set[Cell] = {cell for cell in set(undated.values()) if not is_no_date(cell)}
        return {row: printable(cell) for row, cell in undated.items() if cell in unread}

    def _states(self, unread_receipts: dict[int, str]) -> list[State | None]:
        has_movements = "receipt" in self.movements
        meanings = self._meanings()
        states: list[State | None] = []
        for row, status in enumerate(self.statuses):
            movement = self.movements[row]
            has_date = self.dates.received[row] is not None
            has_quantity = self.quantities.received[row] is not None
            if movement == "other" or (has_movements and has_date and movement is None):
                states.append("other")
            elif row in unread_receipts and state_of(unread_receipts[row]) == "cancelled":
                states.append("cancelled")
            elif status is None and row in self.dates.unconfirmed and not has_date:
                states.append(None if self.quantities.received[row] else "draft")
            elif status == "open" and has_date and not has_quantity and (movement or not meanings[status]):
                message = (
                    f"row {self.table.numbers[row]} is open but has a receipt date, and counts as received"
                )
                self.table.warnings.add("open_but_received", message)
                states.append(None)
            else:
                states.append("awaited" if status == "open" else meanings[status])
        return states

    def _meanings(self) -> dict[Status | None, State | None]:
        """Beside "Received" lines an "Open" one has not come. Alone, it may be open for billing."""
        looks_ahead = any(day > self.today for day in self.dates.received if day) if self.today else False
        is_told_apart = "closed" in self.statuses or looks_ahead
        is_open_awaited = self.is_mixed or is_told_apart or "received_quantity" in self.table.columns
        return {
            **{state: state for state in get_args(State)},
            "open": "awaited" if is_open_awaited else None,
            "placed": "awaited" if self.is_mixed and is_told_apart else None,
            "reversal": None,
            "reversed": "cancelled",
            "dated": None,
            None: None,
        }

    @cached_property
    def _has_signs(self) -> bool:
        amounts = (*self.quantities.received, *self.quantities.either)
        return any(amount < 0 for amount in amounts if amount)

    def _completed(self, line: Line, row: int) -> Line:
        """Settles what the row's quantities and its receipt date stand for."""
        either = self.quantities.either[row]
        size = line.received_quantity if either is None else either
        if line.state == "other":
            return line
        is_marked = self.statuses[row] in ("reversal", "reversed")
        if is_marked and self._has_signs and (size or 0) > 0:
            # The receipt that a negative row reverses has the mark too.
            return line._replace(state="cancelled", received_quantity=size)
        if (
            is_marked
            or self.movements[row] == "reversal"
            or (size or 0) < 0
            or (line.ordered_quantity or 0) < 0
        ):
            size = size or line.ordered_quantity
            return line._replace(is_reversal=True, received_quantity=abs(size) if size else None)
        if self.is_mixed and self.today and line.received and line.received > self.today:
            line = line._replace(due=line.due or line.received, received=None)
        is_blank = line.received_quantity is None and "received_quantity" in self.table.columns
        if self.is_mixed and is_blank and line.state is None:
            line = line._replace(state="awaited")
        if not line.has_come:
            ordered = line.ordered_quantity if either is None else either
            if line.received or either is not None:
                return line._replace(due=line.due or line.received, received=None, ordered_quantity=ordered)
        elif either is not None:
            return line._replace(received_quantity=either)
        return line
