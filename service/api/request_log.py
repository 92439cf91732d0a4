"""Gives each request an id and one line in the log."""

import re
import secrets
import time

import structlog
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.problems import problem
from service.api.routing import key_digest
from service.store.records import is_id

_CALLERS_ID = re.compile(r"[A-Za-z0-9._:-]{1,64}")

log = structlog.get_logger()


class RequestLog:
    """Logs the route's pattern, never the path or query as sent: a caller may have put a key there."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        usable = _CALLERS_ID.fullmatch(given) and key_digest(given) not in scope["app"].state.owners
        request_id = given if usable else secrets.token_hex(8)
        started = time.perf_counter()
        answered = False

        async def send_and_log(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                added = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message.get("headers", ()), *added]
                _log_reply(scope, message["status"], time.perf_counter() - started)
            await send(message)

        with structlog.contextvars.bound_contextvars(request_id=request_id):
            try:
                await self.app(scope, receive, send_and_log)
            except Exception:
                log.exception("request failed")
                if not answered:
                    reply = problem(500, f"Something went wrong. The log has it under request {request_id}.")
                    await reply(scope, receive, send_and_log)


def _log_reply(scope: Scope, status: int, seconds: float) -> None:
    id = scope.get("path_params", {}).get("id", "")
    log.info(
        "request",
        method=scope["method"],
        route=getattr(scope.get("route"), "path", None),
        id=id if status < 400 and is_id(id) else None,
        owner=scope.get("state", {}).get("owner"),
        status=status,
        ms=round(seconds * 1000, 1),
    )
