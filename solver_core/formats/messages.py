"""How a reader tells what it doubts and what it refuses."""

from collections.abc import Iterable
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


def quoted(value: object) -> str:
    """A user's text, short and safe to print."""
    text = str(value)
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_LONGEST_QUOTE])
    return f'"{shown}..."' if len(text) > _LONGEST_QUOTE else f'"{shown}"'


def listed(values: Iterable[object]) -> str:
    """The first few of a user's texts."""
    first = [quoted(value) for value in islice(values, _MOST_LISTED + 1)]
    return ", ".join(first[:_MOST_LISTED]) + (" and more" if len(first) > _MOST_LISTED else "")
