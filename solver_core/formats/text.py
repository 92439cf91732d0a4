"""Bytes to text, in the encodings that people save files in."""

import codecs
import re
from typing import NamedTuple

from solver_core.problem.fields import refusal

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")
_END_OF_FILE = "\x1a"


class Text(NamedTuple):
    """`content` has no byte-order mark, and its lines end in LF."""

    content: str
    guessed_windows_1252: bool


def decode(content: bytes, encoding: str | None = None) -> Text:
    """Follows a byte-order mark, else `encoding`, else tries UTF-16, UTF-8 and Windows-1252."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    try:
        return Text(_tidy(content.decode(known or "utf-8")), False)
    except UnicodeDecodeError as error:
        if known:
            raise refusal("", _not_in(known, content, error)) from None
    try:
        return Text(_tidy(content.decode("cp1252")), True)
    except UnicodeDecodeError as error:
        raise refusal("", _not_in("UTF-8 or Windows-1252", content, error)) from None


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, the high byte of every digit and separator is zero."""
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 8 <= len(head):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _not_in(encoding: str, content: bytes, error: UnicodeDecodeError) -> str:
    line = len((content[: error.start] + b".").splitlines())
    return f"line {line} is not text in {encoding}; save the file as UTF-8"


def _tidy(text: str) -> str:
    text = _LINE_END.sub("\n", text.lstrip("\ufeff").rstrip(_END_OF_FILE))
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise refusal("", f"line {line} holds a NUL character, so this is not text")
    return text
