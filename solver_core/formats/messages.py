"""How a reader tells what it doubts and what it refuses."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from pydantic import ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from solver_core.problem.fields import Model, refusal

_LONGEST_QUOTE = 60
_MOST_LISTED = 12


class FileWarning(Model):
    """Something that was assumed or left out while a file was read."""

    code: str
    message: str


class Warnings:
    """Keeps the first message of each kind and counts the rest, so that a long file gives a short list."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, code: str, message: str, about: str = "") -> None:
        self._first.setdefault((code, about), message)
        self._counts[code, about] += 1

    def summary(self) -> list[FileWarning]:
        return [
            FileWarning(code=kind[0], message=message + _more(self._counts[kind] - 1))
            for kind, message in self._first.items()
        ]


def _more(count: int) -> str:
    return f" (and {count:,} more like it)" if count else ""


def bad_file(message: str) -> ValidationError:
    return refusal("file", message)


def refusals(faults: Iterable[tuple[tuple[str | int, ...], str]]) -> ValidationError:
    """One error for several faults, each a path and a message."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("refused", "{message}", {"message": message}), loc=path, input=None
        )
        for path, message in islice(faults, _MOST_LISTED)
    ]
    return ValidationError.from_exception_data("input", details)


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Puts the faults raised inside under one field."""
    try:
        yield
    except ValidationError as error:
        raise refusals(((field, *fault["loc"]), fault["msg"]) for fault in error.errors()) from None


def printable(value: object, longest: int = 200) -> str:
    """A user's text, short and safe to print."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:longest])
    return f"{shown}..." if len(text) > longest else shown


def quoted(value: object) -> str:
    return f'"{printable(value, _LONGEST_QUOTE)}"'


def listed(values: Iterable[object]) -> str:
    """The first few of a user's texts."""
    first = [quoted(value) for value in islice(values, _MOST_LISTED + 1)]
    return ", ".join(first[:_MOST_LISTED]) + (" and more" if len(first) > _MOST_LISTED else "")
