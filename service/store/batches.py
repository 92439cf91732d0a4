"""Batches. A batch has no state of its own: its status follows from its jobs."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, delete, exists, func, insert, select, update

from service.batch_models import Batch, Counts
from service.broker import Message
from service.errors import Conflict
from service.job_models import OPEN, Status
from service.store import endings
from service.store.database import Time, now
from service.store.jobs import NewJob
from service.store.jobs import add as add_jobs
from service.store.records import Record, owned
from service.store.tables import batches, instances, jobs, results

HAS_OPEN_JOBS = exists().where(jobs.c.batch_id == batches.c.id, jobs.c.status.in_(OPEN))


def add(connection: Connection, owner: str, batch_id: str, solves: Sequence[NewJob]) -> list[Message]:
    connection.execute(insert(batches).values(id=batch_id, owner=owner, created_at=now()))
    return add_jobs(connection, owner, "solve", solves, batch_id=batch_id)


def get(connection: Connection, owner: str, batch_id: str) -> Record:
    return owned(connection, batches, owner, batch_id, "batch")


def describe(connection: Connection, batch: Record) -> Batch:
    last = func.max(jobs.c.finished_at, type_=Time()).label("last")
    query = select(jobs.c.status, func.count().label("jobs"), last).filter_by(batch_id=batch.id)
    groups = connection.execute(query.group_by(jobs.c.status)).all()
    counts = Counts(**{group.status: group.jobs for group in groups})
    total = sum(group.jobs for group in groups)
    status = _status(counts, total, batch.cancelled)
    finished_at = None if status in OPEN else max(group.last for group in groups)
    return Batch(
        id=batch.id,
        status=status,
        total=total,
        counts=counts,
        created_at=batch.created_at,
        finished_at=finished_at,
    )


def _status(counts: Counts, total: int, cancelled: bool) -> Status:
    if counts.queued == total:
        return "queued"
    if counts.queued or counts.running:
        return "running"
    if counts.cancelled == total or (cancelled and counts.cancelled):
        return "cancelled"
    return "succeeded" if counts.succeeded else "failed"


def still_open(connection: Connection, ids: Collection[str]) -> set[str]:
    return set(connection.scalars(select(batches.c.id).where(batches.c.id.in_(ids), HAS_OPEN_JOBS)))


def cancel(connection: Connection, batch_id: str) -> None:
    """Call it in a transaction."""
    # Taken first, this lock also lines up two cancels of one batch.
    connection.execute(update(batches).filter_by(id=batch_id).where(HAS_OPEN_JOBS).values(cancelled=True))
    endings.cancel_all(connection, jobs.c.batch_id == batch_id)


def remove(connection: Connection, batch_id: str) -> None:
    if still_open(connection, [batch_id]):
        raise Conflict("The batch has not ended. Cancel it first.")
    connection.execute(delete(batches).filter_by(id=batch_id))


def outcomes(connection: Connection, batch_id: str, after: str, limit: int) -> Sequence[Record]:
    """The next jobs in the order they were given, each with its instance's name and its result, if any."""
    columns = (jobs.c.id, jobs.c.instance_id, instances.c.name, jobs.c.status, jobs.c.error, results)
    query = select(*columns).select_from(jobs.join(instances).outerjoin(results))
    page = query.where(jobs.c.batch_id == batch_id, jobs.c.id > after).order_by(jobs.c.id).limit(limit)
    return connection.execute(page).all()
