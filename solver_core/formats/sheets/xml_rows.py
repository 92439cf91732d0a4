"""The worksheets of Excel's XML format of 2003, which some systems save under the name .xls."""

from collections.abc import Iterator
from datetime import date

from solver_core.formats.sheets.rows import Cell, Merge, RawSheet, Row, check_width, chosen_sheets
from solver_core.formats.sheets.xlsx_cells import UNCALCULATED
from solver_core.formats.sheets.xlsx_parts import Handler, damaged, feed, local

_CHUNK = 2**15


def xml_sheets(text: str, sheet: str | None) -> Iterator[RawSheet]:
    """The sheet named, else all that are visible."""
    book = _Workbook()
    text = text.lstrip()
    for _ in feed((text[at : at + _CHUNK].encode() for at in range(0, len(text), _CHUNK)), book, "utf-8"):
        pass
    for name in chosen_sheets(book.visible, sheet):
        rows, merges = book.sheets[name]
        yield RawSheet(iter(rows), name, merges=merges)


class _Workbook(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, tuple[list[Row], list[Merge]]] = {}
        self.visible: dict[str, bool] = {}
        self._name = ""
        self._number = 0
        self._next_number = 1
        self._column = 0
        self._next_column = 0
        self._cells: dict[int, Cell] = {}
        self._kind = ""
        self._in_comment = False
        self._known: dict[Cell, Cell] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        tag = local(tag)
        given = {local(name): value for name, value in attributes.items()}
        if not self._kind:
            self.pieces.clear()
        if tag == "Cell":
            self._start_cell(given)
        elif tag == "Data" and not self._in_comment:
            self._kind = given.get("Type") or "String"
        elif tag == "Row":
            self._number = int(given.get("Index", self._next_number))
            self._next_number = self._number + 1 + int(given.get("Span", 0))
            self._next_column = 0
        elif tag == "Comment":
            self._in_comment = True
        elif tag == "Worksheet":
            self._name = given.get("Name") or f"Sheet{len(self.sheets) + 1}"
            self.sheets[self._name] = ([], [])
            self.visible[self._name] = True
            self._next_number = 1

    def _start_cell(self, given: dict[str, str]) -> None:
        self._column = int(given.get("Index", self._next_column + 1)) - 1
        self._next_column = self._column + 1 + int(given.get("MergeAcross", 0))
        if self._column < 0:
            damaged()
        check_width(self._number, self._column + 1)
        if "Formula" in given:
            self._cells[self._column] = UNCALCULATED
        if down := int(given.get("MergeDown", 0)):
            self.sheets[self._name][1].append(Merge(self._column, self._number, self._number + down))

    def end(self, tag: str) -> None:
        self.depth -= 1
        tag = local(tag)
        if tag == "Data" and self._kind:
            self._cells.pop(self._column, None)
            if text := "".join(self.pieces).strip():
                value = _value(self._kind, text)
                self._cells[self._column] = self._known.setdefault(value, value)
            self._kind = ""
        elif tag == "Row" and self._cells:
            self.sheets[self._name][0].append(Row(self._number, self._cells))
            self._cells = {}
        elif tag == "Comment":
            self._in_comment = False
        elif tag == "Visible" and self._name:
            self.visible[self._name] = "Hidden" not in "".join(self.pieces)


def _value(kind: str, text: str) -> Cell:
    try:
        if kind == "DateTime":
            return date.fromisoformat(text[:10])
        return float(text) if kind == "Number" else text
    except ValueError:
        return text
