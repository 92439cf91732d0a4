"""Finds the same item, or supplier, in files that spell it differently."""

import re
from collections import defaultdict
from collections.abc import Iterable

_LEADING_ZEROS = re.compile(r"^0+(?=\d)")
# A spreadsheet may keep a code as text with an apostrophe, or make 4711.0 of it.
_FROM_A_SPREADSHEET = re.compile(r"^'|^(\d+)\.0$")
# Odoo shows an item as "[code] name". With no digit it may be a tag, such as "[old]".
_CODE_IN_BRACKETS = re.compile(r"\[([^\]\d]*\d[^\]]*)\] .+")
_BETWEEN_PARTS = re.compile(r" - | ?: ?| \(|\)$|\] ")
# The marks in 1.5 and 1/2 are part of a size.
_LETTERS_AND_SIZES = re.compile(r"[^\W_]|(?<=\d)[./](?=\d)")


class Names:
    """A set of names, found also in another case, with other spaces, or with more or fewer leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_letters: dict[str, list[str]] = defaultdict(list)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        self._by_outline: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            self._by_outline[_outline(name)].append(name)
            self._by_letters[name.casefold()].append(name)
            self._by_key[_key(name)].append(name)

    def like(self, name: str) -> list[str]:
        """The names that it could stand for. With more than one, it is not known which is meant."""
        same = self._by_letters.get(name.casefold())
        if same:
            return [name] if name in same else same
        return self._by_key.get(_key(name), [])

    def resembling(self, name: str) -> list[str]:
        """The names that differ from it only in punctuation."""
        outline = _outline(name)
        return self._by_outline.get(outline, []) if outline else []

    def within(self, name: str) -> list[str]:
        """The names that are a part of it, as "B-12" is of "Bolts : B-12"."""
        return [other for part in _BETWEEN_PARTS.split(name) for other in self.resembling(part)]


def _outline(name: str) -> str:
    return "".join(_LETTERS_AND_SIZES.findall(_key(name).replace(",", ".")))


def _key(name: str) -> str:
    if shown := _CODE_IN_BRACKETS.fullmatch(name):
        name = shown[1]
    code = _FROM_A_SPREADSHEET.sub(r"\1", "".join(name.split()))
    return _LEADING_ZEROS.sub("", code).casefold()
