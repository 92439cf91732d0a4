"""Finds the same item, or supplier, in files that spell it differently."""

import re
from collections import defaultdict
from collections.abc import Iterable

_LEADING_ZEROS = re.compile(r"^0+(?=\d)")
# A spreadsheet may keep a code as text with an apostrophe, or make 4711.0 of it.
_FROM_A_SPREADSHEET = re.compile(r"^'|^(\d+)\.0$")


class Names:
    """A set of names, found also in another case, with other spaces, or with more or fewer leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_letters: dict[str, list[str]] = defaultdict(list)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            self._by_letters[name.casefold()].append(name)
            self._by_key[_key(name)].append(name)

    def like(self, name: str) -> list[str]:
        """The names that it could stand for. With more than one, it is not known which is meant."""
        same = self._by_letters.get(name.casefold())
        if same:
            return [name] if name in same else same
        return self._by_key.get(_key(name), [])


def _key(name: str) -> str:
    code = _FROM_A_SPREADSHEET.sub(r"\1", "".join(name.split()))
    return _LEADING_ZEROS.sub("", code).casefold()
