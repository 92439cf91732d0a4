"""What lies before the calendar's start: an overdue order is due at once, and a forecast is over."""

from collections.abc import Mapping

from solver_core.formats.demand.spans import PAST
from solver_core.formats.demand.timeline import Timeline, time_role
from solver_core.formats.messages import Choice, doubt, either, quoted
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.headings import heading
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.table import Key, Table

_DUE = Choice(option="past", value="due", label="It is overdue, and due at once")
_DROP = Choice(option="past", value="drop", label="It is over, and can be left out")
PAST_CHOICES = [_DUE, _DROP]


def is_forecast(table: Table) -> bool:
    """Whether the header of a long sheet's quantities says so."""
    title = table.heading("demand")
    return title.mentions("forecast") or title.means("forecast_quantity")


def has_order_lines(table: Table) -> bool:
    """Whether its columns are those of orders."""
    has_progress = any(
        map(table.keys, ("open", "delivered", "cancelled", "status", "closed_flag", "cancelled_flag"))
    )
    return has_progress or table.has_heading("order_number")


def overdue_rows(table: Table, timeline: Timeline, quantities: Numbers, options: DemandOptions) -> set[int]:
    """The rows of a long sheet whose past is still owed. It refuses a sheet that does not tell."""
    late = {bucket for bucket, shares in timeline.shares.items() if PAST in shares}
    rows = [row for row, bucket in enumerate(timeline.buckets) if bucket in late and quantities[row]]
    if not rows or not timeline.calendar:
        return set()
    role = time_role(table)
    usual = options.past or _usual_past(table, timeline, rows[0])
    forecasts = set() if options.past else _forecast_rows(table)
    if usual is None and not forecasts:
        about = f"{table.place(role, rows[0])}: {quoted(table.columns[role][rows[0]])}"
        message = f"{about} lies before {_start(timeline)}, and may be owed or over"
        raise doubt(f"{message}; {either(PAST_CHOICES)}", PAST_CHOICES)
    owed = set(rows) - forecasts if usual != "drop" or forecasts else set()
    for row in rows:
        about = f"{table.place(role, row)}: {quoted(table.columns[role][row])}"
        _warn(table, timeline, timeline.buckets[row], about, is_owed=row in owed)
    return owed


def _usual_past(table: Table, timeline: Timeline, row: int) -> str | None:
    when = table.heading(time_role(table))
    quantity = table.heading("demand")
    if is_forecast(table) or when.mentions("forecast"):
        return "drop"
    if when.means("entry_date") and not any(map(table.keys, ("open", "delivered", "status"))):
        return None
    if has_order_lines(table) or when.means("due_date", "due_period") or quantity.means("ordered_quantity"):
        return "due"
    is_a_bucket = timeline.spans[timeline.buckets[row]].unit != "day" or time_role(table) == "period"
    return (
        "drop" if is_a_bucket or when.means("period_start", "week_ending") or quantity.means("sold") else None
    )


def _forecast_rows(table: Table) -> set[int]:
    """Where a column tells forecasts from orders."""
    for position, title in table.headings.items():
        if position in table.cells and title.means("line_kind", "measure", "status"):
            kinds = {cell for cell in table.distinct(position) if heading((cell,)).means("forecast")}
            if kinds:
                return set(table.rows_with(position, kinds))
    return set()


def overdue_columns_of(
    table: Table, timeline: Timeline, quantities: Mapping[Key, Numbers], options: DemandOptions
) -> set[int]:
    """The columns of a wide sheet whose past is still owed."""
    late = [at for at, shares in timeline.shares.items() if PAST in shares and at in quantities]
    if not late or not timeline.calendar:
        return set()
    is_owed = options.past == "due"
    for position in late:
        _warn(table, timeline, position, table.header_place(position), is_owed=is_owed)
    return set(late) if is_owed else set()


def _start(timeline: Timeline) -> str:
    assert timeline.calendar
    return f"`calendar.start`, {timeline.calendar.start}"


def _warn(table: Table, timeline: Timeline, bucket: int, about: str, *, is_owed: bool) -> None:
    is_whole = len(timeline.shares[bucket]) == 1
    lies = f"{about} lies {'' if is_whole else 'partly '}before {_start(timeline)}"
    if is_owed:
        table.warnings.add("overdue", f"{lies}, and is overdue, so it is due at once; `past` changes that")
    else:
        what = "it was" if is_whole else "the share of those days was"
        table.warnings.add("past_dropped", f"{lies}, so {what} dropped as past; `past` changes that", what)


def all_is_past(table: Table, timeline: Timeline, key: Key) -> Exception:
    message = f"all of the demand lies before {_start(timeline)}"
    return doubt(
        f"{table.header_place(key)}: {message}; start earlier, give the `year`, or {either([_DUE])}", [_DUE]
    )
