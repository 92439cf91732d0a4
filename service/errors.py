"""What the service refuses. Bad input is a pydantic `ValidationError` instead, and becomes a 422."""

from collections.abc import Mapping
from typing import ClassVar


class CannotStart(Exception):
    """The message tells an operator what to change."""


class Refused(Exception):
    """Carries its HTTP meaning to the one handler. The message is the problem's `detail`."""

    status: ClassVar[int]
    headers: ClassVar[Mapping[str, str]] = {}


class Unauthorized(Refused):
    status = 401
    headers: ClassVar[Mapping[str, str]] = {"WWW-Authenticate": "Bearer"}


class Forbidden(Refused):
    status = 403


class NotFound(Refused):
    status = 404

    def __init__(self, what: str, field: str = "id") -> None:
        super().__init__(f"There is no {what} with this id.")
        self.field = field


class Conflict(Refused):
    status = 409


class TooLarge(Refused):
    status = 413


class NotJson(Refused):
    status = 415


class QueueFull(Refused):
    status = 429
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "10"}


class Unavailable(Refused):
    status = 503
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "2"}
