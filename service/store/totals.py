"""The running totals behind /metrics. They change in the transaction of what they count."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, get_args

from sqlalchemy import Connection, func, select

from service.store.database import Time, now, upsert
from service.store.records import Record
from service.store.tables import jobs, totals

Retry = Literal["crashed", "handed_back"]
RETRIES: tuple[Retry, ...] = get_args(Retry)
# Upper bounds on the seconds from a job's start to its end.
BUCKETS = ("0.01", "0.03", "0.1", "0.3", "1.0", "3.0", "10.0", "30.0", "100.0", "300.0", "1000.0", "+Inf")
_NOT_TIMED = ""


def count_endings(connection: Connection, status: str, ended: Sequence[Record]) -> None:
    groups = defaultdict(list)
    for job in ended:
        seconds = max((job.finished_at - (job.started_at or job.finished_at)).total_seconds(), 0)
        bucket = BUCKETS[bisect_left(BUCKETS, seconds, key=float)] if job.started_at else _NOT_TIMED
        groups[job.kind, bucket].append(seconds)
    for (kind, bucket), times in sorted(groups.items()):
        _add(connection, kind=kind, outcome=status, bucket=bucket, jobs=len(times), seconds=sum(times))


def count_retry(connection: Connection, kind: str, retry: Retry) -> None:
    _add(connection, kind=kind, outcome=retry, bucket=_NOT_TIMED, jobs=1, seconds=0)


def read(connection: Connection) -> Sequence[Record]:
    return connection.execute(select(totals)).all()


def queues(connection: Connection) -> Sequence[Record]:
    """For each lane with queued jobs: `lane`, `depth`, when the `oldest` was created, and the time `now`."""
    oldest = func.min(jobs.c.created_at, type_=Time()).label("oldest")
    query = select(jobs.c.lane, func.count().label("depth"), oldest, now().label("now"))
    queued = query.where(jobs.c.due_at.is_not(None), jobs.c.status == "queued")
    return connection.execute(queued.group_by(jobs.c.lane)).all()


def count_running(connection: Connection) -> int:
    query = select(func.count()).where(jobs.c.lease_expires_at.is_not(None), jobs.c.kind != "study")
    return connection.execute(query).scalar_one()


def _add(connection: Connection, **row: object) -> None:
    statement = upsert(connection, totals)
    sums = {name: totals.c[name] + statement.excluded[name] for name in ("jobs", "seconds")}
    connection.execute(statement.on_conflict_do_update(index_elements=totals.primary_key, set_=sums), row)
