"""Which rows still ask for goods: not those that are cancelled, closed, or another figure than demand."""

from collections.abc import Collection, Sequence

from solver_core.formats.messages import doubt, either, listed, quoted
from solver_core.formats.options import DecimalMark
from solver_core.formats.sheets.contents import is_date, sample
from solver_core.formats.sheets.headings import heading
from solver_core.formats.sheets.numbers import read_numbers
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.statuses import read_states, state_of, states_by_column
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means, with_a_word_for

_REASONS = {"cancelled": "is cancelled", "closed": "is closed", "draft": "is only a draft or a quotation"}
_ONCE_AN_ITEM = (
    *("initial_stock", "safety_stock", "max_stock", "min_order", "order_multiple", "lead_time"),
    *("service_level", "carrying_rate", "forecast_error", "supplier"),
)
_FEW_KINDS = 30
# A name this short is a code, whatever word it spells.
_LONGEST_CODE = 3


def drop_lines(table: Table, rows: Collection[int], reason: str) -> None:
    """Drops rows. What only they say of their item, such as its stock, passes to another of its rows."""
    if not rows:
        return
    gone = set(rows)
    items = table.item_cells()
    for column in (table.columns[key] for key in _ONCE_AN_ITEM if key in table.columns):
        told = {items[row]: column[row] for row in rows if column[row] is not None}
        staying = [row for row, item in enumerate(items) if item in told and row not in gone]
        for row in (row for row in staying if column[row] is not None):
            told.pop(items[row], None)
        for row in staying:
            column[row] = told.pop(items[row], column[row])
    table.drop(gone, reason)


def demands_and_others(values: list[Cell]) -> tuple[list[Cell], list[Cell]]:
    """The cells that name a figure: those for the demand, and those for any other."""
    others = [cell for cell in values if heading((cell,)).means("no_demand")]
    rest = (cell for cell in values if cell not in others)
    return [cell for cell in rest if heading((cell,)).means("demand", "orders")], others


def drop_other_measures(table: Table, *, is_wide: bool) -> None:
    """Keeps the demand, where a column says that some rows are stock, receipts or last year's sales."""
    for position in table.unread():
        values = sample(table.cells[position])
        title = table.headings[position]
        if not 1 < len(values) <= _FEW_KINDS:
            continue
        demands, others = demands_and_others(values)
        if title.means("note", "description", "customer") and len(demands + others) < len(values):
            continue
        if not title.means("measure") and not (others and (demands or title.means("line_kind"))):
            continue
        table.use(position, "kind of figure")
        rest = [cell for cell in values if cell not in others]
        is_unknown = len(rest) > 1 and (is_wide or title.means("measure") or rest != demands)
        if (not rest or is_unknown) and not table.is_vouched_for(position, rest):
            choices = [table.keeping(position, [cell]) for cell in dict.fromkeys(demands + rest) or values]
            choices.append(table.ignoring(position, "Add them all up"))
            message = (
                f"{table.header_place(position)} has rows for {listed(values)}, and only the demand is wanted"
            )
            raise doubt(f"{message}; {either(choices)}", choices)
        others = [cell for cell in others if not table.is_vouched_for(position, [cell])]
        rows = table.rows_with(position, others)
        drop_lines(table, rows, "holds another figure than the demand")


def refuse_both_directions(table: Table) -> None:
    """A list of movements has what comes in beside what goes out, and only a column tells them apart."""
    for position in table.unread():
        values = sample(table.cells[position])
        if not 1 < len(values) <= _FEW_KINDS or table.is_vouched_for(position, values):
            continue
        outward = [cell for cell in values if means(cell, "outward")]
        has_both = outward and any(means(cell, "inward") for cell in values)
        if has_both or table.headings[position].means("debit_or_credit"):
            kinds = [outward] if has_both else [[cell] for cell in values]
            choices = [table.keeping(position, kind) for kind in kinds]
            choices.append(table.ignoring(position, "Add them all up"))
            message = f"{table.header_place(position)} has rows for {listed(values)}, so some goods come in"
            raise doubt(f"{message}; {either(choices)}", choices)


def drop_rows_of_no_item(table: Table) -> None:
    """In a wide sheet, "Average" or "Capacity" may stand where the items do."""
    if "item" not in table.columns or table.layout.roles["item"].named:
        return
    names = [
        name for name in table.texts("item") if len(name) > _LONGEST_CODE and name.replace(" ", "").isalpha()
    ]
    statistics = {name for name in names if means(name, "statistic")}
    table.drop(table.rows_with("item", statistics), "sums up other rows")
    if others := [name for name in names if means(name, "no_demand", "row_of_figures")]:
        choices = [table.keeping("item", others, negated=True), table.naming("item", "item")]
        message = f"{table.first_place('item', others[0])}: {quoted(others[0])} may be no item"
        raise doubt(f"{message}; {either(choices)}", choices)


def drop_settled_lines(table: Table) -> None:
    """Drops what a status or a mark says is not owed. It rejects a line whose status is not known."""
    _find_unnamed_status(table)
    for key in table.keys("status"):
        if table.is_vouched_for(key, table.distinct(key)) and "partial" not in map(
            state_of, table.distinct(key)
        ):
            position = table.positions[key]
            table.unassign(key)
            table.use(position, "status")
    for state, reason in _REASONS.items():
        rows = [row for row, own in enumerate(read_states(table)) if own == state]
        if rows and len(rows) == len(table.numbers):
            key = next(key for key, states in states_by_column(table).items() if state in states.values())
            choices = [table.ignoring(key, "Plan for all rows")]
            raise doubt(f"by {table.header_place(key)}, no row is still open; {either(choices)}", choices)
        drop_lines(table, rows, reason)
    has_rest = "open" in table.columns or "delivered" in table.columns
    for key in table.keys("status"):
        _reject_unclear(table, key, has_rest=has_rest)
    if "delivered_on" in table.columns and not has_rest:
        days = {cell for cell in table.distinct("delivered_on") if is_date(cell)}
        drop_lines(table, table.rows_with("delivered_on", days), "was delivered")


def drop_lines_with_nothing_open(table: Table, mark: DecimalMark | None) -> None:
    """Comes before the dates are read, since a line that is done with may have none."""
    keys = [key for key in ("demand", "open", "delivered", "cancelled") if key in table.columns]
    if len({table.positions[key] for key in keys}) == 1:
        return
    numbers = read_numbers(table, keys, mark, lenient=True)
    ordered = numbers.pop("demand")
    if "open" in numbers:
        rows = [row for row, rest in enumerate(numbers["open"]) if rest == 0 and ordered[row]]
    else:
        gone = [sum(abs(part or 0) for part in parts) for parts in zip(*numbers.values(), strict=True)]
        rows = [row for row, whole in enumerate(ordered) if whole and gone[row] >= abs(whole)]
    if len(rows) == len(table.numbers):
        choices = [table.ignoring(keys[1])]
        raise doubt(f"by {table.header_place(keys[1])} nothing is still open; {either(choices)}", choices)
    drop_lines(table, rows, "has nothing left to deliver")


def _find_unnamed_status(table: Table) -> None:
    """A column of nothing but statuses is one, whatever its header. A stray "Cancelled" is asked about."""
    for position in table.unread():
        title = table.headings[position]
        if title.means("customer", "description") or title.mentions("payment"):
            continue
        values = table.distinct(position)
        states = {cell: state_of(cell) for cell in values} if len(values) <= _FEW_KINDS else {}
        if title.means("line_kind"):
            drafts = {cell for cell, state in states.items() if state == "draft"}
            rows = table.rows_with(position, drafts)
            drop_lines(table, () if table.is_vouched_for(position, drafts) else rows, _REASONS["draft"])
        if title.means("open_flag") and all(means(cell, "yes", "no") for cell in values):
            _drop_rows_not_marked_open(table, position)
            continue
        ends = ("cancelled",) if title.means("item_kind") else ("cancelled", "closed")
        settled = [cell for cell, state in states.items() if state in ends]
        known = [state != "unknown" for state in states.values()]
        is_one = (settled and all(known)) or (any(known) and title.mentions("status"))
        if is_one and not title.means("note"):
            table.assign(f"status#{len(table.headings) + position}", position)
            continue
        settled += [cell for cell in states if means(cell, "not_from_stock")]
        _refuse_rows_with(
            table, position, settled or with_a_word_for(table.texts(position), "status_cancelled")
        )


def _drop_rows_not_marked_open(table: Table, position: int) -> None:
    """Where no cell says no, a blank may: SAP marks an active version with X, and leaves the others empty."""
    values = table.distinct(position)
    noes = {cell for cell in values if means(cell, "no")}
    if values and not noes and None in table.cells[position]:
        choices = [table.keeping(position, values), table.ignoring(position, "Plan for all rows")]
        message = f"{table.first_place(position, None)} is empty, which may mean that the row is not owed"
        raise doubt(f"{message}; {either(choices)}", choices)
    table.use(position, "mark of an open line")
    drop_lines(table, table.rows_with(position, noes), _REASONS["closed"])


def _refuse_rows_with(table: Table, position: int, cells: Sequence[Cell]) -> None:
    cells = cells[:_FEW_KINDS]
    if cells and not table.is_vouched_for(position, cells):
        choices = [
            table.keeping(position, cells, negated=True),
            table.ignoring(position, "Plan for all rows"),
        ]
        message = (
            f"{table.first_place(position, cells[0])}: {quoted(cells[0])} may mean that the row is not owed"
        )
        raise doubt(f"{message}; {either(choices)}", choices)


def _reject_unclear(table: Table, key: str, *, has_rest: bool) -> None:
    states = {cell: state_of(cell) for cell in table.distinct(key)}
    unknown = [cell for cell, state in states.items() if state == "unknown"]
    if table.is_vouched_for(key, unknown):
        unknown = []
    if unknown and len(states) == 1 and None not in table.columns[key]:
        message = f"every row has the status {quoted(unknown[0])}, which was taken to be open"
        table.warnings.add("status_assumed", message, key)
        return
    everything = table.keeping(key, dict.fromkeys(table.columns[key]), "All of these rows are open")
    faults = {}
    for cell in unknown[:_FEW_KINDS]:
        choices = [table.keeping(key, [cell], negated=True), everything]
        choices += [
            table.keeping(key, [other], negated=True) for other in unknown[:_FEW_KINDS] if other != cell
        ]
        faults[cell] = (f"{quoted(cell)} may be open or not; {either(choices)}", choices)
    faults |= {cell: (f"{quoted(cell)} is no known status", []) for cell in unknown[_FEW_KINDS:]}
    for cell in (cell for cell, state in states.items() if state == "partial" and not has_rest):
        choices = [table.keeping(key, [cell], negated=True), table.ignoring(key)]
        message = f"the line is {quoted(cell)}, and no column says how much is left"
        faults[cell] = (f"{message}; add one, or {either(choices)}", choices)
    for row, status in enumerate(table.columns[key]):
        if status is not None and status in faults:
            message, choices = faults[status]
            table.reject(row, f"{table.place(key, row)}: {message}", choices)
