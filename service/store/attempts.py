"""A worker's hold on a solve or an evaluation. Only the latest attempt can write."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Connection, func, select, update

from service.broker import Message
from service.job_models import JobResult, Lane
from service.store import endings, totals
from service.store.database import now
from service.store.records import Record
from service.store.tables import jobs
from solver_core.problem.results import SolveProgress, SolveResult

MOST_CRASHES = 3


def claim(connection: Connection, job_id: str, slot_id: str, lease_seconds: float) -> Record | None:
    """Of all the workers that get a message for a queued job, one gets the job."""
    statement = (
        update(jobs)
        .filter_by(id=job_id, status="queued")
        .values(
            status="running",
            attempts=jobs.c.attempts + 1,
            due_at=None,
            lease_expires_at=now(lease_seconds),
            leased_to=slot_id,
            started_at=func.coalesce(jobs.c.started_at, now()),
        )
    )
    return connection.execute(statement.returning(jobs)).first()


def renew(connection: Connection, job: Record, lease_seconds: float, progress: SolveProgress | None) -> bool:
    """False if the attempt should stop: the job is cancelled, or no longer its own."""
    statement = (
        update(jobs)
        .where(_held(job))
        .values(lease_expires_at=now(lease_seconds), progress=progress and progress.model_dump_json())
    )
    return connection.scalar(statement.returning(jobs.c.cancel_requested)) is False


def finish(connection: Connection, job: Record, outcome: JobResult | str) -> list[Message] | None:
    """Stores the result, or the reason why there is none. None if the job is no longer this attempt's."""
    messages = endings.wake_study(connection, job.study_id)
    held = _lock(connection, job)
    if held is None:
        return None
    # The flag decides, not the result: a cancel may have cut short no more than the sampling.
    status: endings.Final = "cancelled" if held.cancel_requested else "succeeded"
    if isinstance(outcome, str):
        endings.end(connection, _held(job), "failed", error=outcome)
    elif isinstance(outcome, SolveResult):
        progress = outcome.model_dump_json(include=set(SolveProgress.model_fields))
        endings.end(connection, _held(job), status, result=outcome, progress=progress)
    else:
        endings.end(connection, _held(job), status, result=outcome)
    return messages


def held_by(connection: Connection, slot_id: str) -> Sequence[Record]:
    leased = jobs.c.lease_expires_at.is_not(None)
    return connection.execute(select(jobs).where(leased, jobs.c.leased_to == slot_id)).all()


def expired(connection: Connection) -> Sequence[Record]:
    return connection.execute(select(jobs).where(jobs.c.lease_expires_at < now())).all()


def release(connection: Connection, job: Record, crash: str | None) -> list[Message]:
    """Takes the job from the attempt that `job` shows, unless that has renewed its lease since.

    `crash` says what ended the attempt. With None the job is handed back, which is not held against it.
    """
    messages = endings.wake_study(connection, job.study_id)
    held = _lock(connection, job)
    if held is None or held.lease_expires_at != job.lease_expires_at:
        return messages
    crashes = job.crashes + bool(crash)
    if held.cancel_requested:
        endings.end(connection, _held(job), "cancelled")
    elif crashes >= MOST_CRASHES:
        error = f"The job lost its worker on {crashes} attempts. The last time, {crash}."
        endings.end(connection, _held(job), "failed", error=error, crashes=crashes)
    else:
        lane: Lane = "retry" if job.kind == "solve" else "quick"
        queued = {"status": "queued", "lane": lane, "due_at": now(), "crashes": crashes}
        connection.execute(
            update(jobs).where(_held(job)).values(lease_expires_at=None, progress=None, **queued)
        )
        totals.count_retry(connection, job.kind, "crashed" if crash else "handed_back")
        messages.append(Message(job.id, lane))
    return messages


def _lock(connection: Connection, job: Record) -> Record | None:
    """None if the job is no longer this attempt's."""
    query = select(jobs.c.cancel_requested, jobs.c.lease_expires_at).where(_held(job))
    return connection.execute(query.with_for_update()).first()


def _held(job: Record) -> ColumnElement[bool]:
    held: ColumnElement[bool] = (jobs.c.id == job.id) & (jobs.c.attempts == job.attempts)
    return held & (jobs.c.status == "running")
