"""Jobs as their owner creates, reads and deletes them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, delete, exists, func, insert, select

from service.broker import Message
from service.errors import Conflict
from service.job_models import KINDS, OPEN, Job, JobRequest, JobResult, Kind, Lane, StudyProgress
from service.store import instances
from service.store.database import now
from service.store.records import FORMAT_VERSION, Record, current, load, owned
from service.store.tables import jobs, results
from solver_core.problem.instance import Instance
from solver_core.problem.results import SolveProgress

_BY_IDS = select(jobs).where(jobs.c.id.in_(bindparam("ids", expanding=True)))
_PROGRESS: TypeAdapter[SolveProgress | StudyProgress] = TypeAdapter(SolveProgress | StudyProgress)


class NewJob(NamedTuple):
    """A job to store. `label` tells a study's solves apart."""

    id: str
    instance_id: str
    request: JobRequest
    label: str | None = None


def add(
    connection: Connection,
    owner: str,
    kind: Kind,
    new: Sequence[NewJob],
    *,
    batch_id: str | None = None,
    study_id: str | None = None,
    lane: Lane | None = None,
) -> list[Message]:
    """Publish the messages once the transaction has committed."""
    lane = lane or ("batch" if batch_id else "study" if study_id else KINDS[kind].lane)
    statement = insert(jobs).values(
        owner=owner,
        kind=kind,
        status="queued",
        lane=lane,
        batch_id=batch_id,
        study_id=study_id,
        format_version=FORMAT_VERSION,
        due_at=now(),
        created_at=now(),
    )
    if new:
        connection.execute(
            statement, [job._asdict() | {"request": job.request.model_dump_json()} for job in new]
        )
    return [Message(lane)] * len(new)


def get(connection: Connection, owner: str, job_id: str) -> Record:
    return owned(connection, jobs, owner, job_id, "job")


def by_id(connection: Connection, ids: Collection[str]) -> dict[str, Record]:
    """Whoever owns them."""
    return {job.id: job for job in connection.execute(_BY_IDS, {"ids": list(ids)})}


def of_study(connection: Connection, study_id: str) -> Sequence[Record]:
    """Each solve's `id`, `label`, `status`, `error` and `has_result`, but not the result, which is large."""
    has_result = exists().where(results.c.job_id == jobs.c.id).label("has_result")
    query = select(jobs.c.id, jobs.c.label, jobs.c.status, jobs.c.error, has_result)
    return connection.execute(query.where(jobs.c.study_id == study_id).order_by(jobs.c.id)).all()


def count_queued(connection: Connection, owner: str) -> int:
    query = select(func.count()).select_from(jobs).filter_by(owner=owner, status="queued")
    return connection.execute(query).scalar_one()


def still_open(connection: Connection, ids: Collection[str]) -> set[str]:
    return set(connection.scalars(select(jobs.c.id).where(jobs.c.id.in_(ids), jobs.c.status.in_(OPEN))))


def remove(connection: Connection, owner: str, job_id: str) -> None:
    """With its result, and a study with its solves."""
    job = get(connection, owner, job_id)
    if job.batch_id or job.study_id:
        whole = f"/v1/batches/{job.batch_id}" if job.batch_id else f"/v1/jobs/{job.study_id}"
        raise Conflict(f"This job is part of {whole}. Delete that instead.")
    if job.status in OPEN:
        raise Conflict(f"The job is {job.status}. Cancel it first.")
    connection.execute(delete(jobs).filter_by(id=job_id))


def request_of(job: Record) -> JobRequest:
    return load(KINDS[job.kind].request, job.format_version, job.request)


def instance_of(connection: Connection, job: Record) -> Instance:
    return instances.content(instances.get(connection, job.owner, job.instance_id))


def stored_result(connection: Connection, job_id: str) -> Record | None:
    return connection.execute(select(results).filter_by(job_id=job_id)).first()


def result_json(connection: Connection, job: Record) -> str:
    if result := stored_result(connection, job.id):
        return current(result.format_version, result.document)
    if job.status in OPEN:
        raise Conflict(f"The job is {job.status}. GET /v1/jobs/{job.id}?wait=30 waits for its end.")
    raise Conflict(
        f"The job failed: {job.error}" if job.error else "The job was cancelled before it had a result."
    )


def result_of(connection: Connection, job: Record) -> JobResult:
    return KINDS[job.kind].result.model_validate_json(result_json(connection, job))


def describe(job: Record) -> Job:
    progress = job.progress and _PROGRESS.validate_json(job.progress)
    return Job.model_validate({**job._mapping, "request": request_of(job), "progress": progress})
