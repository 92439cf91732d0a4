"""What one cell can mean as a date."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, partial
from itertools import chain
from typing import NamedTuple, get_args

from solver_core.formats.options import DateOrder
from solver_core.formats.sheets.rows import SPREADSHEET_EPOCH, Cell
from solver_core.formats.words import means, phrases, spelling
from solver_core.problem.calendar import PeriodLength

ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
# Outside these years a date is a slip or a placeholder, such as 1900-01-01 or 9999-12-31.
_YEARS = range(1950, 2200)
_SERIALS = range(25_569, 73_051)  # 1970 to 2099
_LONGEST = 80
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_SHORTEST_MONTH = 3
_TIME = re.compile(
    r"(?:(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=\d{4}) \d\d\.\d\d\.\d\d) ?(?:[ap]\.? ?m\.?)?"
    r" ?(?:z|utc|gmt|[a-z]{2,3}t)? ?(?:[+-]\d\d:?(?:\d\d)?)?$"
)
_PLAINLY_TIMED = re.compile(r"([\d./-]{6,10})[T ]\d\d?:\d\d[\d:.+-]{0,16}(?:Z| ?[AP]M)?")
_FIRST_WORD = re.compile(r"[^\W\d]+")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日]|(?<=\d{4}) ?r\.?$")
_WEEK = re.compile(r"(?P<year>\d{4})[-/ ]?(?:[ck]?w|wk|week) ?(?P<week>\d\d?)(?:-(?P<day>\d))?")
_WEEK_FIRST = re.compile(r"(?:[ck]?w|wk|week) ?(?P<week>\d\d?)[-/., ]+(?P<year>\d{4})(?P<day>)")


class Spelled(NamedTuple):
    """A cell's date under each order of day, month and year that fits it; none if it is no date.

    `span` is longer than a day for a label such as 2027-W03, which gives its first day.
    """

    days: dict[DateOrder, date]
    span: PeriodLength = "day"
    # Whether it is all digits and could have been written in another order.
    loose: bool = False


def spelled(cell: Cell, *, months: bool = False) -> Spelled:
    """With `months`, Jan-27 is January 2027. Otherwise it could be a day with no year."""
    if isinstance(cell, date):
        return _sure(lambda: cell)
    text = f"{cell:.15g}" if isinstance(cell, float) else cell
    if len(text) > _LONGEST:
        return Spelled({})
    if is_serial(cell):
        return _sure(lambda: SPREADSHEET_EPOCH + timedelta(days=int(text[:5])))
    text = _plain(text)
    if week := _WEEK.fullmatch(text) or _WEEK_FIRST.fullmatch(text):
        numbers = int(week["year"]), int(week["week"]), int(week["day"] or 1)
        return _sure(lambda: date.fromisocalendar(*numbers), "day" if week["day"] else "week")
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:t?\d{6}z?)?", text):
        return _sure(lambda: _date(*packed.groups()))
    if re.search(r"[^\w ,./-]|^-", text):
        return Spelled({})
    return _from_parts(re.findall(r"\d+|[^\W\d]+", text), months)


def without_time(cell: Cell | None) -> Cell | None:
    """Less a plain time of day, which makes a column's cells all differ and so all need parsing."""
    timed = _PLAINLY_TIMED.fullmatch(cell) if isinstance(cell, str) else None
    return timed[1] if timed else cell


def without_year(cell: Cell) -> dict[str, tuple[int, int]]:
    """The month and day of "4 Jan" or "04/01", under `dmy` and `mdy` as far as they fit."""
    text = _plain(cell) if isinstance(cell, str) and len(cell) <= _LONGEST else ""
    if numbers := re.fullmatch(r"(\d\d?)([./-])(\d\d?)(\.?)", text):
        ways = {"dmy": (int(numbers[3]), int(numbers[1])), "mdy": (int(numbers[1]), int(numbers[3]))}
        if numbers[2] == ".":
            ways = {"dmy": ways["dmy"]} if numbers[4] or text[0] == "0" else {}
    elif named := re.fullmatch(r"(\d\d?)[ ./-]*([a-z]+)\.?|([a-z]+)[ ./-]*(\d\d?)", text):
        month = month_number(named[2] or named[3]) or 0
        ways = dict.fromkeys(("dmy", "mdy"), (month, int(named[1] or named[4])))
    else:
        return {}
    return {
        order: (month, day) for order, (month, day) in ways.items() if 1 <= month <= 12 and 1 <= day <= 31
    }


def month_number(word: str) -> int | None:
    """From 1 to 12 for a month's name, or for a start of one that no other month shares."""
    return _month_starts().get(word)


@cache
def _month_starts() -> dict[str, int]:
    months: dict[str, set[int]] = defaultdict(set)
    for month, meaning in enumerate(MONTHS, 1):
        for name in map(spelling, chain(*phrases()[meaning].values())):
            for length in range(_SHORTEST_MONTH, len(name) + 1):
                months[name[:length]].add(month)
    return {start: found.pop() for start, found in months.items() if len(found) == 1}


def is_serial(cell: Cell) -> bool:
    """Whether a cell is a spreadsheet's day number that has lost its date format."""
    if isinstance(cell, float):
        return _SERIALS.start <= cell < _SERIALS.stop
    return (
        isinstance(cell, str) and bool(re.fullmatch(r"\d{5}([.,]\d+)?", cell)) and int(cell[:5]) in _SERIALS
    )


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u2013", "-").replace("\u2010", "-"))
    text = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    if (word := _FIRST_WORD.match(text)) and means(word[0], "weekday"):
        text = text[word.end() :].lstrip(" ,.")
    return _FILLER.sub(" ", _TIME.sub("", text)).strip()


def _from_parts(parts: list[str], months: bool) -> Spelled:
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if not words:
        return _from_numbers(numbers)
    if len(words) > 1 or not month_number(words[0]):
        return Spelled({})
    month = str(month_number(words[0]))
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _sure(lambda: _date(year, month, day))
    if len(numbers) == 1 and (months or len(numbers[0]) == 4):
        return _sure(lambda: _date(numbers[0], month, "1"), "month")
    return Spelled({})


def _from_numbers(numbers: list[str]) -> Spelled:
    if len(numbers) == 2:
        month, year = sorted(numbers, key=len)
        return _sure(lambda: _date(year, month, "1"), "month") if len(year) == 4 else Spelled({})
    if len(numbers) != 3:
        return Spelled({})
    if len(numbers[0]) == 4:
        return _sure(lambda: _date(*numbers))
    days = {}
    for order in ORDERS:
        if day := _valid(partial(_date, *(numbers[order.index(part)] for part in "ymd"))):
            days[order] = day
    return Spelled(days, loose=bool(days))


def _date(year: str, month: str, day: str) -> date:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return date(century + int(year), int(month), int(day))


def _valid(make: Callable[[], date]) -> date | None:
    try:
        day = make()
    except ValueError:
        return None
    return day if day.year in _YEARS else None


def _sure(make: Callable[[], date], span: PeriodLength = "day") -> Spelled:
    day = _valid(make)
    return Spelled(dict.fromkeys(ORDERS, day) if day else {}, span)
