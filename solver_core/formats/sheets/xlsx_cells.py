"""From a worksheet's XML to the values that its user sees."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from itertools import compress, repeat
from operator import ne

from solver_core.formats.messages import bad_file
from solver_core.formats.sheets.number_spellings import CURRENCY
from solver_core.formats.sheets.rows import Cell, Merge, Money, Row, check_width
from solver_core.formats.sheets.xlsx_parts import Handler, damaged, local

Style = Callable[[float], Cell]

UNCALCULATED = "#FORMULA! (not calculated; open and save the file)"
_MOST_STRINGS = 2_000_000
_LONGEST_TEXT = 2**15
_VALUES_REMEMBERED = 2**16
# Numbers, shared strings and empty cells, as spreadsheets write them.
_PLAIN_RUN = re.compile(
    rb'(?:<c r="[A-Z]{1,3}+\d++"(?: s="\d++")?+(?: t="[ns]")?+(?:><v>[\d.Ee+-]++</v></c>|/>))++'
)
_PLAIN_CELL = re.compile(r'c r="([A-Z]++)\d++"(?: s="(\d++)")?+(?: t="(.)")?+(?:>v>([^/]++))?+')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AREA = re.compile(r"([A-Za-z]{1,3})(\d{1,7}):[A-Za-z]{1,3}(\d{1,7})")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general', re.IGNORECASE)
# The space that a sign would take, and the start of a locale's code.
_NOT_SHOWN = re.compile(r"_.|\[\$")
_BUILT_IN_FORMATS = {
    **dict.fromkeys(map(str, (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))), "d"),
    **dict.fromkeys(("9", "10"), "%"),
    **dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$"),
}


def style_of(format_id: str, formats: dict[str, str], epoch: date) -> Style | None:
    """How a number format changes the meaning of a number, if it does."""
    written = formats.get(format_id, _BUILT_IN_FORMATS.get(format_id, ""))[:255]
    code = _LITERALS.sub("", written).lower()
    if re.search("[dmyhs]", code):
        return partial(_day, epoch)
    if "%" in code:
        return lambda number: f"{number * 100:g}%"
    if re.fullmatch("00+", code):
        return lambda number: f"{number:0{len(code)}.0f}" if number.is_integer() else number
    return Money if CURRENCY.search(_NOT_SHOWN.sub("", written)) else None


def _day(epoch: date, serial: float) -> Cell:
    try:
        # A sum of times can end a hair before midnight.
        return epoch + timedelta(days=(serial + 1e-8) // 1)
    except (OverflowError, ValueError):
        return serial


@dataclass(frozen=True)
class Lookups:
    """What a workbook's sheets share. With `stale`, its writer left the formulas for Excel to calculate."""

    strings: list[str]
    styles: dict[str, Style]
    stale: bool


class _Texts(Handler):
    """Joins the runs of a string, without its phonetic guides."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.phonetic = False

    def end_of_text(self, tag: str) -> None:
        if tag == "t" and not self.phonetic:
            self.text += "".join(self.pieces)
            if len(self.text) > _LONGEST_TEXT:
                damaged()
        elif tag == "rPh":
            self.phonetic = False


def _unescaped(text: str) -> str:
    return (_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text).strip()


class SharedStrings(_Texts):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.pieces.clear()
        self.phonetic |= tag.endswith("rPh")

    def end(self, tag: str) -> None:
        self.depth -= 1
        tag = local(tag)
        if tag != "si":
            return self.end_of_text(tag)
        self.strings.append(_unescaped(self.text))
        self.text = ""
        if len(self.strings) > _MOST_STRINGS:
            raise bad_file(f"holds more than {_MOST_STRINGS:,} different texts; split the file")
        return None


class Worksheet(_Texts):
    """Collects finished rows in `rows`. `start` and `end` run for every cell, so they do little."""

    def __init__(self, lookups: Lookups) -> None:
        super().__init__()
        self.lookups = lookups
        self.rows: list[Row] = []
        self.merges: list[Merge] = []
        self.number = 0
        self.column = -1
        self.cells: dict[int, Cell] = {}
        self.cell: dict[str, str] = {}
        self.formula = False
        # Equal numbers become one object, and a date is worked out once.
        self._value = lru_cache(maxsize=_VALUES_REMEMBERED)(self._read_value)

    def prepared(self, chunk: bytes) -> bytes:
        """Makes one text of each run of plain cells, since the parser's events take most of the time."""
        if b"<![CDATA[" in chunk:
            return chunk
        return _PLAIN_RUN.sub(lambda run: b"<plain>%b</plain>" % run[0].replace(b"<", b""), chunk)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.pieces.clear()
        if tag == "v":
            return
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.cell = attributes
            self.text = ""
            self.formula = False
        elif tag == "row" and self.depth == 3:
            self.number = int(attributes.get("r", self.number + 1))
            self.column = -1
        elif tag == "f":
            self.formula = True
        elif tag == "is":
            # Some writers give the value as well, before or after.
            self.text = ""
        elif tag == "rPh":
            self.phonetic = True
        elif (
            tag == "mergeCell" and (area := _AREA.fullmatch(attributes.get("ref", ""))) and area[2] != area[3]
        ):
            self.merges.append(Merge(_column_of(area[1]), int(area[2]), int(area[3])))

    def end(self, tag: str) -> None:
        self.depth -= 1
        if ":" in tag:
            tag = local(tag)
        if tag == "v":
            self.text = self.text or "".join(self.pieces)
        elif tag == "c":
            self._end_cell()
        elif tag == "plain":
            self._end_plain_cells()
        elif tag == "row" and self.cells:
            self.rows.append(Row(self.number, self.cells))
            self.cells = {}
        else:
            self.end_of_text(tag)

    def _end_cell(self) -> None:
        name = self.cell.get("r")
        self.column = _column_of(name.rstrip("0123456789")) if name else self.column + 1
        kind = self.cell.get("t", "n")
        if self.formula and kind == "n" and (not self.text or (self.text == "0" and self.lookups.stale)):
            self.cells[self.column] = UNCALCULATED
        elif (value := self._value(self.cell.get("s", ""), kind, self.text)) != "":
            self.cells[self.column] = value
        check_width(self.number, len(self.cells))

    def _end_plain_cells(self) -> None:
        letters, styles, kinds, texts = zip(*_PLAIN_CELL.findall("".join(self.pieces)), strict=True)
        values = list(map(self._value, styles, kinds, texts))
        cells = zip(map(_column_of, letters), values, strict=True)
        self.cells.update(compress(cells, map(ne, values, repeat(""))))
        self.column = _column_of(letters[-1])
        check_width(self.number, len(self.cells))

    def _read_value(self, style_id: str, kind: str, text: str) -> Cell:
        if not text:
            return ""
        if kind == "s":
            return self.lookups.strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind not in ("n", ""):
            return _unescaped(text)
        style = self.lookups.styles.get(style_id or "0")
        return style(float(text)) if style else float(text)


@cache
def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        damaged()
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1
