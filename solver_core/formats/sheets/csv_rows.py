"""The rows of a CSV file."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import compress

from solver_core.formats.messages import bad_file
from solver_core.formats.sheets.rows import MOST_COLUMNS, Cell, RawSheet, Row, check_width

_SEPARATORS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r".*\n|.+")
# Exporters wrap codes as ="007" so that Excel keeps the zeros, and put ' before what looks like a formula.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"|\'([=+\-@\d].*)')
# The width of a spreadsheet, and twice its height.
_MOST_FIELDS = 2**14
_MOST_LINES = 2**21
_CELLS_REMEMBERED = 2**16


def csv_sheets(text: str) -> Iterator[RawSheet]:
    """The text split in each way that may be meant. The header tells which one is."""
    if text.count("\n") > _MOST_LINES:
        raise bad_file(f"has more than {_MOST_LINES:,} lines; split the file")
    hint = _EXCEL_HINT.match(text)
    for separator in hint[1] if hint else _SEPARATORS:
        if separator in text or separator == ",":
            yield RawSheet(_rows(text, separator), separator=separator)


def _rows(text: str, separator: str) -> Iterator[Row]:
    text = re.sub(f'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    lines = (line[0] for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    # Equal cells become one object, which is most of what keeps a wide sheet small.
    clean = lru_cache(maxsize=_CELLS_REMEMBERED)(cleaned)
    number = 0
    try:
        for number, fields in enumerate(reader, 1):
            if any(fields) and (cells := _cells(number, fields, clean)):
                yield Row(number, cells, len(fields))
    except csv.Error:
        message = 'has a quotation mark that is not closed, or an overlong cell; write " inside quotes as ""'
        raise bad_file(f"row {number + 1} {message}") from None


def _cells(number: int, fields: list[str], clean: Callable[[str], str]) -> dict[int, Cell]:
    if len(fields) > MOST_COLUMNS and (len(fields) > _MOST_FIELDS or any(fields[MOST_COLUMNS:])):
        check_width(number, len(fields))
    texts = list(map(clean, fields))
    return dict(compress(enumerate(texts), texts))


def cleaned(field: str) -> str:
    """A field less its spaces, and less what only keeps it as text in a spreadsheet."""
    text = field.strip()
    if text and text[0] in "='" and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return (kept[1] or kept[2] or "").strip()
    return text
