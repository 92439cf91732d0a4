"""Status reads that arrive together share one query. A thread and a query each would halve the throughput."""

import asyncio

from fastapi.concurrency import run_in_threadpool

from service.errors import NotFound
from service.job_models import Job
from service.store import jobs
from service.store.database import Database
from service.store.records import Record, is_id


class SharedReads:
    """Reads jobs. A read joins the next query and never one under way, so it sees every earlier commit."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._one_at_a_time = asyncio.Lock()
        self._ids: set[str] = set()
        self._next: asyncio.Task[dict[str, Record]] | None = None

    async def job(self, owner: str, id: str) -> Job:
        if is_id(id):
            self._ids.add(id)
            self._next = self._next or asyncio.create_task(self._query())
            row = (await asyncio.shield(self._next)).get(id)
            if row and row.owner == owner:
                return jobs.describe(row)
        raise NotFound("job")

    async def _query(self) -> dict[str, Record]:
        async with self._one_at_a_time:
            ids = self._ids
            self._ids = set()
            self._next = None
            return await run_in_threadpool(self._fetch, ids)

    def _fetch(self, ids: set[str]) -> dict[str, Record]:
        with self._database.connect() as connection:
            return jobs.by_id(connection, ids)
