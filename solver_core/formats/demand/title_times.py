"""A title that dates periods which are only counted, as "Forecast March" does weeks 1 to 4."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from solver_core.formats.demand.numbering import first_day
from solver_core.formats.demand.period_labels import MOST_IN_A_YEAR, Hint, read_label
from solver_core.formats.demand.spans import Span
from solver_core.formats.demand.time_cells import TimeCells, Times, asking
from solver_core.formats.messages import quoted
from solver_core.formats.sheets.date_spellings import MONTHS, spelled
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Table
from solver_core.formats.words import means

_NEAR = timedelta(days=7)
_LONGEST_TITLE = 200
_MOST_WORDS = 3
_WEEKS_OF_EVERY_YEAR = 52


class _Mention(NamedTuple):
    """A time in a title. The start of a month's name is not sure, since "Set" and "List" are such."""

    span: Span
    title: Cell
    is_sure: bool


def check_title_times(table: Table, cells: TimeCells, times: Times) -> None:
    """For periods that are counted from the calendar's start, where the titles name only other times.

    A later week, month or quarter is asked about. A day or an earlier time may be that of the export, and
    gets a warning.
    """
    start = cells.start
    if start is None or cells.options.periods or not times.are_counted:
        return
    mentions = [mention for title in table.titles() for mention in _mentions(title, start)]
    # The day of the export does not confirm a title's month.
    if any(mention.is_sure and mention.span.unit != "day" for mention in mentions):
        mentions = [mention for mention in mentions if mention.span.unit != "day"]
    sure = [mention for mention in mentions if mention.is_sure]
    if not sure or any(span.first - _NEAR <= start < span.stop + _NEAR for span, _, _ in mentions):
        return
    span, title, _ = min(sure, key=lambda mention: mention.span.first)
    reading = f"counted from {start}, though the title says {quoted(title)}"
    if span.unit != "day" and span.first > start:
        raise asking(cells, 0, f"would be {reading}. Write its date", ("counted",))
    cells.warnings.add("title_time", f"{cells.about(0)}was {reading}; if it starts then, write its date")


def _mentions(title: Cell, start: date) -> Iterator[_Mention]:
    """The longest run of words counts: "15 March 2027" is a day, and not a month too."""
    words = re.findall(r"[^\s,:;()\[\]]+", cell_text(title)[:_LONGEST_TITLE])
    at = 0
    while at < len(words):
        for count in range(min(_MOST_WORDS, len(words) - at), 0, -1):
            text = " ".join(words[at : at + count])
            if span := _span_of(text, start):
                is_name = means(text, *MONTHS) and (text[0].isupper() or at + count == len(words))
                yield _Mention(span, title, is_name or any(map(str.isdigit, text)))
                break
        at += count


def _span_of(text: str, start: date) -> Span | None:
    """Where it can be read in several ways, the one nearest to the start."""
    if text.isdecimal():
        return None
    written = spelled(text)
    label = read_label(text, Hint(), start.year)
    if written.days:
        spans = [Span(day, written.span) for day in written.days.values()]
    elif label and label.unit and label.of_year and 1 <= label.number <= MOST_IN_A_YEAR.get(label.unit, 0):
        years = [label.year] if label.year else [start.year + more for more in (-1, 0, 1)]
        number = min(label.number, _WEEKS_OF_EVERY_YEAR)
        spans = [Span(first_day(label.unit, year, number), label.unit) for year in years]
    else:
        return None
    return min(spans, key=lambda span: abs(span.first - start))
