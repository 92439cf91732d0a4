"""A worker's hold on a job: on a whole solve or evaluation, or on one step of a study.

Only the latest attempt can write. Call `finish`, `end_step` and `release` in a transaction.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, case, func, select, update

from service.broker import Message
from service.job_models import Lane
from service.store import due, endings, jobs, tables, totals
from service.store.database import now
from service.store.records import Record
from solver_core.problem.results import SolveProgress

MOST_CRASHES = 3
_JOBS = tables.jobs


class Ending(NamedTuple):
    """How a job ends: with a `result`, with an `error`, or cancelled with neither.

    `result` and `progress` are JSON already, since no lock should be held while they are written out.
    """

    result: str | None = None
    error: str | None = None
    progress: str | None = None


class Step(NamedTuple):
    """How a study goes on: the solves to start, and its `progress` as JSON."""

    solves: Sequence[jobs.NewJob]
    progress: str


def claim(
    connection: Connection, lane: Lane, last_owner: str, slot_id: str, lease_seconds: float
) -> Record | None:
    """Takes a job from the lane, if any is due. Owners take turns, and `last_owner` has just had one."""
    statement = update(_JOBS).values(
        status="running",
        # However many steps a study takes, it is started once.
        attempts=case((_JOBS.c.kind == "study", 1), else_=_JOBS.c.attempts + 1),
        due_at=None,
        lease_expires_at=now(lease_seconds),
        leased_to=slot_id,
        started_at=func.coalesce(_JOBS.c.started_at, now()),
    )
    next_job = func.coalesce(due.next_in_turn(lane, last_owner), due.next_in_turn(lane, ""))
    return connection.execute(statement.where(_JOBS.c.id == next_job).returning(_JOBS)).first()


def renew(connection: Connection, job: Record, lease_seconds: float, progress: SolveProgress | None) -> bool:
    """False if the attempt should stop: the job is cancelled, or no longer its own."""
    statement = update(_JOBS).where(_held(job)).values(lease_expires_at=now(lease_seconds))
    if progress:
        statement = statement.values(progress=progress.model_dump_json())
    return connection.scalar(statement.returning(_JOBS.c.cancel_requested)) is False


def finish(connection: Connection, job: Record, ending: Ending) -> list[Message] | None:
    """Stores the result, or the reason why there is none. None if the job is no longer this attempt's."""
    held = _lock(connection, job)
    if held is None:
        return None
    # The flag decides, not the result: a cancel may have cut short no more than the sampling.
    status: endings.Final = "succeeded" if ending.result and not held.cancel_requested else "cancelled"
    progress = {"progress": ending.progress} if ending.progress else {}
    return _end(connection, job, "failed" if ending.error else status, ending, **progress)


def end_step(connection: Connection, study: Record, step: Step) -> list[Message] | None:
    """Starts the step's solves and lets go of the study. None if that is no longer this attempt's."""
    held = _lock(connection, study)
    if held is None:
        return None
    # Only crashes in a row count, or a long study could fail of bad luck.
    let_go = update(_JOBS).where(_held(study)).values(lease_expires_at=None, crashes=0)
    connection.execute(let_go.values(progress=step.progress))
    solves = [] if held.cancel_requested else step.solves
    messages = jobs.add(connection, study.owner, "solve", solves, study_id=study.id)
    # If a solve ended during the step, its message found the study taken.
    return [*messages, Message(study.lane)] if held.due_at else messages


def held_by(connection: Connection, slot_id: str) -> Sequence[Record]:
    leased = _JOBS.c.lease_expires_at.is_not(None)
    return connection.execute(select(_JOBS).where(leased, _JOBS.c.leased_to == slot_id)).all()


def expired(connection: Connection) -> Sequence[Record]:
    return connection.execute(select(_JOBS).where(_JOBS.c.lease_expires_at < now())).all()


def release(connection: Connection, job: Record, crash: str | None) -> list[Message]:
    """Takes the job from the attempt that `job` shows, unless that has renewed its lease since.

    `crash` says what ended the attempt. With None the job is handed back, which is not held against it.
    """
    held = _lock(connection, job)
    if held is None or held.lease_expires_at != job.lease_expires_at:
        return []
    crashes = job.crashes + bool(crash)
    is_study = job.kind == "study"
    # A cancelled study still has its finished plans to gather.
    if held.cancel_requested and (not is_study or crashes >= MOST_CRASHES):
        return _end(connection, job, "cancelled", Ending())
    if crashes >= MOST_CRASHES:
        error = f"The job lost its worker on {crashes} attempts. The last time, {crash}."
        return _end(connection, job, "failed", Ending(error=error), crashes=crashes)
    lane: Lane = "retry" if job.kind == "solve" else job.lane
    again = update(_JOBS).where(_held(job)).values(lane=lane, due_at=now(), lease_expires_at=None)
    if not is_study:
        again = again.values(status="queued", progress=None)
    connection.execute(again.values(crashes=crashes))
    totals.count_retry(connection, job.kind, "crashed" if crash else "handed_back")
    return [Message(lane)]


def _end(
    connection: Connection, job: Record, status: endings.Final, ending: Ending, **columns: object
) -> list[Message]:
    """A study's solves end with it, and a solve's end wakes its study."""
    if job.kind == "study":
        endings.cancel_all(connection, _JOBS.c.study_id == job.id)
    endings.end(connection, _held(job), status, result=ending.result, error=ending.error, **columns)
    return endings.wake_study(connection, job.study_id)


def _lock(connection: Connection, job: Record) -> Record | None:
    """Locks the job, after its study if it has one. None if the job is no longer this attempt's."""
    if job.study_id:
        connection.execute(select(_JOBS.c.id).filter_by(id=job.study_id).with_for_update(key_share=True))
    query = select(_JOBS.c.cancel_requested, _JOBS.c.lease_expires_at, _JOBS.c.due_at).where(_held(job))
    return connection.execute(query.with_for_update(key_share=True)).first()


def _held(job: Record) -> ColumnElement[bool]:
    """The steps of a study share one attempt number, and are told apart by their slot."""
    return and_(
        _JOBS.c.id == job.id,
        _JOBS.c.attempts == job.attempts,
        _JOBS.c.leased_to == job.leased_to,
        _JOBS.c.lease_expires_at.is_not(None),
    )
