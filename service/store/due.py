"""The jobs that need a worker, and whose turn it is."""

from sqlalchemy import ColumnElement, Connection, ScalarSelect, func, select

from service.job_models import Lane
from service.store.records import FORMAT_VERSION
from service.store.tables import jobs


def next_in_turn(lane: Lane, after_owner: str) -> ScalarSelect[str]:
    """Locks the longest-waiting job of the first owner, by name, after `after_owner`, and gives its id."""
    query = select(jobs.c.id).where(_is_due(lane), jobs.c.owner > after_owner)
    first = query.order_by(jobs.c.owner, jobs.c.due_at, jobs.c.id).limit(1)
    return first.with_for_update(key_share=True, skip_locked=True).correlate(None).scalar_subquery()


def count(connection: Connection, lane: Lane, most: int) -> int:
    """How many jobs are due in the lane, or `most` if that is fewer."""
    due = select(jobs.c.id).where(_is_due(lane)).limit(most)
    return connection.execute(select(func.count()).select_from(due.subquery())).scalar_one()


def _is_due(lane: Lane) -> ColumnElement[bool]:
    """A study takes one step at a time, and a job in a newer format is left to a newer worker."""
    is_free = jobs.c.due_at.is_not(None) & jobs.c.lease_expires_at.is_(None)
    return is_free & (jobs.c.lane == lane) & (jobs.c.format_version <= FORMAT_VERSION)
