"""The headers of a sheet that has a column for each period."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from solver_core.formats.demand.period_labels import YEARS, Hint, hint_of, read_label
from solver_core.formats.sheets.date_spellings import is_serial, spelled, without_year
from solver_core.formats.sheets.headers import Headings
from solver_core.formats.sheets.headings import Heading, heading
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.words import means, mentions

_MEASURES = ("demand", "demand_guess", "no_demand", "qualifier", "open_quantity", "orders", "measure_letters")
_YEAR = re.compile(r"(?<![\d./-])(\d{4})(?![\d./-])")
_RANGE = re.compile(r"(.{5,30}?) ?(?:[-\u2013]| to | bis | au | al | t/m ) ?(.{5,30})")
_FINENESS = {"quarter": 0, "month": 1, None: 2, "period": 2, "week": 3, "day": 4, "workday": 4}
_DATE = 5
_LONGEST_MEASURE = 4
_BARE_RUN = 3


class Stamp(NamedTuple):
    """A cell that tells a time, with the year that stands beside it and what its header says."""

    cell: Cell
    year: int | None
    hint: Hint

    @property
    def has_year(self) -> bool:
        label = read_label(self.cell, self.hint)
        return self.year is not None or (label.year is not None if label else not without_year(self.cell))


class PeriodColumn(NamedTuple):
    """`measure` is what else its header says, such as "Forecast"."""

    stamp: Stamp
    measure: str


def period_stamps(headings: Headings) -> dict[int, Stamp]:
    """For `Layout.period_columns`."""
    return {position: column.stamp for position, column in period_columns(headings).items()}


def period_columns(headings: Headings) -> dict[int, PeriodColumn]:
    """The columns that each stand for a period. There are none in what looks more like a row of data."""
    found = {at: column for at, title in headings.items() if (column := _period_column(title))}
    bare = {at: int(cell_text(column.stamp.cell)) for at, column in found.items() if _is_bare(column.stamp)}
    if not _counts_on(list(bare.values())):
        found = {at: column for at, column in found.items() if at not in bare}
    others = [title for at, title in headings.items() if at not in found and title.parts]
    if any(
        is_number(title.parts[-1]) and not _YEAR.fullmatch(cell_text(title.parts[-1])) for title in others
    ):
        return {}
    is_labelled = any(title.means("item", "item_name", "item_guess") for title in others)
    return found if len({column.stamp for column in found.values()}) > 1 or is_labelled else {}


def _is_bare(stamp: Stamp) -> bool:
    text = cell_text(stamp.cell)
    return text.isdecimal() and len(text) <= 3 and stamp.year is None and stamp.hint.unit is None


def _counts_on(numbers: list[int]) -> bool:
    steps = [
        later == earlier + 1 or (later == 1 and earlier in (12, 52, 53))
        for earlier, later in pairwise(numbers)
    ]
    return all(steps) and (len(numbers) >= _BARE_RUN or numbers == [1, 2])


@lru_cache(maxsize=2**12)
def _period_column(column: Heading) -> PeriodColumn | None:
    """Of the times in a header's rows, the finest counts. "2027" above "Jan" gives it a year."""
    times: list[Cell] = []
    remarks: list[str] = []
    hint = Hint()
    year = None
    for part in column.parts:
        text = " ".join(cell_text(part).split())
        if mentions(text, "summary") and not means(text, "demand"):
            if part is column.parts[-1] or not times:
                return None
        elif means(text, "weekday", "column_labels"):
            continue
        elif means(text, "thousands", "hundreds") and not text.isdecimal():
            remarks.append(text)
        elif stated := _year_in(text):
            year = stated
        elif split := next(_splits(part), None):
            times.append(split[0])
            remarks.append(split[1])
        elif means(text, "period_column", "week_ending", "plain_date", "due_date"):
            hint = hint_of(heading((text,)))
        else:
            remarks.append(text)
    if not times or (year and _year_in(cell_text(column.parts[-1])) and not any(map(_is_a_label, times))):
        return None
    finest = max(reversed(times), key=_fineness)
    labels = [label for time in times if (label := read_label(time, Hint()))]
    if _fineness(finest) == _DATE and any(label.unit == "week" for label in labels):
        hint = hint._replace(unit="week")
    if any(means(remark, "week_ending") for remark in remarks):
        hint = Hint("week", is_ending=True)
    if any(means(remark, "period_start") for remark in remarks):
        hint = hint._replace(is_starting=True)
    year = year or next(
        (label.year for label in labels if label.year and label != read_label(finest, Hint())), None
    )
    measure = " ".join(
        remark for remark in remarks if remark and not means(remark, "week_ending", "plain_date")
    )
    return PeriodColumn(Stamp(finest, year, hint), measure)


def _year_in(text: str) -> int | None:
    """The year of "2027" or "Forecast 2027"."""
    year = _YEAR.search(text)
    rest = _YEAR.sub("", text).strip()
    is_alone = not rest or means(rest, "year", "demand", "demand_guess", "plan")
    return int(year[1]) if year and int(year[1]) in YEARS and is_alone else None


def _splits(part: Cell) -> Iterator[tuple[Cell, str]]:
    """The ways to cut a cell into a time and a remark, as in "Forecast Jan 27" or "W3 (18 Jan)"."""
    if _is_a_time(part):
        yield part, ""
    if not isinstance(part, str):
        return
    words = re.sub(r"[_()\[\]]", " ", part).split()
    if " ".join(words) != part and _is_a_time(" ".join(words)):
        yield " ".join(words), ""
    if (span := _RANGE.fullmatch(" ".join(words))) and spelled(span[1]).days and spelled(span[2]).days:
        yield span[1], ""
    for cut in range(1, min(len(words), _LONGEST_MEASURE + 1)):
        for rest, time in ((words[:cut], words[cut:]), (words[-cut:], words[:-cut])):
            remark = " ".join(rest)
            text = " ".join(time)
            is_known = means(remark, *_MEASURES, "week_ending", "plain_date", "weekday", "plan")
            if is_known and not (text.isdecimal() and len(text) < 6) and _is_a_time(text):
                yield text, "" if means(remark, "weekday") else remark
    for cut in range(1, min(len(words), _LONGEST_MEASURE)):
        label = read_label(" ".join(words[:cut]), Hint())
        day = " ".join(words[cut:])
        if label and label.unit == "week" and (spelled(day).days or without_year(day)):
            yield day if spelled(day).days else " ".join(words[:cut]), ""


def _is_a_label(cell: Cell) -> bool:
    return read_label(cell, Hint()) is not None


def _is_a_time(cell: Cell) -> bool:
    label = read_label(cell, Hint())
    if label and label.unit is None and label.year is None:
        return label.number < 1_000
    return bool(label or spelled(cell).days or without_year(cell) or is_serial(cell))


def _fineness(cell: Cell) -> int:
    label = read_label(cell, Hint())
    if label is None and without_year(cell):
        return _FINENESS["week"] - 1
    return _FINENESS[label.unit] if label else _DATE
