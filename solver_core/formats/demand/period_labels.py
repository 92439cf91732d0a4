"""What one cell can mean as a period: 3, W12, KW 12/27, 2027-M03, Mar, Q2 2027, 202703."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from solver_core.formats.sheets.date_spellings import month_number
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.words import means, mentions, plain_words

Unit = Literal["day", "workday", "week", "month", "quarter", "period"]
YEARS = range(1990, 2200)
CENTURY = 2000
MOST_IN_A_YEAR: dict[Unit | None, int] = {"week": 53, "month": 12, "quarter": 4}
_UNITS: dict[str, Unit] = {
    "calendar_week": "week",
    "week": "week",
    "year_and_week": "week",
    "month": "month",
    "year_and_month": "month",
    "quarter": "quarter",
    "workday": "workday",
    "day": "day",
    "period": "period",
}
_LONGEST = 40
_WHOLE = re.compile(r"(\D*\d{1,9})[.,]0{1,2}")
_ALLOWED = re.compile(r"[^\W_][\w .,/'\u2019°º#:+\u2013-]*|#\d+")
_ORDINALS = ("st", "nd", "rd", "th", "e", "er", "eme", "o", "a")
_YEAR_LETTERS = ("y", "cy", "r")
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_ROMAN = {numeral: number for number, numeral in enumerate(_NUMERALS, 1)}
_ROMAN_MONTH = re.compile(r"([IVX]+)(?:[ ./-]+(\d{4}))?")
_QUARTER = re.compile(r"([1-4]|I{1,3}|IV) ?(?:kw\.|T(?=[ /-]?\d\d))(.*)")


class Label(NamedTuple):
    """A week, a month or another period, by its number.

    Attributes:
        unit: None where only digits are written.
        number: From 1, or from 0 in some plans.
        year: If it is written.
        of_year: Whether it is surely one of a year's, and not counted from the start of the plan.
        is_named: Whether it is a month's name.
        is_ahead: Whether it is counted from the period under way, as in "M+1".
    """

    unit: Unit | None
    number: int
    year: int | None = None
    of_year: bool = False
    is_named: bool = False
    is_ahead: bool = False


class Hint(NamedTuple):
    """What a header says of the periods under it."""

    unit: Unit | None = None
    of_year: bool = False
    is_fiscal: bool = False
    is_ending: bool = False
    is_starting: bool = False


def hint_of(heading: Heading) -> Hint:
    if heading.means("week_ending"):
        return Hint("week", is_ending=True)
    title = heading.title
    meaning = next((meaning for meaning in _UNITS if mentions(title, meaning)), None)
    # In a compound such as "Bedarfswoche" the unit is no word of its own.
    meaning = meaning or next((unit for unit in ("week", "month") if heading.means(f"compound_{unit}")), None)
    of_year = mentions(title, "calendar_week") or heading.means("due_period")
    return Hint(
        _UNITS.get(meaning or ""),
        of_year,
        heading.mentions("fiscal"),
        is_starting=heading.means("period_start"),
    )


@lru_cache(maxsize=2**12)
def read_label(cell: Cell, hint: Hint, near: int | None = None) -> Label | None:
    """The period that a cell names, if it does. `near` is about the year that it should be in."""
    text = cell_text(cell)
    if isinstance(cell, float) and re.fullmatch(r"\d{4}\.\d", text):
        return None  # 2027.10 or 2027.1
    text = whole[1] if (whole := _WHOLE.fullmatch(text)) else text
    if len(text) > _LONGEST or not _ALLOWED.fullmatch(text):
        return None
    text = _in_usual_words(text, hint)
    tokens = [token for word in plain_words(text.replace("#", " ")) for token in re.findall(r"\d+|\D+", word)]
    numbers = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and not _is_filler(token)]
    name = "".join(words)
    month = month_number(name)
    unit = _unit_named(name, hint, has_year=len(numbers) > 1)
    if month and not (unit and numbers and len(numbers[0]) < 4):
        return _named_month(month, numbers)
    if name and not unit:
        return None
    unit = hint.unit if unit in (None, "period") and hint.unit else unit
    of_year = unit in MOST_IN_A_YEAR and (hint.of_year or unit == "quarter" or means(name, "calendar_week"))
    is_year_first = bool(words) and tokens[0].isdecimal() and tokens[-1].isdecimal() and unit != "quarter"
    read = _number_and_year(numbers, unit, near, is_year_first=is_year_first)
    if read is None or ("+" in text and not (words and len(numbers) == 1)):
        return None
    number, year = read
    if "+" in text:
        return Label(unit, number, is_ahead=True)
    return Label(unit, number, year, of_year or year is not None)


def _in_usual_words(text: str, hint: Hint) -> str:
    """Polish writes March as III, and the third quarter as "III kw." or "3 kw.". Spanish has "3T27"."""
    if quarter := _QUARTER.fullmatch(text):
        return f"Q{_ROMAN.get(quarter[1], quarter[1])} {quarter[2]}"
    month = _ROMAN_MONTH.fullmatch(text)
    if month and month[1] in _ROMAN and hint.unit in ((None, "month") if month[2] else ("month",)):
        return f"M{_ROMAN[month[1]]} {month[2] or ''}"
    return text


def _is_filler(word: str) -> bool:
    return word in _ORDINALS or means(word, "code", "year", "total_of") or word in _YEAR_LETTERS


def _unit_named(name: str, hint: Hint, *, has_year: bool) -> Unit | None:
    if name == "t":
        # A week in Polish, a quarter in French, and any period in a textbook.
        return hint.unit or ("week" if has_year else "period")
    if name == "p":
        return "period"
    if name and means(name, "week_letter"):
        return "week"
    return next((unit for meaning, unit in _UNITS.items() if name and means(name, meaning)), None)


def unit_called(cell: Cell) -> Unit | None:
    """The length that a cell such as "W" or "Monthly" names."""
    units: dict[str, Unit] = {**_UNITS, "weekly": "week", "monthly": "month"}
    return next((unit for meaning, unit in units.items() if means(cell, meaning)), None)


def _named_month(month: int, numbers: list[str]) -> Label | None:
    if len(numbers) > 1 or (numbers and len(numbers[0]) not in (2, 4)):
        return None
    year = full_year(numbers[0]) if numbers else None
    return Label("month", month, year, of_year=True, is_named=True) if year or not numbers else None


def full_year(digits: str) -> int | None:
    year = int(digits) + (CENTURY if len(digits) == 2 else 0)
    return year if year in YEARS else None


def _number_and_year(
    numbers: list[str], unit: Unit | None, near: int | None, *, is_year_first: bool
) -> tuple[int, int | None] | None:
    if len(numbers) == 1:
        return _unpacked(numbers[0], unit, near)
    if len(numbers) != 2:
        return None
    number, year = sorted(numbers, key=len)
    if len(year) == 2 and unit in MOST_IN_A_YEAR:
        number, year = numbers[::-1] if is_year_first else numbers
        if near and len(number) == 2 and not _is_near(year, near) and _is_near(number, near):
            number, year = numbers if is_year_first else numbers[::-1]
        if len(year) != 2 or not _is_near(year, near):
            return None
    elif len(year) != 4:
        return None
    return (int(number), full_year(year)) if full_year(year) and len(number) <= 3 else None


def _is_near(digits: str, near: int | None) -> bool:
    return -3 <= CENTURY + int(digits) - near <= 5 if near else int(digits) >= 20


def _unpacked(digits: str, unit: Unit | None, near: int | None) -> tuple[int, int | None] | None:
    """202703, 032027, SAP's 2027003, and under a header of weeks or months 2703."""
    most = MOST_IN_A_YEAR.get(unit, MOST_IN_A_YEAR["week"])
    if len(digits) in (6, 7):
        for year, number in ((digits[:4], digits[4:]), (digits[-4:], digits[:-4])):
            if full_year(year) and 1 <= int(number) <= most:
                return int(number), int(year)
    if len(digits) == 4 and unit in MOST_IN_A_YEAR and _is_near(digits[:2], near) and digits[:2] != "20":
        return (int(digits[2:]), full_year(digits[:2])) if 1 <= int(digits[2:]) <= most else None
    return (int(digits), None) if len(digits) <= 4 or digits[0] == "0" else None
