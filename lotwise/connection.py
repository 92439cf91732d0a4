"""HTTP calls to a Lotwise service: repeated while it is busy or restarting, with its errors as exceptions."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

import httpx

from solver_core.formats.messages import refusals
from solver_core.problem.fields import refusal

# The service holds a reply for at most this long when asked to wait.
LONGEST_WAIT_SECONDS = 20
_TIMEOUT = httpx.Timeout(LONGEST_WAIT_SECONDS + 40, connect=10)
_BUSY = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)
_PAUSE_SECONDS = 1
_GLANCE_SECONDS = 0.1


class ServiceError(Exception):
    """The service cannot be reached, or refused a call for another reason than bad input.

    `status` is the HTTP status, or None if there was no usable reply. `job_id` names the job, once the
    service has taken it: it may still be running, and `Client.wait` can take it up again.
    """

    def __init__(self, message: str, status: int | None = None, job_id: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.job_id = job_id


class Connection:
    """The way to one service. Every call made through it must be safe to repeat."""

    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        key = (api_key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise refusal("api_key", "holds characters that no key has")
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise refusal("url", "expected an address such as http://127.0.0.1:8000")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._http = httpx.Client(base_url=address, headers=headers, timeout=_TIMEOUT)
        self._host = address.netloc.decode()
        self._retry_seconds = retry_seconds
        self._was_reached = False

    def close(self) -> None:
        self._http.close()

    def call(
        self, method: str, path: str, *, give_up: Callable[[], bool] = lambda: False, **options: Any
    ) -> httpx.Response:
        """The successful reply. `give_up` ends the retries early, and `options` go to httpx."""
        deadline = None
        while True:
            pause = _PAUSE_SECONDS
            try:
                reply = self._http.request(method, path, **options)
            except httpx.RequestError as error:
                failure = ServiceError(f"cannot reach {self._host}: {str(error) or type(error).__name__}")
                # An address at which nothing has ever listened is most likely mistyped.
                self._was_reached |= not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                if not self._was_reached:
                    raise failure from None
            else:
                self._was_reached = True
                if reply.is_success:
                    return reply
                failure = self._failure(reply)
                if reply.status_code not in _BUSY:
                    raise failure
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause = int(asked)
            deadline = deadline or time.monotonic() + self._retry_seconds
            if time.monotonic() >= deadline or not _sleep(min(pause, deadline - time.monotonic()), give_up):
                raise failure

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around the parsing of a reply, which may come from something else than Lotwise."""
        try:
            yield
        except (ValueError, KeyError, TypeError) as error:
            raise ServiceError(f"{self._host} does not answer like a Lotwise service") from error

    def _failure(self, reply: httpx.Response) -> ServiceError:
        """Raises the library's own `ValidationError` instead, where the input was bad."""
        message = f"{self._host} answered {reply.status_code} {reply.reason_phrase}"
        faults = []
        if "problem+json" in reply.headers.get("Content-Type", ""):
            with self.reading():
                problem = reply.json()
                message += f": {problem['detail']}"
                faults = [(_path(fault["field"]), fault["message"]) for fault in problem.get("errors", [])]
        if faults and reply.status_code == HTTPStatus.UNPROCESSABLE_ENTITY:
            raise refusals(faults)
        return ServiceError(message, reply.status_code)


def _path(field: str) -> tuple[str | int, ...]:
    """A field as the library names it, where the instance is an argument of its own."""
    parts = field.removeprefix("instance.").split(".")
    return tuple(int(part) if part.isdecimal() else part for part in parts)


def _sleep(seconds: float, give_up: Callable[[], bool]) -> bool:
    """False if it was given up."""
    end = time.monotonic() + seconds
    while not give_up():
        if time.monotonic() >= end:
            return True
        time.sleep(_GLANCE_SECONDS)
    return False
