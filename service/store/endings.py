"""How jobs reach a final state, and how they are asked to.

Locks are always taken in one order: a study, its solves, the totals.
"""

from typing import Literal

from sqlalchemy import ColumnElement, Connection, insert, update

from service.broker import Message
from service.job_models import KINDS
from service.store import totals
from service.store.database import now
from service.store.records import FORMAT_VERSION, Record
from service.store.tables import jobs, results

Final = Literal["succeeded", "failed", "cancelled"]


def end(
    connection: Connection,
    which: ColumnElement[bool],
    status: Final,
    *,
    result: str | None = None,
    error: str | None = None,
    **columns: object,
) -> None:
    """Ends those of the jobs that are still open. `result` is JSON. Call it in a transaction."""
    statement = (
        update(jobs)
        .where(which, jobs.c.finished_at.is_(None))
        .values(status=status, error=error, finished_at=now(), due_at=None, lease_expires_at=None, **columns)
        .returning(jobs.c.id, jobs.c.kind, jobs.c.started_at, jobs.c.finished_at)
    )
    ended = connection.execute(statement).all()
    if result and ended:
        [job] = ended
        row = {"job_id": job.id, "format_version": FORMAT_VERSION, "document": result}
        connection.execute(insert(results), row)
    totals.count_endings(connection, status, ended)


def wake_study(connection: Connection, study_id: str | None) -> list[Message]:
    """Makes the study due for a step. This locks it, so call it before locking one of its solves."""
    if study_id is None:
        return []
    woken = connection.execute(update(jobs).filter_by(id=study_id, status="running").values(due_at=now()))
    return [Message(KINDS["study"].lane)] if woken.rowcount else []


def cancel(connection: Connection, job: Record) -> list[Message]:
    """Does nothing to a job that has ended."""
    messages = wake_study(connection, job.study_id)
    cancel_all(connection, jobs.c.id == job.id)
    if job.kind == "study":
        messages = wake_study(connection, job.id)
        cancel_all(connection, jobs.c.study_id == job.id)
    return messages


def cancel_all(connection: Connection, which: ColumnElement[bool]) -> None:
    """Queued jobs end at once, and running ones when their worker sees the flag."""
    # The flag locks the rows, so none is claimed or handed back between the two statements.
    flag = update(jobs).where(which, jobs.c.finished_at.is_(None)).values(cancel_requested=True)
    connection.execute(flag)
    end(connection, which & (jobs.c.status == "queued"), "cancelled")
