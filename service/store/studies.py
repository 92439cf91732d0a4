"""Moves a study on. A step is one short transaction, so no worker waits for another or holds a lease."""

from sqlalchemy import Connection, select, update

from service.broker import Message
from service.job_models import OPEN, StudyProgress
from service.store import endings, jobs, tables
from service.store.database import now
from service.store.records import Record, load, new_id
from solver_core.problem.results import SolveResult
from solver_core.problem.study import StudyRequest
from solver_core.study import study_result, study_solves

_JOBS, _RESULTS = tables.jobs, tables.results


def lock_if_due(connection: Connection, job_id: str) -> Record | None:
    """The lock also keeps its solves from ending until the transaction has."""
    query = select(_JOBS).where(_JOBS.c.id == job_id, _JOBS.c.due_at.is_not(None))
    return connection.execute(query.with_for_update()).first()


def step(connection: Connection, study: Record) -> list[Message]:
    """Queues the solves whose inputs are known, or ends the study if none is left."""
    instance, request = (
        jobs.instance_of(connection, study),
        load(StudyRequest, study.format_version, study.request),
    )
    query = select(_JOBS.c.id, _JOBS.c.label, _JOBS.c.status, _JOBS.c.error, _RESULTS).outerjoin(_RESULTS)
    children = connection.execute(query.where(_JOBS.c.study_id == study.id)).all()
    job_ids = {child.label: child.id for child in children}
    finished = {
        child.label: load(SolveResult, child.format_version, child.document) if child.document else None
        for child in children
        if child.status not in OPEN
    }
    solves = study_solves(instance, request, finished)
    new = [
        jobs.NewJob(new_id(), study.instance_id, solve, label)
        for label, solve in solves.ready.items()
        if label not in job_ids and not study.cancel_requested
    ]
    plans = sum(map(bool, finished.values()))
    progress = StudyProgress(done=plans if study.cancel_requested else len(finished), total=solves.total)
    this = _JOBS.c.id == study.id
    running = {"status": "running", "attempts": 1, "started_at": study.started_at or now(), "due_at": None}
    connection.execute(update(_JOBS).where(this).values(progress=progress.model_dump_json(), **running))
    if new or len(finished) < len(children):
        return jobs.add(connection, study.owner, "solve", new, study_id=study.id)
    if plans:
        result = study_result(instance, request, finished, job_ids)
        endings.end(connection, this, "cancelled" if study.cancel_requested else "succeeded", result=result)
    elif reason := next((child.error for child in children if child.error), None):
        endings.end(connection, this, "failed", error=f"None of its solves gave a plan. {reason}")
    else:
        endings.end(connection, this, "cancelled")
    return []


def fail(connection: Connection, study_id: str, error: str) -> None:
    if lock_if_due(connection, study_id):
        endings.cancel_all(connection, _JOBS.c.study_id == study_id)
        endings.end(connection, _JOBS.c.id == study_id, "failed", error=error)
