"""The rows of a web page's tables, as ERP systems save them under the name .xls.

The standard library's parser is too slow for a million cells, so only the tags that matter are scanned for.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from html import unescape

from solver_core.formats.sheets.csv_rows import cleaned
from solver_core.formats.sheets.rows import Cell, Merge, RawSheet, Row, check_width

# An opening that never closes runs to the end, so that no text is scanned twice.
_TAG = re.compile(
    r"<!--.*?(?:-->|\Z)|<(head|script|style|xml|comment)\b.*?(?:</\1\s*>|\Z)"
    r"|<(/?)(t[dhr]|table|caption|h[1-6]|p|div|br)\b([^>]*)>?",
    re.IGNORECASE | re.DOTALL,
)
_INLINE = re.compile(r"</?[a-zA-Z!?][^>]*>?")
_SPAN = re.compile(r"(col|row)span\s*=\s*[\"']?(\d{1,6})", re.IGNORECASE)
_CELLS_REMEMBERED = 2**16


def html_sheet(text: str) -> RawSheet:
    """All tables as one sheet, since a printed list has one for each page. Other text is a row too."""
    page = _Page()
    return RawSheet(page.rows(text), merges=page.merges)


def _shown(markup: str) -> str:
    try:
        return cleaned(" ".join(unescape(_INLINE.sub("", markup)).split()))
    except ValueError:  # A character's number with thousands of digits.
        return markup.strip()


class _Page:
    def __init__(self) -> None:
        self.merges: list[Merge] = []
        self._number = 1
        self._cells: dict[int, Cell] = {}
        self._column = 0
        self._next_column = 0
        # The last row that a cell from above reaches, by column.
        self._reached: dict[int, int] = {}

    def rows(self, text: str) -> Iterator[Row]:
        shown = lru_cache(maxsize=_CELLS_REMEMBERED)(_shown)
        pieces = []
        position = 0
        in_cell = False
        for tag in _TAG.finditer(f"{text}</table>"):
            pieces.append(text[position : tag.start()])
            position = tag.end()
            name = (tag[3] or "").lower()
            if not name or name == "br" or (in_cell and name[0] != "t"):
                continue
            content = shown(" ".join(pieces))
            pieces.clear()
            if content and (in_cell or not self._next_column):
                self._cells[self._column] = content
            in_cell = name in ("td", "th") and not tag[2]
            if in_cell:
                self._open_cell(tag[4])
            elif name not in ("td", "th") and (self._cells or self._next_column):
                yield from self._end_row()

    def _open_cell(self, attributes: str) -> None:
        self._column = self._next_column
        while self._reached and self._reached.get(self._column, 0) >= self._number:
            self._column += 1
        spans = {kind.lower(): int(count) for kind, count in _SPAN.findall(attributes)} if attributes else {}
        self._next_column = self._column + max(spans.get("col", 1), 1)
        check_width(self._number, self._next_column)
        if spans.get("row", 1) > 1:
            last = self._number + spans["row"] - 1
            self._reached |= dict.fromkeys(range(self._column, self._next_column), last)
            self.merges.append(Merge(self._column, self._number, last))

    def _end_row(self) -> Iterator[Row]:
        if self._cells:
            yield Row(self._number, self._cells)
        self._number += 1
        self._cells = {}
        self._column = 0
        self._next_column = 0
