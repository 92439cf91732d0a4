"""The time of each row of a long sheet, with what the columns beside it add: a year, a length, a last day."""

import re
from collections.abc import Hashable, Sequence

from solver_core.formats.demand.period_columns import Stamp
from solver_core.formats.demand.period_labels import Hint, Unit, full_year, hint_of, read_label, unit_called
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.contents import is_date, mostly, sample
from solver_core.formats.sheets.date_spellings import without_time, without_year
from solver_core.formats.sheets.dates import spell_out_packed_dates
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table

WEEKS_IN_A_MONTH = 6


def stamps_of_rows(table: Table, role: str) -> tuple[list[Stamp], list[int]]:
    """The different stamps in the file's order, and the index of each row's. A row with no time has -1."""
    hint = hint_of(table.heading(role))
    if has_fiscal_years(table):
        hint = hint._replace(is_fiscal=True)
    if hint.unit == "day" and "year" in table.columns:
        _join_day_and_month(table, role)
    table.columns[role][:] = map(without_time, table.columns[role])
    nothing = [None] * len(table.numbers)
    spell_out_packed_dates(table, role, table.options.date_order)
    needs_years = role == "period" or mostly(table.columns[role], without_year)
    years = years_of_rows(table) if needs_years else nothing
    months = _months_of_weeks(table, role) if hint.unit == "week" else {}
    units = _units_of_rows(table) or nothing
    written = list(zip(table.columns[role], years, units, _ends(table, role) or nothing, strict=True))
    stamps = {
        (cell, year, unit, until): Stamp(
            cell, year, hint._replace(unit=unit or hint.unit), months.get(cell), until
        )
        for cell, year, unit, until in dict.fromkeys(written)
        if cell is not None
    }
    indices: dict[Hashable, int] = {own: index for index, own in enumerate(stamps)}
    return list(stamps.values()), [indices.get(own, -1) for own in written]


def month_columns(table: Table) -> list[int]:
    """The columns of months that were not taken as the period."""
    return [at for at in table.unread() if table.headings[at].means("month", "year_and_month")]


def _months_of_weeks(table: Table, role: str) -> dict[Cell | None, int]:
    """The month beside each week, where there are so few that they may be the weeks of a month."""
    months = month_columns(table)
    weeks = [read_label(cell, Hint("week")) for cell in sample(table.columns[role])]
    if not months or not all(week and week.number <= WEEKS_IN_A_MONTH for week in weeks):
        return {}
    beside = dict(zip(table.columns[role], table.cells[months[0]], strict=True))
    labels = {week: read_label(month, Hint("month")) for week, month in beside.items() if month}
    return {week: label.number for week, label in labels.items() if label}


def _units_of_rows(table: Table) -> list[Unit | None] | None:
    """From a column that says of each row whether it is for a day, a week or a month."""
    for position in (at for at in table.unread() if table.headings[at].means("period_kind")):
        units = {cell: unit_called(cell) for cell in table.distinct(position)}
        if all(units.values()):
            table.use(position, "length of the period")
            return [None if cell is None else units[cell] for cell in table.cells[position]]
    return None


def _ends(table: Table, role: str) -> list[Cell | None] | None:
    """The last day of each row, beside a column of first days. A works order needs its parts at its start."""
    is_a_start = table.heading(role).means("period_start") or table.layout.roles[role].named
    for position in table.unread() if is_a_start and not table.has_heading("order_number") else ():
        if table.headings[position].means("period_end") and mostly(table.cells[position], is_date):
            table.use(position, "last day")
            return list(map(without_time, table.cells[position]))
    return None


def _join_day_and_month(table: Table, role: str) -> None:
    """Makes dates of the columns Year, Month and Day."""
    position = next((at for at in table.unread() if table.headings[at].means("month")), None)
    if position is not None:
        table.use(position, "month")
        labels = {cell: read_label(cell, Hint("month")) for cell in table.distinct(position)}
        months = {cell: label.number for cell, label in labels.items() if label}
        rows = zip(years_of_rows(table), table.cells[position], table.columns[role], strict=True)
        days = [f"{year}-{months.get(month or '', '?')}-{cell_text(day)}" for year, month, day in rows]
        table.columns[role][:] = days


def has_fiscal_years(table: Table) -> bool:
    if "year" not in table.columns:
        return False
    are_marked = any(text.upper().startswith("FY") for text in table.texts("year"))
    return are_marked or table.heading("year").means("fiscal_year")


def years_of_rows(table: Table) -> Sequence[int | None]:
    """Each row's year, from a column of them."""
    if "year" not in table.columns:
        return [None] * len(table.numbers)
    years: dict[Cell | None, int | None] = {}
    for cell in table.distinct("year"):
        digits = re.fullmatch(r"(?i)(?:[fc]y ?)?(\d\d|\d[.,]?\d{3})(?:[.,]0+)?", cell_text(cell))
        years[cell] = full_year(re.sub(r"\D", "", digits[1])) if digits else None
    if len(years) > 1:
        faults = {cell: f"expected a year, not {quoted(cell)}" for cell, year in years.items() if not year}
        table.reject_cells("year", faults | {None: "is empty; expected a year"})
    only = next(iter(years.values())) if len(years) == 1 else None
    return [years.get(cell, only) for cell in table.columns["year"]]
