"""Mends date columns that a spreadsheet has opened in the wrong language.

It turns 1/3/14 into 1 March 2014 or 14 March 2001, and leaves 1/15/14 as text because it can make no such
date of it. The column then mixes true dates with text, and only the lead times show which reading is right.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date
from itertools import combinations, product
from statistics import median

from solver_core.formats.messages import bad_file, quoted
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.table import Table

Dates = Mapping[Cell | None, date]

_WHOLE_YEAR = re.compile(r"\d{4}")
_CENTURY = 2000
# What was written, from the date that a spreadsheet made of it.
_MENDS: tuple[Callable[[date], date], ...] = (
    lambda made: date(made.year, made.day, made.month),
    lambda made: date(_CENTURY + made.day, made.year % 100, made.month),
    lambda made: date(_CENTURY + made.day, made.month, made.year % 100),
)
# A reading wins if its lead times scatter by no more than this share of any other's.
_CLEARLY = 2 / 3
_BEYOND_DOUBT = 0.05
_SEVERAL = 4
_ROWS_COMPARED = 300
_MANY_TEXTS = 10
_MONTHS = 12


def mend_dates(table: Table, dates: Mapping[str, Dates]) -> dict[str, Dates]:
    """The date of each cell, by role, as it was before any garbling. Refuses where that cannot be told.

    Args:
        table: The rows.
        dates: As they were read. The roles go from the earliest event to the latest.
    """
    mended = _mend_mixed(table, dates)
    if mended == dates and len(dates) > 1:
        mended = _mend_swapped(table, dates)
    _warn(table, dates, mended)
    return dict(mended)


def _mend_mixed(table: Table, dates: Mapping[str, Dates]) -> Mapping[str, Dates]:
    readings = {role: [read, *_mended(read)] for role, read in dates.items()}
    suspects = [role for role in dates if len(readings[role]) > 1]
    if not suspects:
        return dates
    doubted = _doubted(table, readings)
    choices = _choices(readings)
    scatters = [_scatter(table, choice, doubted) for choice in choices]
    best, second = sorted(range(len(choices)), key=scatters.__getitem__)[:2]
    if scatters[best] < _CLEARLY * scatters[second] or (best and _is_plainly_garbled(dates, suspects)):
        return choices[best]
    if table.options.date_order:
        return dates
    role = suspects[0]
    cell = next(cell for cell in dates[role] if _differ(readings[role], cell))
    raise bad_file(
        f"{table.first_place(role, cell)}: {quoted(cell)} stands among dates that are written another way, "
        "so a spreadsheet may have swapped its parts. Export it again, or set `date_order` if it is right"
    )


def _mend_swapped(table: Table, dates: Mapping[str, Dates]) -> Mapping[str, Dates]:
    """No text is left where a program has read each date by itself. Then only a strong case counts."""
    readings = {
        role: [read, {cell: _swapped(day) for cell, day in read.items()}] for role, read in dates.items()
    }
    doubted = _doubted(table, readings)
    if len(doubted) < _SEVERAL:
        return dates
    choices = _choices(readings)
    scatters = [_scatter(table, choice, doubted) for choice in choices]
    best = choices[scatters.index(min(scatters))]
    first, *_, last = dates
    negative, still_negative = (
        sum(span < 0 for span in _spans(table, choice, first, last, _thinned(doubted)))
        for choice in (dates, best)
    )
    is_clear = negative > 1 and 2 * still_negative < negative and min(scatters) < _CLEARLY * scatters[0]
    return best if is_clear or min(scatters) < _BEYOND_DOUBT * scatters[0] else dates


def _swapped(day: date) -> date:
    return date(day.year, day.day, day.month) if day.day <= _MONTHS else day


def _doubted(table: Table, readings: Mapping[str, list[Dates]]) -> list[int]:
    """The rows that the readings disagree on."""
    rows = set()
    for role, choices in readings.items():
        cells = {cell for cell in choices[0] if _differ(choices, cell)}
        rows |= {row for row, cell in enumerate(table.columns[role]) if cell in cells}
    return sorted(rows)


def _choices(readings: Mapping[str, list[Dates]]) -> list[dict[str, Dates]]:
    """Every way to read all the columns. The first is as they stand."""
    return [dict(zip(readings, choice, strict=True)) for choice in product(*readings.values())]


def _texts(read: Dates) -> set[Cell | None]:
    """The cells that a spreadsheet may have left alone. Saved as text, its true dates have whole years."""
    loose = {cell for cell in read if cell is not None and spelled(cell).loose}
    if len(loose) < len(read):
        return {*loose}
    return {cell for cell in loose if not _WHOLE_YEAR.search(str(cell))}


def _mended(read: Dates) -> list[Dates]:
    """The other readings of a column that mixes true dates with text. Each must fit every true date."""
    texts = _texts(read)
    made = {cell: day for cell, day in read.items() if cell not in texts}
    readings: list[Dates] = []
    for mend in _MENDS if 0 < len(made) < len(read) else ():
        try:
            reading = {**read, **{cell: mend(day) for cell, day in made.items()}}
        except ValueError:
            continue
        if reading != read and reading not in readings:
            readings.append(reading)
    return readings


def _differ(readings: list[Dates], cell: Cell | None) -> bool:
    return len({reading.get(cell) for reading in readings}) > 1


def _is_plainly_garbled(dates: Mapping[str, Dates], suspects: list[str]) -> bool:
    """Whether many cells stayed text, and only those whose day can be no month."""
    texts = [dates[role][cell] for role in suspects for cell in _texts(dates[role])]
    return len(texts) >= _MANY_TEXTS and all(day.day > _MONTHS for day in texts)


def _scatter(table: Table, dates: Mapping[str, Dates], doubted: list[int]) -> float:
    """How far the doubted rows' spans between dates lie from the usual ones. A lone column has no spans."""
    usual_rows = _thinned(list(range(len(table.numbers))))
    pairs: list[tuple[str | None, str]] = list(combinations(dates, 2)) or [(None, next(iter(dates)))]
    total = 0.0
    for start, end in pairs:
        usual = _spans(table, dates, start, end, usual_rows)
        middle = max(median(usual), 0) if usual else 0
        total += sum(abs(span - middle) for span in _spans(table, dates, start, end, _thinned(doubted)))
    return total


def _thinned(rows: list[int]) -> list[int]:
    return rows[:: len(rows) // _ROWS_COMPARED + 1]


def _spans(
    table: Table, dates: Mapping[str, Dates], start: str | None, end: str, rows: list[int]
) -> list[int]:
    spans = []
    for index in rows:
        first = dates[start].get(table.columns[start][index]) if start else date.min
        last = dates[end].get(table.columns[end][index])
        if first and last:
            spans.append((last - first).days)
    return spans


def _warn(table: Table, read: Mapping[str, Dates], mended: Mapping[str, Dates]) -> None:
    for role, dates in mended.items():
        if changed := [cell for cell, day in dates.items() if day != read[role][cell]]:
            reading = f"{quoted(changed[0])} was read as {dates[changed[0]]}"
            cause = f"a spreadsheet has swapped the parts of {len(changed):,} dates in that column"
            table.warnings.add(
                "dates_mended", f"{table.first_place(role, changed[0])}: {reading}; {cause}", role
            )
