"""What a slot does with one message."""

import os
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

import structlog
from pydantic import ValidationError
from sqlalchemy import Connection

from service.broker import Broker, Message
from service.errors import Unavailable
from service.job_models import JobResult
from service.settings import Settings
from service.store import attempts, due, jobs, studies
from service.store.database import OUTAGES, Database
from service.store.records import Record
from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.solve import solve
from worker.lease import Lease

Value = TypeVar("Value")
_RETRY_SECONDS = 0.3

log = structlog.get_logger()


class Runner:
    def __init__(self, settings: Settings, database: Database, broker: Broker, slot_id: str) -> None:
        self._settings, self._database, self._broker, self._slot_id = settings, database, broker, slot_id

    def run(self, job_id: str) -> None:
        """A message for a job that does not need a worker is a spare one, and changes nothing."""
        with structlog.contextvars.bound_contextvars(job_id=job_id):
            if kind := _patiently(self._database.connect, lambda db: due.kind_of(db, job_id)):
                self._broker.publish(self._step_study(job_id) if kind == "study" else self._attempt(job_id))

    def _attempt(self, job_id: str) -> list[Message]:
        lease = self._settings.lease_seconds
        job = _patiently(self._database.connect, lambda db: attempts.claim(db, job_id, self._slot_id, lease))
        if job is None:
            return []
        started = time.perf_counter()
        log.info("job started", kind=job.kind, attempt=job.attempts, pid=os.getpid())
        try:
            outcome: JobResult | str = self._compute(job)
        except Exception as error:
            outcome = _reason(error)
        messages = _patiently(self._database.transaction, lambda db: attempts.finish(db, job, outcome))
        if messages is None:
            log.warning("result dropped", attempt=job.attempts, reason="the job is no longer this attempt's")
        else:
            failure = outcome if isinstance(outcome, str) else None
            log.info("job ended", error=failure, seconds=round(time.perf_counter() - started, 3))
        return messages or []

    def _compute(self, job: Record) -> JobResult:
        instance = _patiently(self._database.connect, lambda db: jobs.instance_of(db, job))
        request, limits, seconds = jobs.request_of(job), self._settings.limits, self._settings.lease_seconds
        if isinstance(request, EvaluateRequest):
            with Lease(self._database, job, seconds) as lease:
                return evaluate(instance, request, limits, has_time=lambda: not lease.stop.is_set())
        assert isinstance(request, SolveRequest)
        with Lease(self._database, job, seconds, request.time_limit) as lease:
            return solve(instance, request, Control(lease.report, lease.stop.is_set, limits))

    def _step_study(self, job_id: str) -> list[Message]:
        def step(connection: Connection) -> list[Message]:
            study = studies.lock_if_due(connection, job_id)
            return studies.step(connection, study) if study else []

        try:
            return _patiently(self._database.transaction, step)
        except Unavailable:
            # A newer worker stored one of its results. The study stays due until such a worker takes it.
            return []
        except Exception as error:
            reason = _reason(error)
            _patiently(self._database.transaction, lambda db: studies.fail(db, job_id, reason))
            return []


def _patiently(
    opened: Callable[[], AbstractContextManager[Connection]], work: Callable[[Connection], Value]
) -> Value:
    """Waits out a database that is down, so that a finished solve is not lost."""
    warned = False
    while True:
        try:
            with opened() as connection:
                return work(connection)
        except OUTAGES as error:
            if not warned:
                log.warning("database unavailable", error=type(error).__name__)
            warned = True
            time.sleep(_RETRY_SECONDS)


def _reason(error: Exception) -> str:
    """For the job's owner. The same input would raise again, so the job is not retried."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc'])) or 'request'}: {first['msg']}"
    log.error("job raised", exc_info=error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    return f"Internal error ({type(error).__name__}). The worker's log has it under this job's id."
