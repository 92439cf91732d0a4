"""Which of a wide sheet's columns hold the demand."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import islice, pairwise

from solver_core.formats.demand.past import PAST_CHOICES
from solver_core.formats.demand.period_columns import PeriodColumn, period_columns
from solver_core.formats.demand.period_labels import Hint, read_label
from solver_core.formats.demand.row_times import has_fiscal_years, years_of_rows
from solver_core.formats.demand.spans import Span
from solver_core.formats.demand.timeline import Timeline
from solver_core.formats.items.roles import STOCK_MEANINGS
from solver_core.formats.messages import Choice, bad_file, doubt, either, listed
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.contents import mostly
from solver_core.formats.sheets.headings import Heading, heading
from solver_core.formats.sheets.number_spellings import is_number, readings
from solver_core.formats.sheets.numbers import Numbers
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.sheets.totals import is_the_sum
from solver_core.formats.words import means, spelling
from solver_core.problem.fields import refusal

_ROWS_COMPARED = 200
_WEEK = 7
_MOST_YEARS = 10
_SHORTEST_RUN = 3
# After this many months in a row, a gap is no month that a pivot left out.
_SURE_RUN = 4


def demand_columns(table: Table, named: str | None) -> dict[int, PeriodColumn]:
    """The period columns that hold demand. `named` is the caller's choice, such as "Forecast"."""
    columns = period_columns(table.layout.wanted(table.headings))
    columns = {position: columns[position] for position in table.found.header.periods if position in columns}
    for key, position in list(table.positions.items()):
        if position in columns and not table.layout.roles[key.partition("#")[0]].named:
            table.unassign(key)
    _refuse_strays(table, columns)
    by_measure: dict[str, dict[int, PeriodColumn]] = defaultdict(dict)
    for position, column in columns.items():
        by_measure[column.measure][position] = column
    measures = _chosen_measures(table, by_measure, named)
    _refuse_dated_stock(table, by_measure)
    return {position: column for position, column in columns.items() if column.measure in measures}


def _chosen_measures(
    table: Table, by_measure: Mapping[str, Mapping[int, PeriodColumn]], named: str | None
) -> list[str]:
    if named:
        chosen = [measure for measure in by_measure if spelling(named) in heading((measure,)).spellings]
        if not chosen:
            held = listed(filter(None, by_measure)) or "nothing but the demand"
            raise refusal("demand_column", f"the columns of the periods hold {held}")
        return chosen
    possible = [measure for measure in by_measure if not _is_no_demand(measure)]
    stamps = [{column.stamp for column in by_measure[measure].values()} for measure in possible]
    if possible and sum(map(len, stamps)) == len(set().union(*stamps)):
        return possible
    offered = [measure for measure in possible or by_measure if measure]
    choices = [Choice(option="demand_column", value=name, label=f"The demand is {name}") for name in offered]
    place = table.header_place(next(iter(by_measure[offered[-1]])))
    raise doubt(f"{place}: the periods have columns for {listed(by_measure)}; {either(choices)}", choices)


def _refuse_dated_stock(table: Table, by_measure: Mapping[str, Mapping[int, PeriodColumn]]) -> None:
    """A lone column such as "Stock 31.12.2026" may be what is on hand."""
    for measure, columns in by_measure.items():
        position = min(columns)
        is_stock = len(columns) == 1 and heading((measure,)).means(*STOCK_MEANINGS)
        if is_stock and "initial_stock" not in table.columns and position in table.unread():
            choices = [table.naming("initial_stock", position), table.ignoring(position)]
            raise doubt(
                f"{table.header_place(position)} may be the stock on hand; {either(choices)}", choices
            )


def _is_no_demand(measure: str) -> bool:
    column = heading((measure,))
    return column.means("no_demand", "actual_letters") or any(
        map(column.mentions, ("money", "currency", "percent"))
    )


def with_years(table: Table, columns: Mapping[int, PeriodColumn]) -> dict[int, PeriodColumn]:
    """For a sheet with a row for each item and year: gives each year its own columns."""
    if any(column.stamp.has_year for column in columns.values()):
        table.unassign("year")
        return dict(columns)
    years = years_of_rows(table)
    if not any(years):
        return dict(columns)
    first, *later = sorted(set(filter(None, years)))
    if len(later) > _MOST_YEARS:
        raise bad_file(
            f"{table.header_place('year')} holds {len(later) + 1} years; choose some with `keep_rows`"
        )
    is_fiscal = has_fiscal_years(table)
    unfolded = {}
    for year in (*later, first):
        for position, column in columns.items():
            cells = [
                cell if own == year else None for cell, own in zip(table.column(position), years, strict=True)
            ]
            own = position if year == first else table.add_copy(position)
            table.cells[own] = cells
            hint = column.stamp.hint._replace(is_fiscal=is_fiscal)
            unfolded[own] = column._replace(stamp=column.stamp._replace(year=year, hint=hint))
    return dict(sorted(unfolded.items()))


def overdue_columns(table: Table, options: DemandOptions) -> list[int]:
    """The columns with what was due before the first period. One such as "Prior" is asked about."""
    wanted = table.layout.wanted(table.headings)
    called = (at for at in wanted if at not in table.found.header.periods and wanted[at].means("overdue"))
    positions = [
        at for at in called if at < table.found.header.periods[0] or mostly(table.column(at), is_number)
    ]
    for position in (at for at in table.unread() if _is_earlier(table.headings[at])):
        if mostly(table.cells[position], is_number):
            if not options.past:
                message = f"{table.header_place(position)} may be owed or over"
                raise doubt(f"{message}; {either(PAST_CHOICES)}", PAST_CHOICES)
            positions.append(position)
    for position in positions:
        table.use(position, "past demand, not read" if options.past == "drop" else "overdue demand")
    return positions


def _is_earlier(title: Heading) -> bool:
    """Such as "Prior", or a pivot's "<04/01/2027"."""
    own = heading(title.parts[-1:])
    return (own.means("earlier") or own.title.startswith("<")) and not title.mentions("no_demand")


def _refuse_strays(table: Table, columns: Mapping[int, PeriodColumn]) -> None:
    """A column of numbers among the periods is most likely one whose header has a slip."""
    first = min(columns)
    last = max(columns)
    for position in table.unread():
        title = table.headings[position]
        if (
            position in columns
            or not first - 1 <= position <= last + 1
            or not mostly(table.cells[position], is_number)
        ):
            continue
        own = heading(title.parts[-1:])
        is_known = title.mentions("summary") or own.means(
            "overdue", "no_demand", "line_detail", "any_heading"
        )
        if (
            is_known
            or _is_earlier(title)
            or _is_no_demand(own.title)
            or re.fullmatch(r"(?i)(fy|cy)? ?(20)?\d\d", own.title)
            or title.mentions("year")
        ):
            continue
        is_timely = re.search(r"\d", own.title) or any(
            own.mentions(unit) for unit in ("week", "month", "period")
        )
        if first < position < last or (is_timely and not means(own.title, "cover")):
            choices = [table.ignoring(position)]
            message = f"{table.header_place(position)} stands among the periods, and is none that can be read"
            raise doubt(f"{message}; write it as the others are, or {either(choices)}", choices)


def settle_factor(table: Table) -> None:
    """Beside a forecast, a factor may convert its quantities, or only tell how they were worked out."""
    if "factor" not in table.columns or table.layout.roles["factor"].named:
        return
    if any(set(readings(cell).values()) - {0, 1} for cell in table.distinct("factor")):
        choices = [table.naming("factor", "factor"), table.ignoring("factor")]
        message = f"{table.header_place('factor')} may convert each row to the stock's unit"
        raise doubt(f"{message}; {either(choices)}", choices)
    table.unassign("factor")


def refuse_false_periods(table: Table, columns: Mapping[int, PeriodColumn], timeline: Timeline) -> None:
    """Asks about a first or last column that is out of step. "Set", "List" and "M3" also read as months."""
    positions = sorted(timeline.shares)
    if len(positions) < _SHORTEST_RUN:
        return
    steps = [
        min(timeline.shares[later]) - max(timeline.shares[earlier]) for earlier, later in pairwise(positions)
    ]
    labels = {at: read_label(columns[at].stamp.cell, Hint()) for at in positions}
    kinds = {at: label and (label.unit, label.is_named) for at, label in labels.items()}
    for position, step, rest in ((positions[0], steps[0], steps[1:]), (positions[-1], steps[-1], steps[:-1])):
        label = labels[position]
        if not label or columns[position].stamp.has_year or step in (0, 1) or not set(rest) <= {0, 1}:
            continue
        # Weeks may end some days before the month that follows them.
        is_unlike = list(kinds.values()).count(kinds[position]) == 1
        if (is_unlike and step != 2) or (label.is_named and (step < 0 or len(rest) >= _SURE_RUN)):
            choices = [table.ignoring(position)]
            message = f"{table.header_place(position)} is out of step with the other periods"
            raise doubt(f"{message}; write its year, or {either(choices)}", choices)


def subtotal_columns(table: Table, spans: Mapping[int, Span], numbers: Mapping[Key, Numbers]) -> list[int]:
    """The months or quarters that only add up the shorter periods beside them."""
    lengths = {position: (span.stop - span.first).days for position, span in spans.items()}
    subtotals: list[int] = []
    for position in sorted(
        (at for at in spans if spans[at].unit in ("month", "quarter")), key=lengths.__getitem__
    ):
        whole = spans[position]
        shorter = [at for at in spans if spans[at].unit != whole.unit and lengths[at] < lengths[position]]
        overlaps = {
            at: (min(spans[at].stop, whole.stop) - max(spans[at].first, whole.first)).days for at in shorter
        }
        parts = [at for at, days in overlaps.items() if days > 0 and at not in subtotals]
        runs = [parts, parts[1:], parts[:-1], parts[1:-1]]
        if any(run and _adds_up(numbers[position], [numbers[at] for at in run]) for run in runs):
            subtotals.append(position)
        elif sum(overlaps[at] for at in parts) >= _WEEK:
            choices = [table.ignoring(position)]
            message = (
                f"{table.header_place(position)} covers {table.header_place(parts[0])}, and is not the sum"
            )
            raise doubt(f"{message} of such columns; {either(choices)}", choices)
    return subtotals


def _adds_up(total: Numbers, parts: list[Numbers]) -> bool:
    rows = islice(zip(total, *parts, strict=True), _ROWS_COMPARED)
    return all(is_the_sum(whole, own) for whole, *own in rows)
