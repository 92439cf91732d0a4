"""The columns of a demand sheet."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from solver_core.formats.demand.period_columns import period_stamps
from solver_core.formats.demand.period_labels import hint_of
from solver_core.formats.demand.row_times import WEEKS_IN_A_MONTH
from solver_core.formats.items.roles import FIGURE_ROLES, LABEL_ROLES, counting
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.contents import Cells, holding, is_date, mostly, passing, sample
from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Layout, Role
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.item_column import determines, item_role
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import cell_text
from solver_core.formats.sheets.statuses import STATUS_ROLES, state_of
from solver_core.formats.words import means

_DEMAND = ("demand", "demand_guess", "open_quantity", "bare_open", "stock_quantity")
_DATES = ("due_date", "plain_date", "week_ending", "entry_date", "row_labels")


def _the_demand(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """A column that is empty, or in money, gives way to any other."""
    counted = counting(groups, headings, columns)
    filled = [[at for at in group if at in columns] for group in counted]
    return filled if any(filled) else counted if any(counted) else groups


def _the_finest(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """Of a quarter, a month and a week, the week. A week of the month tells nothing alone."""
    positions = [
        at for at in groups[0] if not mostly(columns.get(at, ()), lambda cell: means(cell, "weekday"))
    ]
    positions = [at for at in positions if hint_of(headings[at]).unit != "quarter"] or positions
    units = {at: hint_of(headings[at]).unit for at in positions}
    if set(units.values()) == {"day", "month"} and any(title.means("year") for title in headings.values()):
        return [[at for at in positions if units[at] == "day"]]
    if len(positions) < 2 or not set(units.values()) <= {"week", "month", "quarter"}:
        return [positions or groups[0], *groups[1:]]
    finest = next(unit for unit in ("week", "month", "quarter") if unit in units.values())
    fine = [at for at in positions if units[at] == finest]
    for coarse in (at for at in positions if at not in fine and at in columns and fine[0] in columns):
        pairs = set(zip(columns[fine[0]], columns[coarse], strict=True))
        if len(pairs) > len(sample(columns[fine[0]])) <= WEEKS_IN_A_MONTH:
            return groups
    return [fine, [at for at in positions if at not in fine]]


def _when_needed(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """A promised day gives way to the one asked for, and an order's entry to the week in which it is due."""
    asked = [at for at in groups[0] if not headings[at].mentions("seller_gave")]
    if asked:
        groups = [asked, [at for at in groups[0] if at not in asked], *groups[1:]]
    periods = [at for at, heading in headings.items() if heading.means("period_column")]
    times = periods[:1] or [at for at in chain(*groups) if headings[at].means("plain_date", "week_ending")]

    def is_due(position: int) -> bool:
        title = headings[position]
        if periods and title.means("entry_date", "row_labels"):
            return False
        return not any(is_a_snapshot(title, columns.get(position, ()), columns.get(at, ())) for at in times)

    return [list(filter(is_due, group)) for group in groups]


def is_a_snapshot(heading: Heading, days: Cells, periods: Sequence[Hashable]) -> bool:
    """A "Forecast Date" that stands beside several periods is the day on which the forecast was made."""
    is_called_so = heading.mentions("forecast") and heading.mentions("date")
    return is_called_so and len(days) == len(periods) and not determines(days, periods)


def _has_times_in_rows(headings: Headings, found: Mapping[str, Candidates]) -> bool:
    """A pivot's "Row Labels" may hold the times, unless its columns do."""
    surest = [headings[found[role][0][0]] for role in ("date", "period") if role in found]
    return not all(title.means("row_labels") for title in surest) or not period_stamps(headings)


def _is_a_status(heading: Heading, cells: Cells) -> bool:
    """A "State" may be Texas."""
    return any(state_of(cell) != "unknown" for cell in sample(cells)) or not heading.means(
        "state_of_a_country"
    )


def _is_a_flag(heading: Heading, cells: Cells) -> bool:
    """Under "Cancelled" may stand a quantity or a share, as well as a mark."""
    is_a_code = not heading.means("status_cancelled", "status_closed", "delivered")
    is_a_mark = not _are_quantities(cells) or is_a_code or _is_a_tick(heading, cells)
    return is_a_mark and not heading.mentions("percent")


def _are_quantities(cells: Cells) -> bool:
    return mostly((cell for cell in cells if cell != "-"), is_number)


def _is_a_tick(heading: Heading, cells: Cells) -> bool:
    """Such as "Cancelled" with only 0 and 1 under it."""
    is_binary = {cell_text(cell) for cell in sample(cells)} <= {"0", "1", "-1"}
    return is_binary and heading.means("cancelled_flag", "closed_flag")


def _is_a_quantity(heading: Heading, cells: Cells) -> bool:
    if _is_a_tick(heading, cells) or heading.mentions("currency") or heading.mentions("percent"):
        return False
    return _are_quantities(cells) or (bool(cells) and heading.mentions("quantity"))


_quantities = passing(_is_a_quantity)
_flags = passing(_is_a_flag)
LINE_FIGURES = {
    "open": Role("quantity still open", ("open_quantity", "bare_open"), narrow=_quantities),
    "delivered": Role("quantity delivered", ("delivered_quantity", "delivered"), narrow=_quantities),
    "cancelled": Role("quantity cancelled", ("cancelled_quantity", "status_cancelled"), narrow=_quantities),
    "factor": Role("conversion to the stock's unit", ("conversion_factor",), narrow=holding(is_number)),
    "stock_quantity": Role("quantity in the stock's unit", ("stock_quantity",), narrow=_quantities),
}
ITEM_FIGURES = {**FIGURE_ROLES, "scheduled_receipts": Role("scheduled receipts", ("scheduled_receipts",))}


def demand_layout(options: DemandOptions, *, has_calendar: bool = True) -> Layout:
    """The columns of a demand sheet. With a calendar, a column of dates wins over one of periods."""
    roles = {
        "item": item_role(options.item_column),
        "period": Role(
            "period", ("period_column",), "period_column", options.period_column, narrow=_the_finest
        ),
        "date": Role("date", _DATES, "date_column", options.date_column, narrow=_when_needed),
        "demand": Role("demand", _DEMAND, "demand_column", options.demand_column, narrow=_the_demand),
        "year": Role("year", ("year", "fiscal_year")),
        **LINE_FIGURES,
        "status": replace(STATUS_ROLES["status"], narrow=passing(_is_a_status)),
        "cancelled_flag": replace(STATUS_ROLES["cancelled_flag"], narrow=_flags),
        "closed_flag": replace(
            STATUS_ROLES["closed_flag"], meanings=("closed_flag", "delivered"), narrow=_flags
        ),
        "delivered_on": Role("day of the delivery", ("delivered_date",), narrow=holding(is_date)),
        **ITEM_FIGURES,
        **LABEL_ROLES,
        "stock_unit": Role("stock's unit", ("stock_unit",)),
    }
    by_date = options.date_column or (has_calendar and not options.period_column)
    times = ["date", "period"] if by_date else ["period", "date"]
    is_long = options.date_column or options.period_column
    return Layout(
        roles,
        [["demand"], times],
        period_columns=None if is_long else period_stamps,
        other_tables=("supply", "other_table"),
        says_enough=_has_times_in_rows,
    )
