"""The headers of a sheet that has a column for each period."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from solver_core.formats.demand.period_labels import MOST_IN_A_YEAR, YEARS, Hint, Label, hint_of, read_label
from solver_core.formats.sheets.date_spellings import is_serial, spelled, without_year
from solver_core.formats.sheets.headers import Headings
from solver_core.formats.sheets.headings import Heading, heading, without_prefix
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.words import means, mentions

_MEASURES = (
    *("demand", "demand_guess", "no_demand", "qualifier", "open_quantity", "orders", "measure_letters"),
    *("week_ending", "plain_date", "weekday", "plan"),
)
_ITEMS = ("item", "item_name", "item_guess")
_FISCAL_YEAR = re.compile(r"(?i)(?<![a-z])FY ?'?(?:20)?\d\d(?:/\d\d)?(?!\d)")
_SHORT_YEAR = re.compile(r"(\d\d?)[./-]([2-4]\d)")
_TWO_YEARS = re.compile(r"20(\d\d)[/-](?:20)?(\d\d)")
_YEAR = re.compile(r"(?<![\d./-])(\d{4})(?![\d./-])")
_DASH = re.compile(r" ?[-\u2013] ?| (?:to|bis|au|al|t/m) ")
_PERCENTILE = re.compile(r"P\d\d?")
_FINENESS = {"quarter": 0, "month": 1, None: 2, "period": 2, "week": 3, "day": 4, "workday": 4}
_DATE = 5
_LONGEST_MEASURE = 4
_BARE_RUN = 3
# Two dates, and the dash between them.
_MOST_DASHES = 5


class Stamp(NamedTuple):
    """A cell that tells a time, with what stands beside it and what its header says.

    Attributes:
        month: The month above a column that is shorter than one.
        until: The last day, if the cell starts a range of days.
    """

    cell: Cell
    year: int | None
    hint: Hint
    month: int | None = None
    until: Cell | None = None

    @property
    def has_year(self) -> bool:
        label = read_label(self.cell, self.hint)
        return self.year is not None or (label.year is not None if label else not without_year(self.cell))


class _Split(NamedTuple):
    time: Cell
    remark: str = ""
    until: Cell | None = None


class PeriodColumn(NamedTuple):
    """`measure` is what else its header says, such as "Forecast"."""

    stamp: Stamp
    measure: str


def period_stamps(headings: Headings) -> dict[int, Stamp]:
    """For `Layout.period_columns`."""
    return {position: column.stamp for position, column in period_columns(headings).items()}


def period_columns(headings: Headings) -> dict[int, PeriodColumn]:
    """The columns that each stand for a period. There are none in what looks more like a row of data."""
    headings = _with_full_years(headings)
    found = {at: column for at, title in headings.items() if (column := _period_column(title))}
    # A title such as "Forecast March 2027" also covers the items, and is no row of the header.
    if any(heading(headings[at].parts[-1:]).means(*_ITEMS) for at in found):
        return {}
    if _are_percentiles([column.stamp for column in found.values()]):
        return {}
    found = _with_the_current_period(found, headings)
    bare = {at: int(cell_text(column.stamp.cell)) for at, column in found.items() if _is_bare(column.stamp)}
    if not _counts_on(list(bare.values())):
        found = {at: column for at, column in found.items() if at not in bare}
    others = [title for at, title in headings.items() if at not in found and title.parts]
    if any(
        is_number(title.parts[-1]) and not _YEAR.fullmatch(cell_text(title.parts[-1])) for title in others
    ):
        return {}
    is_labelled = any(title.means(*_ITEMS) for title in others)
    return found if len({column.stamp for column in found.values()}) > 1 or is_labelled else {}


def _with_full_years(headings: Headings) -> Headings:
    """11/27, 12/27 and 01/28 count on, so they are months or weeks, and no days."""
    lowest = {at: title.parts[-1] for at, title in headings.items() if title.parts}
    short = {at: found for at, cell in lowest.items() if (found := _SHORT_YEAR.fullmatch(str(cell)))}
    numbers = [int(found[1]) for found in short.values()]
    steps = {int(later[2]) - int(earlier[2]) for earlier, later in pairwise(short.values())}
    if not steps or not steps <= {0, 1} or not _counts_on(numbers, least=2):
        return headings
    full = {
        at: heading((*headings[at].parts[:-1], f"{found[1]}/20{found[2]}")) for at, found in short.items()
    }
    return {**headings, **full}


def _with_the_current_period(found: dict[int, PeriodColumn], headings: Headings) -> dict[int, PeriodColumn]:
    """Before "M+1" stands "M", or "Current month"."""
    for position, column in found.items():
        label = read_label(column.stamp.cell, column.stamp.hint)
        before = headings.get(position - 1)
        if label and label.is_ahead and label.number == 1 and before and before.parts:
            words = [word for word in cell_text(before.parts[-1]).split() if not means(word, "current")]
            cell = f"{' '.join(words)}+0"
            if position - 1 not in found and read_label(cell, column.stamp.hint) == label._replace(number=0):
                current = column._replace(stamp=column.stamp._replace(cell=cell))
                return dict(sorted((found | {position - 1: current}).items()))
    return found


def _are_percentiles(stamps: list[Stamp]) -> bool:
    """P10, P50 and P90 are forecasts of one period."""
    texts = {cell_text(stamp.cell).upper() for stamp in stamps}
    return "P50" in texts and texts.isdisjoint(("P49", "P51")) and all(map(_PERCENTILE.fullmatch, texts))


def _is_bare(stamp: Stamp) -> bool:
    text = cell_text(stamp.cell)
    return text.isdecimal() and len(text) <= 3 and stamp.year is None and stamp.hint.unit is None


def _counts_on(numbers: list[int], least: int = _BARE_RUN) -> bool:
    steps = [
        later == earlier + 1 or (later == 1 and earlier in (12, 52, 53))
        for earlier, later in pairwise(numbers)
    ]
    return all(steps) and (len(numbers) >= least or numbers == [1, 2])


@lru_cache(maxsize=2**12)
def _period_column(column: Heading) -> PeriodColumn | None:
    """Of the times in a header's rows, the finest counts. "2027" above "Jan" gives it a year."""
    splits: list[_Split] = []
    remarks: list[str] = []
    hint = Hint()
    year = None
    parts = _less_fiscal_years(column.parts)
    for part in parts:
        text = " ".join(cell_text(part).split())
        if mentions(without_prefix(text), "summary") and not means(text, "demand"):
            if part is parts[-1] or not splits:
                return None
        elif means(text, "weekday", "column_labels"):
            continue
        elif means(text, "thousands", "hundreds") and not text.isdecimal():
            remarks.append(text)
        elif stated := _year_in(text):
            year = stated
        elif split := next(_splits(part), None):
            splits.append(split)
            remarks.append(split.remark)
        elif means(text, "period_column", "week_ending", "plain_date", "due_date"):
            hint = hint_of(heading((text,)))
        else:
            remarks.append(text)
    labels = [label for split in splits if (label := read_label(split.time, Hint()))]
    if not splits or (year and _year_in(cell_text(parts[-1])) and not labels):
        return None
    finest = max(reversed(splits), key=lambda split: _fineness(split.time))
    if _fineness(finest.time) == _DATE and any(label.unit == "week" for label in labels):
        hint = hint._replace(unit="week")
    if any(means(remark, "week_ending") for remark in remarks):
        hint = Hint("week", is_ending=True)
    if any(means(remark, "period_start") for remark in remarks):
        hint = hint._replace(is_starting=True)
    if parts != column.parts:
        hint = hint._replace(is_fiscal=True)
    if hint.is_fiscal and _fineness(finest.time) == _FINENESS["quarter"]:
        return None
    measures = (remark for remark in remarks if remark and not means(remark, "week_ending", "plain_date"))
    stamp = _under(labels, Stamp(finest.time, year, hint, until=finest.until))
    return PeriodColumn(stamp, " ".join(measures))


def _less_fiscal_years(parts: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """Such a year tells no date. As a header's last row it is kept, since it then heads a total."""
    kept: list[Cell] = []
    for level, part in enumerate(parts, 1):
        text = cell_text(part)
        years = _TWO_YEARS.fullmatch(text)
        is_two_years = years and int(years[2]) == int(years[1]) + 1 and _is_a_time(parts[-1])
        rest = "" if is_two_years else _FISCAL_YEAR.sub("", text).strip(" -_")
        is_last = level == len(parts)
        if rest == text.strip(" -_") or (is_last and not re.search(r"[^\W\d]", rest)):
            kept.append(part)
        elif rest:
            kept.append(rest)
    return tuple(kept)


def _under(labels: list[Label], stamp: Stamp) -> Stamp:
    """With the year and the month that the header's other rows give."""
    own = read_label(stamp.cell, Hint())
    above = [label for label in labels if label != own]
    year = stamp.year or next((label.year for label in above if label.year), None)
    month = next((label.number for label in above if label.unit == "month" and label.of_year), None)
    if own is None or own.unit not in ("week", None) or month is None:
        return stamp._replace(year=year)
    # Week 1 may start in December, and week 53 end in January.
    if year and month == MOST_IN_A_YEAR["month"] and own.unit and own.number == 1:
        year += 1
    elif year and month == 1 and own.number >= MOST_IN_A_YEAR["week"] - 1:
        year -= 1
    return stamp._replace(year=year, month=month)


def _year_in(text: str) -> int | None:
    """The year of "2027" or "Forecast 2027"."""
    year = _YEAR.search(text)
    rest = _YEAR.sub("", text).strip()
    is_alone = not rest or means(rest, "year", "demand", "demand_guess", "plan")
    return int(year[1]) if year and int(year[1]) in YEARS and is_alone else None


def _splits(part: Cell) -> Iterator[_Split]:
    """The ways to cut a cell into a time and a remark, as in "Forecast Jan 27" or "W3 (18 Jan)"."""
    if _is_a_time(part):
        yield _Split(part)
    if not isinstance(part, str):
        return
    words = re.sub(r"[_()\[\]]|: ", " ", without_prefix(part)).split()
    whole = " ".join(words)
    if whole != part and _is_a_time(whole):
        yield _Split(whole)
    for dash in islice(_DASH.finditer(whole), _MOST_DASHES):
        first = whole[: dash.start()]
        last = whole[dash.end() :]
        if _is_a_day(first) and _is_a_day(last):
            yield _Split(first, until=last)
        elif dash[0] == " - ":
            yield from _week_and_day(first, last)
    for cut in range(1, min(len(words), _LONGEST_MEASURE + 1)):
        for rest, time in ((words[:cut], words[cut:]), (words[-cut:], words[:-cut])):
            remark = " ".join(word for word in rest if not means(word, "weekly", "monthly"))
            text = " ".join(time)
            if means(remark, *_MEASURES) and not (text.isdecimal() and len(text) < 6) and _is_a_time(text):
                yield _Split(text, "" if means(remark, "weekday") else remark)
    for cut in range(1, min(len(words), _LONGEST_MEASURE)):
        yield from _week_and_day(" ".join(words[:cut]), " ".join(words[cut:]))


def _week_and_day(week: str, day: str) -> Iterator[_Split]:
    label = read_label(week, Hint())
    if label and label.unit == "week" and _is_a_day(day):
        yield _Split(day if spelled(day).days else week)


def _is_a_day(text: str) -> bool:
    written = spelled(text)
    return bool(written.days and written.span == "day") or bool(without_year(text))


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
