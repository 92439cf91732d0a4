"""What a slot does with one message."""

import os
import time

import structlog
from pydantic import ValidationError

from service.broker import Broker, Message
from service.errors import Unavailable
from service.job_models import LANES, Lane
from service.settings import Settings
from service.store import attempts, jobs
from service.store.attempts import Ending, Step
from service.store.database import Database
from service.store.records import Record
from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.problem.requests import EvaluateRequest
from solver_core.problem.results import SolveProgress
from solver_core.problem.study import StudyRequest
from solver_core.solve import solve
from worker.job_store import DatabaseRefuses, JobStore, patiently
from worker.lease import Lease
from worker.study_step import take_step

# Far more than it takes to rank the plans of the largest study.
_STEP_SECONDS = 120

log = structlog.get_logger()


class Runner:
    """Takes a job for each message, runs it and stores what came of it."""

    def __init__(self, settings: Settings, database: Database, broker: Broker, slot_id: str) -> None:
        self._settings = settings
        self._database = database
        self._broker = broker
        self._slot_id = slot_id
        self._last_owners = dict.fromkeys(LANES, "")

    def run(self, lane: Lane) -> None:
        """Runs the lane's next job. A message for a lane with no job due is spare, and changes nothing."""
        if lane in LANES and (job := self._claim(lane)):
            self._last_owners[lane] = job.owner
            with structlog.contextvars.bound_contextvars(job_id=job.id):
                self._broker.publish(self._attempt(job))

    def _claim(self, lane: Lane) -> Record | None:
        last_owner = self._last_owners[lane]
        lease = self._settings.lease_seconds
        return patiently(
            self._database.connect, lambda db: attempts.claim(db, lane, last_owner, self._slot_id, lease)
        )

    def _attempt(self, job: Record) -> list[Message]:
        started = time.perf_counter()
        if job.kind != "study":
            log.info("job started", kind=job.kind, attempt=job.attempts, pid=os.getpid())
        store = JobStore(self._database, job, self._settings.lease_seconds)
        try:
            outcome = self._compute(store, job)
            if isinstance(outcome, Step):
                messages = store.write(attempts.end_step, job, outcome)
            else:
                messages = store.write(attempts.finish, job, outcome)
        except Unavailable:
            # It needs what a newer worker stored. With no message now, it waits for the sweeper's.
            for held in store.read(attempts.held_by, self._slot_id):
                store.write(attempts.release, held, None)
            return []
        except Exception as error:
            outcome = failure = Ending(error=_reason(error))
            messages = patiently(self._database.transaction, lambda db: attempts.finish(db, job, failure))
        if messages is None:
            log.warning("result dropped", attempt=job.attempts, reason="the job is no longer this attempt's")
        elif isinstance(outcome, Ending):
            log.info("job ended", error=outcome.error, seconds=round(time.perf_counter() - started, 3))
        return messages or []

    def _compute(self, store: JobStore, job: Record) -> Step | Ending:
        request = jobs.request_of(job)
        limits = self._settings.limits
        time_limit = _STEP_SECONDS if isinstance(request, StudyRequest) else request.time_limit
        with Lease(self._database, job, self._settings.lease_seconds, time_limit) as lease:
            instance = store.read(jobs.instance_of, job)
            if isinstance(request, StudyRequest):
                return take_step(store, job, instance, request, limits)
            if isinstance(request, EvaluateRequest):
                costs = evaluate(instance, request, limits, has_time=lambda: not lease.stop.is_set())
                return Ending(result=costs.model_dump_json())
            result = solve(instance, request, Control(lease.report, lease.stop.is_set, limits))
            progress = result.model_dump_json(include=set(SolveProgress.model_fields))
            return Ending(result=result.model_dump_json(), progress=progress)


def _reason(error: Exception) -> str:
    """For the job's owner. The same input would raise again, so the job is not retried."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc'])) or 'request'}: {first['msg']}"
    log.error("job raised", exc_info=error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    if isinstance(error, DatabaseRefuses):
        return "The database kept refusing this job's data. The worker's log has why, under this job's id."
    return f"Internal error ({type(error).__name__}). The worker's log has it under this job's id."
