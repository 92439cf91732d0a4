"""The table of words: what headers, totals and statuses are called in each language.

The table is the `.toml` files of this folder, and `common.toml` explains how to add to it.
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.resources import files
from itertools import filterfalse

_LONGEST = 200
# Letters that are more than an accent away from ASCII, and signs that stand for "number".
_LETTERS = str.maketrans({"ł": "l", "œ": "oe", "#": " no ", "°": "o", "º": "o"})
_FILLERS = frozenset({"of", "de", "du", "des", "di", "la"})
_ELISION = re.compile(r"\b(?:d|l|dell)['\u2019]")
_PHRASE_PART = re.compile(r"[\[\]]|[^\s\[\]]+")
_LETTER_RUNS = re.compile(r"[^\W\d_]{3,}")
_UMLAUTS = re.compile("([äöü])")


def plain_words(text: object) -> list[str]:
    """A text's words and numbers, in lower case and without accents."""
    written = f"{text:.15g}" if isinstance(text, float) else str(text)[:_LONGEST]
    letters = unicodedata.normalize("NFKD", written.casefold().translate(_LETTERS))
    bare = letters if letters.isascii() else "".join(filterfalse(unicodedata.combining, letters))
    return re.findall(r"[^\W_]+|[%$€£]", _ELISION.sub(" ", bare))


@lru_cache(maxsize=2**14)
def spelling(text: object) -> str:
    """A text without its case, accents, spaces, punctuation and words such as "of"."""
    words = plain_words(text)
    return "".join(word for word in words if word not in _FILLERS) or "".join(words) or str(text)[:_LONGEST]


def means(text: object, *meanings: str) -> bool:
    """Whether the whole text is a phrase for one of the meanings, in any language."""
    spelled = spelling(text)
    return any(pattern(meaning).fullmatch(spelled) for meaning in meanings)


def mentions(text: object, meaning: str, longest: int = 4) -> bool:
    """Whether some run of at most `longest` words in the text is a phrase for the meaning."""
    words = [word for word in plain_words(text) if word not in _FILLERS]
    runs = (words[at : at + length] for at in range(len(words)) for length in range(1, longest + 1))
    return any(pattern(meaning).fullmatch("".join(run)) for run in runs)


def with_a_word_for(texts: Sequence[str], meaning: str) -> list[str]:
    """The texts in which one word alone has the meaning. It is quick even for many texts."""
    words = set(_LETTER_RUNS.findall(" ".join(texts).casefold()))
    found = {word for word in words if means(word, meaning)}
    return [text for text in texts if found and not found.isdisjoint(_LETTER_RUNS.findall(text.casefold()))]


@cache
def pattern(meaning: str) -> re.Pattern[str]:
    """Matches the `spelling` of each phrase for a meaning."""
    return re.compile(_any_phrase(meaning))


@cache
def phrases() -> dict[str, dict[str, list[str]]]:
    """The whole table, by meaning and language."""
    table: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            for meaning, languages in tomllib.loads(file.read_text(encoding="utf-8")).items():
                for language, listed in languages.items():
                    table[meaning][language] += filter(None, map(str.strip, listed.split(",")))
    return dict(table)


@cache
def _any_phrase(meaning: str) -> str:
    listed = (phrase for language in phrases()[meaning].values() for phrase in language)
    return f"(?:{'|'.join(dict.fromkeys(map(_phrase, listed)))})"


def _phrase(phrase: str) -> str:
    parts = _PHRASE_PART.findall(phrase)
    if len(parts) == 1:
        return _choice(phrase)
    brackets = {"[": "(?:", "]": ")?"}
    return "".join(brackets.get(part) or _choice(part) for part in parts if part not in _FILLERS)


def _choice(part: str) -> str:
    words = [_word(word) for word in part.split("/")]
    return words[0] if len(words) == 1 else f"(?:{'|'.join(words)})"


def _word(word: str) -> str:
    if word == "*":
        return "[a-z]+?"
    if word.startswith("{"):
        return _any_phrase(word.strip("{}"))
    # German is also typed with ae, oe and ue.
    pieces = _UMLAUTS.split(word.lower())
    return "".join(
        re.escape("".join(plain_words(piece))) + ("e?" if _UMLAUTS.fullmatch(piece) else "")
        for piece in pieces
    )
