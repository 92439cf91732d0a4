"""What routes are given. All are async, which spares each request a trip to a thread."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Request
from sqlalchemy import Connection

from service.broker import Broker
from service.settings import Settings
from service.store import idempotency
from service.store.database import Database
from service.store.records import new_id


@dataclass(frozen=True)
class Caller:
    """Whose request this is, and the service that it reached."""

    owner: str
    settings: Settings
    database: Database
    broker: Broker


async def _caller(request: Request) -> Caller:
    service = request.app.state
    return Caller(request.state.owner, service.settings, service.database, service.broker)


CurrentCaller = Annotated[Caller, Depends(_caller)]


@dataclass(frozen=True)
class Creation:
    """A POST that creates something, at most once per `Idempotency-Key`."""

    caller: Caller
    route: str
    key: str | None

    def once(self, content: bytes, create: Callable[[Connection, str], object]) -> str:
        """Calls `create(connection, id)` in a transaction and returns the id. A retry gets the first id.

        `content` is all that the caller sent: a retry must repeat it.
        """
        first = fresh = new_id()
        with self.caller.database.transaction() as connection:
            if self.key:
                fingerprint = hashlib.sha256(self.route.encode() + b"\n" + content).hexdigest()
                first = idempotency.reserve(connection, self.caller.owner, self.key, fingerprint, fresh)
            if first == fresh:
                create(connection, fresh)
        return first


async def _creation(
    request: Request,
    caller: CurrentCaller,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            max_length=255,
            pattern="^[ -~]+$",
            description="Any unique text. A retry with the same key and body creates nothing new.",
        ),
    ] = None,
) -> Creation:
    return Creation(caller, request.scope["route"].path, key)


Creating = Annotated[Creation, Depends(_creation)]
