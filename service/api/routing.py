"""What every /v1 route does first: check who asks, then read a body of bounded size."""

import asyncio
import hashlib
from collections import Counter
from collections.abc import AsyncGenerator, Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any

from fastapi import APIRouter, Depends, Request, Response, params
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from pydantic import BaseModel
from starlette.datastructures import ImmutableMultiDict
from starlette.requests import ClientDisconnect

from service.api.problems import documented
from service.api.same_site import refuse_other_sites
from service.errors import NotJson, Refused, TooLarge, Unauthorized
from service.settings import Settings
from solver_core.formats.json_text import read_json
from solver_core.formats.messages import refusals
from solver_core.problem.fields import refusal

# The owner of everything while no keys are set. A key for this name takes that data over.
ANONYMOUS = "default"
# A larger body is parsed on a thread, so that other requests go on.
_SMALL_BODY = 64 * 1024
_DRAIN_SECONDS = 0.5


def api_router(tag: str) -> APIRouter:
    errors = {
        400: "The request cannot be read.",
        401: "The API key is missing or wrong.",
        403: "The request names a host that is not allowed, or comes from a page of another site.",
        413: "The body is too large.",
        415: "The body is not of the type that this route takes.",
        422: "The input is wrong. `errors` names each field.",
        503: "The database is unavailable. Try again after `Retry-After` seconds.",
    }
    # Only tells /docs about keys. The route has checked the key before it read the body.
    bearer = HTTPBearer(auto_error=False, scheme_name="apiKey", description="Needed if the service has keys.")
    return APIRouter(
        prefix="/v1",
        tags=[tag],
        route_class=_GuardedRoute,
        dependencies=[Depends(bearer)],
        responses=documented(errors),
    )


def bearer_key(request: Request) -> str:
    """The key in the `Authorization` header. Empty if there is none."""
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    return key.strip() if scheme.lower() == "bearer" else ""


def key_digest(key: str) -> bytes:
    """Keys are looked up by digest, so the time that takes says nothing about them."""
    return hashlib.sha256(key.encode()).digest()


def refuse_repeats(fields: ImmutableMultiDict[str, Any]) -> None:
    """Of a query or a form. FastAPI would take the last value, and drop the others unseen."""
    counts = Counter(name for name, _ in fields.multi_items())
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise refusals(((ascii(name)[1:-1],), "is given more than once; send one") for name in repeated)


class _GuardedRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            try:
                refuse_other_sites(request.method, request.headers, request.app.state.settings)
                request.state.owner = _owner(request)
                if self.body_field:
                    body = self.body_field.field_info
                    model: Any = None if isinstance(body, params.Form) else body.annotation
                    request = await _read(request, model)
            except Refused:
                await _drain(request)
                raise
            refuse_repeats(request.query_params)
            return await handle(request)

        return guarded


def _owner(request: Request) -> str:
    owners: dict[bytes, str] = request.app.state.owners
    if not owners:
        return ANONYMOUS
    if owner := owners.get(key_digest(bearer_key(request))):
        return owner
    raise Unauthorized("Send a valid API key as `Authorization: Bearer KEY`.")


class _ReadRequest(Request):
    """Serves FastAPI the body that is already read."""

    content = b""
    parsed: object = None

    async def stream(self) -> AsyncGenerator[bytes, None]:
        for start in range(0, len(self.content), _SMALL_BODY):
            yield self.content[start : start + _SMALL_BODY]
        yield b""

    async def json(self) -> object:
        return self.parsed


async def _read(request: Request, model: type[BaseModel] | None) -> Request:
    """With no model the body is a form, which FastAPI parses."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if model and media_type != "application/json":
        raise NotJson("Send JSON, with the header `Content-Type: application/json`.")
    read = _ReadRequest(request.scope, request.receive)
    read.content = await _bounded_body(request, request.app.state.settings)
    if model:
        parse = partial(_parse, model, read.content, request.app.state.settings)
        read.parsed = parse() if len(read.content) <= _SMALL_BODY else await run_in_threadpool(parse)
    return read


def _parse(model: type[BaseModel], content: bytes, settings: Settings) -> BaseModel:
    if not isinstance(fields := read_json(content), dict):
        raise refusal("", "expected a JSON object")
    return model.model_validate(fields, context=settings)


async def _bounded_body(request: Request, settings: Settings) -> bytes:
    most = settings.max_body_mb * 2**20
    too_large = TooLarge(f"The body is larger than the limit of {settings.max_body_mb} MiB.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise too_large
    except ClientDisconnect:
        raise refusal("", "was cut off") from None
    return bytes(body)


async def _drain(request: Request) -> None:
    """A client that is still sending would see a reset connection instead of the refusal."""
    if "expect" not in request.headers:
        with suppress(TimeoutError):
            async with asyncio.timeout(_DRAIN_SECONDS):
                while (await request.receive()).get("more_body"):
                    pass
