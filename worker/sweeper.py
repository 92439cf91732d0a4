"""Repairs what crashes leave behind. Every worker sweeps, and any number can at once."""

import time
from collections.abc import Sequence
from math import inf

import structlog

from service.broker import Broker
from service.job_models import LANES, Lane
from service.settings import Settings
from service.store import attempts, due, retention
from service.store.database import Database
from service.store.records import Record

_SILENT = "its worker stopped answering: it was killed, froze or lost the database"
# Where the message of the job that is first in line should be.
_FRONT = 100
_RETENTION_PAUSE_SECONDS = 60

log = structlog.get_logger()


class Sweeper:
    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self.pause = min(settings.lease_seconds / 5, 2)
        self._in_touch_since = self._last_in_touch = -inf
        self._retention_at = 0.0
        self._first_in_line: dict[Lane, Record | None] = {}

    def sweep(self) -> None:
        """Raises if the database or the broker is down."""
        self._release_expired()
        for lane in LANES:
            self._send_lost(lane)
        self._remove_old()

    def release(self, jobs: Sequence[Record], crash: str | None) -> None:
        for job in jobs:
            with self._database.transaction() as connection:
                messages = attempts.release(connection, job, crash)
            self._broker.publish(messages)
            log.warning(
                "attempt lost" if crash else "handed back", job_id=job.id, attempt=job.attempts, cause=crash
            )

    def _release_expired(self) -> None:
        with self._database.connect() as connection:
            expired = attempts.expired(connection)
        # No lease could be renewed while the database was down, so healthy attempts get time to do that.
        now, grace = time.monotonic(), self._settings.lease_seconds / 2
        if now - self._last_in_touch > grace:
            self._in_touch_since = now
        self._last_in_touch = now
        if now - self._in_touch_since > grace:
            self.release(expired, _SILENT)

    def _send_lost(self, lane: Lane) -> None:
        """A lane keeps its order, so a job whose message is lost comes first in line and stays there.

        Only then is the whole lane read. A queue that is merely long gets no second messages.
        """
        with self._database.connect() as connection:
            before = self._first_in_line.get(lane)
            self._first_in_line[lane] = first = due.first_in_line(connection, lane)
            if first is None or first != before or first.id in self._broker.waiting(lane, _FRONT):
                return
            sent = self._broker.waiting(lane)
            lost = [id for id in due.longer_than(connection, lane, self.pause) if id not in sent]
            messages = due.send_again(connection, lane, lost, self.pause) if lost else []
        if messages:
            log.warning("messages sent again", lane=lane, jobs=len(messages))
            self._broker.publish(messages)

    def _remove_old(self) -> None:
        days = self._settings.retention_days
        if days is None or time.monotonic() < self._retention_at:
            return
        with self._database.connect() as connection:
            if removed := retention.remove_some(connection, days):
                log.info("old data removed", rows=removed)
            else:
                self._retention_at = time.monotonic() + min(_RETENTION_PAUSE_SECONDS, days * 86_400)
