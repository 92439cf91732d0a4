"""What status columns and flags say of each order line."""

from typing import Literal

from solver_core.formats.sheets.headers import Role
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, plain_words

State = Literal["cancelled", "closed", "draft", "partial", "unknown", "open"]

STATUS_ROLES = {
    "status": Role("status", ("status",), many=True),
    "cancelled_flag": Role("mark of a cancelled line", ("cancelled_flag",), many=True),
    "closed_flag": Role("mark of a closed line", ("closed_flag",), many=True),
}
_NO_MARKS = "-\u2013\u2014\u2610._/? "
# Where a line's columns disagree, the first of these holds.
_STATES: tuple[State, ...] = ("cancelled", "closed", "draft", "partial", "unknown", "open")


def state_of(cell: Cell) -> State:
    """What a status means. It may follow a code, as in "40 - Shipped"."""
    words = plain_words(cell)
    for text in (cell, " ".join(word for word in words if not word.isdecimal())):
        for state in _STATES:
            if state != "unknown" and means(text, f"status_{state}"):
                return state
    return "unknown"


def states_by_column(table: Table) -> dict[str, dict[Cell | None, State]]:
    """For each status column and flag, the state of every cell that tells one."""
    states: dict[str, dict[Cell | None, State]] = {
        key: {cell: state_of(cell) for cell in table.distinct(key)} for key in table.keys("status")
    }
    for key in table.keys("cancelled_flag"):
        states[key] = {cell: "cancelled" for cell in table.distinct(key) if is_marked(cell)}
    for key in table.keys("closed_flag"):
        states[key] = {cell: "closed" for cell in table.distinct(key) if is_marked(cell)}
    return states


def is_marked(cell: Cell) -> bool:
    """A tick is a mark, and a dash or an empty box is none."""
    return bool(str(cell).strip(_NO_MARKS)) and not means(cell, "no", "nothing", "status_open")


def read_states(table: Table) -> list[State | None]:
    """Each row's state, or None where nothing tells it."""
    columns = [list(map(states.get, table.columns[key])) for key, states in states_by_column(table).items()]
    if not columns:
        return [None] * len(table.numbers)
    rows = list(zip(*columns, strict=True))
    strongest = {row: min(filter(None, row), key=_STATES.index, default=None) for row in set(rows)}
    return [strongest[row] for row in rows]
