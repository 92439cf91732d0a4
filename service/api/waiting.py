"""Holds replies until their job ends. However many wait, they share one query and hold no thread."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, TypeVar

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection

from service.batch_models import Batch
from service.job_models import OPEN, Job
from service.store.database import OUTAGES, Database

State = TypeVar("State", Job, Batch)
Wait = Annotated[
    float, Query(ge=0, le=60, description="Hold the reply until the end, at most this many seconds.")
]
POLL_AGAIN = {"Retry-After": "1"}

_SHORTEST_PAUSE = 0.01
_LONGEST_PAUSE = 0.25
_MOST_IDS = 5_000


@dataclass(eq=False)
class _Waiter:
    id: str
    since: float = field(default_factory=time.monotonic)
    look_at: float = 0
    done: asyncio.Event = field(default_factory=asyncio.Event)


class WaitingRoom:
    """The polls that wait. It asks the database, so a job's end is seen with the broker down too."""

    def __init__(
        self, database: Database, still_open: Callable[[Connection, Collection[str]], set[str]]
    ) -> None:
        self._database = database
        self._still_open = still_open
        self._waiters: set[_Waiter] = set()
        self._closed = False
        self._watch: asyncio.Task[None] | None = None

    async def read_at_end(
        self, read: Callable[[], Awaitable[State]], seconds: float, response: Response
    ) -> State:
        """What `read` gives once that has ended, or after so many seconds."""
        state = await read()
        if seconds and state.status in OPEN and not self._closed:
            await self._wait(state.id, seconds)
            state = await read()
        if state.status in OPEN:
            response.headers.update(POLL_AGAIN)
        return state

    def close(self) -> None:
        """From now on no reply is held."""
        self._closed = True
        for waiter in self._waiters:
            waiter.done.set()

    async def _wait(self, id: str, seconds: float) -> None:
        self._waiters.add(waiter := _Waiter(id))
        if self._watch is None or self._watch.done():
            self._watch = asyncio.create_task(self._keep_watch())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(waiter.done.wait(), seconds)
        finally:
            self._waiters.remove(waiter)

    async def _keep_watch(self) -> None:
        while self._waiters:
            await asyncio.sleep(_SHORTEST_PAUSE)
            now = time.monotonic()
            due = [waiter for waiter in self._waiters if waiter.look_at <= now][:_MOST_IDS]
            ended = await run_in_threadpool(self._ended, {waiter.id for waiter in due}) if due else set()
            for waiter in due:
                # Most jobs end at once. The others need not be looked at often.
                waiter.look_at = now + min((now - waiter.since) / 8, _LONGEST_PAUSE)
                if waiter.id in ended:
                    waiter.done.set()

    def _ended(self, ids: set[str]) -> set[str]:
        with suppress(*OUTAGES), self._database.connect() as connection:
            return ids - self._still_open(connection, ids)
        return set()
