"""The thread that keeps a job's lease while the job runs."""

import os
import threading
from contextlib import suppress
from contextvars import copy_context
from typing import Self

import structlog

from service.store import attempts
from service.store.database import OUTAGES, Database
from service.store.records import Record
from solver_core.problem.results import SolveProgress

# The exit status of a slot whose solver would not stop.
OVERRAN = 70
_LONGEST_PAUSE_SECONDS = 0.3
_FEWEST_RENEWALS_PER_LEASE = 20

log = structlog.get_logger()


class Lease:
    """Writes `progress`, and sets `stop` once the job is cancelled or belongs to another attempt.

    A solver that hangs would renew its lease for ever. So one that goes on for four leases after `stop`,
    or after twice its time limit, ends the process.
    """

    def __init__(self, database: Database, job: Record, seconds: float, time_limit: float) -> None:
        self._database = database
        self._job = job
        self._seconds = seconds
        self._pause = min(seconds / _FEWEST_RENEWALS_PER_LEASE, _LONGEST_PAUSE_SECONDS)
        self._overtime = 4 * seconds
        self._seconds_left = 2 * time_limit + self._overtime
        self._done = threading.Event()
        self.stop = threading.Event()
        self.progress: SolveProgress | None = None

    def __enter__(self) -> Self:
        threading.Thread(target=copy_context().run, args=(self._keep,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def report(self, progress: SolveProgress) -> None:
        self.progress = progress

    def _keep(self) -> None:
        # It reads no clock, since time in which the process was frozen is not the solver's.
        while not self._done.wait(self._pause):
            self._seconds_left -= self._pause
            if self._seconds_left < 0:
                log.error("the solver did not stop")
                os._exit(OVERRAN)
            with suppress(*OUTAGES), self._database.connect() as connection:
                if not attempts.renew(connection, self._job, self._seconds, self.progress):
                    self.stop.set()
                    self._seconds_left = min(self._seconds_left, self._overtime)
