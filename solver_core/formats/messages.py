"""How a reader tells what it doubts and what it refuses."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pydantic import Field, ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from solver_core.problem.fields import Model, refusal

FieldPath = tuple[str | int, ...]

_LONGEST_QUOTE = 60
_MOST_LISTED = 12
_MOST_CHOICES = 50
_MOST_SAID = 4


class FileWarning(Model):
    """Something that was assumed or left out while a file was read."""

    code: str
    message: str


class Choice(Model):
    """One answer to a doubt about a file: send the file again, with `option` set to `value`."""

    option: str
    value: str
    label: str = Field(description="The answer in words, to show to a user.")


class Warnings:
    """Keeps the first message of each kind and counts the rest, so that a long file gives a short list."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, code: str, message: str, about: str = "", times: int = 1) -> None:
        self._first.setdefault((code, about), message)
        self._counts[code, about] += times

    def summary(self) -> list[FileWarning]:
        return [
            FileWarning(code=kind[0], message=message + _more(self._counts[kind] - 1))
            for kind, message in self._first.items()
        ]


def _more(count: int) -> str:
    return f" (and {count:,} more like it)" if count else ""


def bad_file(message: str) -> ValidationError:
    return refusal("file", message)


def doubt(message: str, choices: Iterable[Choice], field: str = "file") -> ValidationError:
    """The refusal of a file that any one of `choices` would settle."""
    answers = [choice.model_dump() for choice in islice(choices, _MOST_CHOICES)]
    return ValidationError.from_exception_data("input", [_details((field,), message, answers)])


def either(choices: Iterable[Choice]) -> str:
    """The answers in words, to end a message with."""
    settings = [f"`{choice.option}` to `{printable(choice.value)}`" for choice in islice(choices, _MOST_SAID)]
    return f"set {', or '.join(settings)}"


def choices_of(fault: Mapping[str, Any]) -> list[Choice]:
    """The answers to one entry of a `ValidationError`'s `errors()`, if it is a doubt."""
    return [Choice(**choice) for choice in _answers(fault)]


def refusals(faults: Iterable[tuple[FieldPath, str]]) -> ValidationError:
    """One error for several faults, each a path and a message."""
    details = [_details(path, message) for path, message in islice(faults, _MOST_LISTED)]
    return ValidationError.from_exception_data("input", details)


def moved(error: ValidationError, move: Callable[[FieldPath], FieldPath]) -> ValidationError:
    """The same faults and choices, each under the path that `move` makes of its own."""
    faults = error.errors()[:_MOST_LISTED]
    details = [_details(move(fault["loc"]), fault["msg"], _answers(fault)) for fault in faults]
    return ValidationError.from_exception_data("input", details)


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Puts the faults raised inside under one field."""
    try:
        yield
    except ValidationError as error:
        raise moved(error, lambda path: (field, *path)) from None


def _answers(fault: Mapping[str, Any]) -> Sequence[Mapping[str, str]]:
    answers: Sequence[Mapping[str, str]] = fault.get("ctx", {}).get("choices", ())
    return answers


def _details(path: FieldPath, message: str, answers: Sequence[Mapping[str, str]] = ()) -> InitErrorDetails:
    # The message is filled in last, so that a user's text in it is never taken for a placeholder.
    context = {"choices": answers, "message": message} if answers else {"message": message}
    return InitErrorDetails(type=PydanticCustomError("refused", "{message}", context), loc=path, input=None)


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
