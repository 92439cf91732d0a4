"""The jobs that the broker should hold a message for."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, select, update

from service.broker import Message
from service.job_models import Kind, Lane
from service.store.database import now
from service.store.records import FORMAT_VERSION, Query, Record, is_id
from service.store.tables import jobs

_MOST_AT_ONCE = 5_000


def kind_of(connection: Connection, job_id: str) -> Kind | None:
    """None unless the job is due. A job in a newer format is left to a newer worker."""
    query = select(jobs.c.kind).filter_by(id=job_id).where(jobs.c.format_version <= FORMAT_VERSION)
    return connection.scalar(query.where(jobs.c.due_at.is_not(None))) if is_id(job_id) else None


def first_in_line(connection: Connection, lane: Lane) -> Record | None:
    return connection.execute(_in_line(lane).limit(1)).first()


def longer_than(connection: Connection, lane: Lane, seconds: float) -> Sequence[str]:
    return connection.scalars(_in_line(lane).where(jobs.c.due_at < now(-seconds))).all()


def send_again(connection: Connection, lane: Lane, ids: Collection[str], seconds: float) -> list[Message]:
    """Moves the jobs to the end of the line. Of two sweepers that miss one message, one gets it to send."""
    overdue = select(jobs.c.id).where(
        jobs.c.id.in_(sorted(ids)[:_MOST_AT_ONCE]), jobs.c.due_at < now(-seconds)
    )
    statement = (
        update(jobs).where(jobs.c.id.in_(overdue.with_for_update(skip_locked=True))).values(due_at=now())
    )
    return [Message(id, lane) for id in sorted(connection.scalars(statement.returning(jobs.c.id)))]


def _in_line(lane: Lane) -> Query:
    due = select(jobs.c.id, jobs.c.due_at).where(jobs.c.lane == lane, jobs.c.due_at.is_not(None))
    return due.order_by(jobs.c.due_at, jobs.c.id)
