"""The database as a running job uses it: an outage is waited out, so that finished work is not lost."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Concatenate, ParamSpec, TypeVar

import structlog
from sqlalchemy import Connection

from service.store import attempts
from service.store.database import OUTAGES, Database
from service.store.records import Record

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")

_RETRY_SECONDS = 0.3
_MOST_REFUSALS = 5

log = structlog.get_logger()


class DatabaseRefuses(Exception):
    """The database works, and yet fails at this job's statement each time: it is too large or too slow."""


def patiently(
    opened: Callable[[], AbstractContextManager[Connection]],
    work: Callable[[Connection], Value],
    is_up: Callable[[], bool] = lambda: False,
) -> Value:
    """Repeats `work` until it succeeds. Raises `DatabaseRefuses` if it keeps failing while `is_up`."""
    refusals = 0
    warned = False
    while True:
        try:
            with opened() as connection:
                return work(connection)
        except OUTAGES as error:
            if not warned:
                log.warning("database unavailable", error=type(error).__name__)
                warned = True
            refusals += is_up()
            if refusals >= _MOST_REFUSALS:
                raise DatabaseRefuses from error
            time.sleep(_RETRY_SECONDS)


class JobStore:
    """Runs the store's functions for one attempt at `job`, each on a connection of its own."""

    def __init__(self, database: Database, job: Record, lease_seconds: float) -> None:
        self._database = database
        self._job = job
        self._lease_seconds = lease_seconds

    def read(
        self,
        query: Callable[Concatenate[Connection, Arguments], Value],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Value:
        """Outside any transaction."""
        return patiently(self._database.connect, lambda db: query(db, *arguments, **options), self._is_up)

    def write(
        self,
        change: Callable[Concatenate[Connection, Arguments], Value],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Value:
        """In one transaction."""
        return patiently(
            self._database.transaction, lambda db: change(db, *arguments, **options), self._is_up
        )

    def _is_up(self) -> bool:
        """It takes the smallest of writes."""
        with suppress(*OUTAGES), self._database.connect() as connection:
            attempts.renew(connection, self._job, self._lease_seconds, None)
            return True
        return False
