"""Removes what has outlived LOTWISE_RETENTION_DAYS, a little at a time so that no lock is held long."""

from sqlalchemy import ColumnElement, Connection, Table, delete, exists, select, tuple_

from service.store.batches import HAS_OPEN_JOBS
from service.store.database import now
from service.store.tables import batches, idempotency_keys, instances, jobs

DAY_SECONDS = 86_400


def remove_some(connection: Connection, days: float) -> int:
    """Returns the number of rows removed. Call it again while that is not 0."""
    cutoff = now(-days * DAY_SECONDS)
    whole_job = jobs.c.batch_id.is_(None) & jobs.c.study_id.is_(None)
    ended_lately = exists().where(jobs.c.batch_id == batches.c.id, jobs.c.finished_at >= cutoff)
    in_use = exists().where(jobs.c.instance_id == instances.c.id)
    return (
        _remove(connection, idempotency_keys, 500, idempotency_keys.c.created_at < cutoff)
        + _remove(connection, jobs, 500, whole_job, jobs.c.finished_at < cutoff)
        + _remove(connection, batches, 2, batches.c.created_at < cutoff, ~HAS_OPEN_JOBS, ~ended_lately)
        + _remove(connection, instances, 500, instances.c.inline, instances.c.created_at < cutoff, ~in_use)
    )


def _remove(connection: Connection, table: Table, most: int, *old: ColumnElement[bool]) -> int:
    chosen = select(*table.primary_key).where(*old).limit(most).with_for_update(skip_locked=True)
    return connection.execute(
        delete(table).where(tuple_(*table.primary_key).in_(chosen.correlate(None)))
    ).rowcount
