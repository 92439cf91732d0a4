"""What statuses, flags and movement types say of each row."""

from typing import Literal, get_args

from solver_core.formats.history.dates import is_no_date
from solver_core.formats.messages import listed
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.statuses import state_of, states_by_column
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, mentions, plain_words

# Where a row's columns disagree, the first of these holds. A `reversed` row is a receipt that was undone, or
# the posting that undid it. A `placed` order may or may not have come, and a `dated` one is as its dates say.
Status = Literal[
    "reversal", "reversed", "cancelled", "draft", "closed", "partial", "awaited", "open", "placed", "dated"
]
Movement = Literal["receipt", "reversal", "other"]

_STATUSES: tuple[Status, ...] = get_args(Status)
# Where buying differs from selling: goods that were shipped have not come.
_BUYERS_WORDS: dict[str, Status] = {
    "status_reversal": "reversal",
    "status_reversed": "reversed",
    "status_withdrawn": "cancelled",
    "status_unplaced": "draft",
    "status_received": "closed",
    "status_part_received": "partial",
    "status_awaited": "awaited",
    "status_placed": "placed",
    "status_timing": "dated",
}


def read_statuses(table: Table) -> list[Status | None]:
    """Each row's status, or None where nothing tells it."""
    by_column: dict[str, dict[Cell | None, Status | None]] = {
        key: {cell: _status(cell) for cell in table.distinct(key)} for key in table.keys("status")
    }
    for key, statuses in by_column.items():
        if unknown := [cell for cell, status in statuses.items() if status is None]:
            message = f"the status {listed(unknown)} is not known, so dates and quantities decide"
            advice = "`keep_rows` can leave such rows out"
            table.warnings.add(
                "unknown_status", f"{table.first_place(key, unknown[0])}: {message}; {advice}", key
            )
    of_orders = [key for key in by_column if not table.heading(key).mentions("line_number")]
    for key in of_orders if len(of_orders) < len(by_column) else ():
        # That part of an order has come says nothing of one line.
        by_column[key] = {cell: status for cell, status in by_column[key].items() if status != "partial"}
    for key in table.keys("kind"):
        by_column[key] = {cell: _kind(table.heading(key), cell) for cell in table.distinct(key)}
    for key, states in states_by_column(table).items():
        if key not in by_column:
            by_column[key] = {
                cell: "closed" if state == "closed" else "cancelled" for cell, state in states.items()
            }
    for key in table.keys("received_flag"):
        by_column[key] = {cell: "closed" if means(cell, "yes") else "awaited" for cell in table.distinct(key)}
    for key in table.keys("open_flag"):
        by_column[key] = {cell: "closed" for cell in table.distinct(key) if means(cell, "no")}
    for key in table.keys("deleted_flag"):
        by_column[key] = {"L": "cancelled"}
    for key in table.keys("cancelled_on"):
        by_column[key] = {cell: "cancelled" for cell in table.distinct(key) if not is_no_date(cell)}
    if not by_column:
        return [None] * len(table.numbers)
    rows = list(zip(*(map(by_column[key].get, table.columns[key]) for key in by_column), strict=True))
    strongest = {row: min(filter(None, row), key=_STATUSES.index, default=None) for row in set(rows)}
    return [strongest[row] for row in rows]


def _kind(heading: Heading, cell: Cell) -> Status | None:
    if heading.means("kind_of_row"):
        status = _status(cell)
        return status if status in ("reversal", "draft") and not means(cell, "planned") else None
    if not means(cell, "yes"):
        return None
    return "reversal" if heading.means("reversal_flag") else "cancelled"


def _status(cell: Cell) -> Status | None:
    without_code = " ".join(word for word in plain_words(cell) if not word.isdecimal())
    for meaning, status in _BUYERS_WORDS.items():
        if means(without_code, meaning):
            return status
    state = state_of(cell)
    if state != "unknown":
        return state
    # Such as "Cancelled by supplier", but not "Cancel requested" or "Not cancelled".
    is_cancelled = mentions(cell, "status_cancelled") and not mentions(cell, "in_doubt")
    return "cancelled" if is_cancelled else None


def read_movements(table: Table) -> list[Movement | None]:
    """What each row does to the stock. None where it has no movement type, or the column tells no receipt."""
    nothing: list[Movement | None] = [None] * len(table.numbers)
    cells = table.distinct("movement") if "movement" in table.columns else []
    has_first_steps = any(_names(cell, "movement_receipt") for cell in cells)
    kinds: dict[Cell | None, Movement] = {cell: _movement(cell, has_first_steps) for cell in cells}
    movements = (
        nothing if set(kinds.values()) <= {"other"} else list(map(kinds.get, table.columns["movement"]))
    )
    signs = table.columns.get("sign", ())
    credits = {cell for cell in set(signs) if cell is not None and means(cell, "credit")}
    for row, cell in enumerate(signs):
        if cell in credits and movements[row] != "other":
            movements[row] = "reversal"
    return movements


def _movement(cell: Cell, has_first_steps: bool) -> Movement:
    if _names(cell, "movement_reversal"):
        return "reversal"
    if _names(cell, "movement_receipt") or _names(cell, "movement_correction"):
        return "receipt"
    return "receipt" if _names(cell, "movement_put_away") and not has_first_steps else "other"


def _names(cell: Cell, meaning: str) -> bool:
    """A code may have its text behind it, as in "101 GR goods receipt"."""
    code = "".join(plain_words(cell)[:1])
    return means(code if code.isdecimal() else cell, meaning)
