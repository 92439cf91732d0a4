"""From a worksheet's XML to the values that its user sees."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache, partial

from solver_core.formats.messages import bad_file
from solver_core.formats.sheets.rows import MOST_COLUMNS, Cell, Merge, Row
from solver_core.formats.sheets.xlsx_parts import Handler, damaged, local

Style = Callable[[float], Cell]

UNCALCULATED = "#FORMULA! (not calculated; open and save the file)"
_MOST_STRINGS = 2_000_000
_LONGEST_TEXT = 2**15
_NOT_PLAIN = (b"<f", b"<is", b"<!", b"<v ", b'"str"', b'"inlineStr"')
_NUMBERS_REMEMBERED = 2**16
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AREA = re.compile(r"([A-Za-z]{1,3})(\d{1,7}):[A-Za-z]{1,3}(\d{1,7})")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general', re.IGNORECASE)
_BUILT_IN_FORMATS = {
    **dict.fromkeys(map(str, (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))), "d"),
    **dict.fromkeys(("9", "10"), "%"),
}


def style_of(format_id: str, formats: dict[str, str], epoch: date) -> Style | None:
    """How a number format changes the meaning of a number, if it does."""
    code = _LITERALS.sub("", formats.get(format_id, _BUILT_IN_FORMATS.get(format_id, ""))[:255]).lower()
    if re.search("[dmyhs]", code):
        return partial(_day, epoch)
    if "%" in code:
        return lambda number: f"{number * 100:g}%"
    if re.fullmatch("00+", code):
        return lambda number: f"{number:0{len(code)}.0f}" if number.is_integer() else number
    return None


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
        self._number = lru_cache(maxsize=_NUMBERS_REMEMBERED)(self._styled)

    def prepared(self, chunk: bytes) -> bytes:
        """Writes plain cells such as `<c r="A1"><v>5</v></c>` as `<c r="A1" v="5"/>`, to halve the events."""
        start = chunk.find(b"<c ")
        stop = chunk.rfind(b"</c>") + len(b"</c>")
        cells = chunk[start:stop]
        is_plain = cells.count(b'"><v>') == cells.count(b"</v></c>") == cells.count(b"</v>")
        if not 0 <= start < stop or not is_plain or any(mark in cells for mark in _NOT_PLAIN):
            return chunk
        return chunk[:start] + cells.replace(b'"><v>', b'" v="').replace(b"</v></c>", b'"/>') + chunk[stop:]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.pieces.clear()
        if tag == "v":
            return
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.cell = attributes
            self.text = attributes.get("v", "")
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
            name = self.cell.get("r")
            self.column = _column_of(name.rstrip("0123456789")) if name else self.column + 1
            if (self.text or self.formula) and (value := self._value()) != "":
                self.cells[self.column] = value
                if len(self.cells) > MOST_COLUMNS:
                    raise bad_file(f"row {self.number} has more than {MOST_COLUMNS:,} columns")
        elif tag == "row" and self.cells:
            self.rows.append(Row(self.number, self.cells))
            self.cells = {}
        else:
            self.end_of_text(tag)

    def _value(self) -> Cell:
        kind = self.cell.get("t", "n")
        text = self.text
        if kind == "s":
            return self.lookups.strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind != "n":
            return _unescaped(text)
        if self.formula and (not text or (text == "0" and self.lookups.stale)):
            return UNCALCULATED
        return self._number(text, self.cell.get("s", "0"))

    def _styled(self, text: str, style_id: str) -> Cell:
        style = self.lookups.styles.get(style_id)
        return style(float(text)) if style else float(text)


@cache
def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        damaged()
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1
