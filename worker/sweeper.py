"""Repairs what crashes leave behind. Every worker sweeps, and any number can at once."""

import time
from collections.abc import Sequence
from math import inf

import structlog

from service.broker import Broker, Message
from service.job_models import LANES, Lane
from service.settings import Settings
from service.store import attempts, due, retention
from service.store.database import Database
from service.store.records import Record

_SILENT = "its worker stopped answering: it was killed, froze or lost the database"
_MOST_AT_ONCE = 5_000
_RETENTION_PAUSE_SECONDS = 60

log = structlog.get_logger()


class Sweeper:
    """Queues jobs whose lease ran out, sends lost messages again and removes old data."""

    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings = settings
        self._database = database
        self._broker = broker
        self.pause = min(settings.lease_seconds / 5, 2)
        self._in_touch_since = -inf
        self._last_in_touch = -inf
        self._retention_at = 0.0
        self._unannounced = dict.fromkeys(LANES, 0)

    def sweep(self) -> None:
        """Raises if the database or the broker is down."""
        self._release_expired()
        self._remove_old()
        for lane in LANES:
            self._send_lost(lane)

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
        now = time.monotonic()
        grace = self._settings.lease_seconds / 2
        if now - self._last_in_touch > grace:
            self._in_touch_since = now
        self._last_in_touch = now
        if now - self._in_touch_since > grace:
            self.release(expired, _SILENT)

    def _send_lost(self, lane: Lane) -> None:
        """Any message serves for any job of its lane, so a loss shows only once the lane has run out of them.

        A message may be on its way, so that must be seen twice. A queue that is merely long gets no more.
        """
        unannounced = 0
        if self._broker.count(lane) == 0:
            with self._database.connect() as connection:
                unannounced = due.count(connection, lane, _MOST_AT_ONCE)
        if lost := min(unannounced, self._unannounced[lane]):
            log.warning("messages sent again", lane=lane, jobs=lost)
            self._broker.publish([Message(lane)] * lost)
        self._unannounced[lane] = unannounced - lost

    def _remove_old(self) -> None:
        days = self._settings.retention_days
        if days is None or time.monotonic() < self._retention_at:
            return
        with self._database.connect() as connection:
            if removed := retention.remove_some(connection, days):
                log.info("old data removed", rows=removed)
            else:
                self._retention_at = time.monotonic() + min(
                    _RETENTION_PAUSE_SECONDS, days * retention.DAY_SECONDS
                )
