"""Bytes to text, in the encodings that people save files in."""

import codecs
import re

from solver_core.formats.messages import Warnings, blaming, quoted
from solver_core.problem.fields import refusal

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# In Windows-1250: ą, ł, ź or ż inside a word, and ść. In Windows-1252 they would be signs such as ¹ and ¿.
_POLISH = re.compile(rb"[a-z][\xb9\xb3\x9f\xbf][a-z]|\x9c\xe6")
_END_OF_FILE = "\x1a"
# Python also has codecs that are not character sets, such as `zip` and `unicode_escape`.
_CHARACTER_SETS = re.compile(r"(utf-(8|16|32)|cp\d|iso8859|mac-|koi8|shift_jis|euc_|gb|big5|ascii).*")
_FOREIGN_WORD = re.compile(r"\b[a-zA-Z]{0,20}+[^\0-\x7f]\w*|[^\0-\x7f]\w*")


def file_text(content: bytes, encoding: str | None, warnings: Warnings) -> str:
    """Follows a byte-order mark, else `encoding`, else tries UTF-16, UTF-8 and a Windows code page."""
    assumed = not (encoding or _evident_encoding(content) or _is_mostly_utf8(content))
    page = 1250 if assumed and _POLISH.search(content) else 1252
    with blaming("file"):
        text = decode(content, f"cp{page}" if assumed else encoding or "utf-8", "set `encoding`, or ")
    if assumed and (word := _FOREIGN_WORD.search(text)):
        reading = (
            f"is not UTF-8, and was read as Windows-{page}; if {quoted(word[0])} is wrong, set `encoding`"
        )
        warnings.add("encoding_assumed", f"line {_line_at(text, word.start())} {reading}")
    return text


def decode(content: bytes, encoding: str = "utf-8", remedy: str = "") -> str:
    """The text with no byte-order mark and LF line ends. What the bytes show overrules `encoding`."""
    encoding = _evident_encoding(content) or encoding
    try:
        return _tidy(content.decode(encoding))
    except UnicodeDecodeError as error:
        line = _with_lf(content[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise refusal("", f"line {line} is not text in {encoding}; {remedy}save it as UTF-8") from None


def is_character_set(encoding: str) -> bool:
    try:
        return bool(_CHARACTER_SETS.fullmatch(codecs.lookup(encoding).name))
    except (LookupError, ValueError):
        return False


def _is_mostly_utf8(content: bytes) -> bool:
    """With a stray byte in UTF-8, Windows-1252 would garble all the other names."""
    text = content.decode(errors="ignore")
    strays = len(content) - len(text.encode())
    return strays <= len(text) - len(text.encode("ascii", "ignore"))


def _line_at(text: str, index: int) -> int:
    return text.count("\n", 0, index) + 1


def _evident_encoding(content: bytes) -> str | None:
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
    return next(marked, None) or _unmarked_utf16(content)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, the high byte of every digit and separator is zero."""
    head = content[:4096]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) * 8 <= len(head):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _with_lf(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _tidy(text: str) -> str:
    text = _with_lf(text.lstrip("\ufeff").rstrip(_END_OF_FILE))
    if (at := text.find("\0")) >= 0:
        raise refusal("", f"line {_line_at(text, at)} holds a NUL character, so this is not text")
    return text
