"""/v1/jobs"""

from typing import Annotated

from fastapi import Body, Query, Request, Response
from sqlalchemy import Connection

from service.api import fingerprints
from service.api.dependencies import Caller, Creating, Creation, CurrentCaller
from service.api.pages import GivenId, Page, PageQuery
from service.api.problems import documented
from service.api.routes import examples
from service.api.routing import api_router
from service.api.shared_reads import SharedReads
from service.api.submissions import (
    REFUSALS,
    EvaluateBody,
    NamesInstance,
    SolveBody,
    StudyBody,
    check,
    enqueue,
    require_room,
)
from service.api.waiting import POLL_AGAIN, Wait, WaitingRoom
from service.broker import Message
from service.job_models import Job, Kind, Status, lane_of
from service.store import endings, instances, jobs, records, tables
from solver_core.problem.study import StudyRequest
from solver_core.study import Schedule

router = api_router("Jobs")
MISSING = documented({404: "There is no such job."})


class JobQuery(PageQuery):
    status: Status | None = None
    kind: Kind | None = None
    instance_id: GivenId = None
    batch_id: GivenId = None
    study_id: GivenId = None


@router.post("/jobs/solve", summary="Find a plan", status_code=202, responses=REFUSALS)
def solve(
    body: Annotated[SolveBody, Body(openapi_examples=examples.SOLVES)], creation: Creating, response: Response
) -> Job:
    """Starts the search for the best plan under a criterion."""
    return _start("solve", body, creation, response)


@router.post("/jobs/evaluate", summary="Cost a given plan", status_code=202, responses=REFUSALS)
def evaluate(
    body: Annotated[EvaluateBody, Body(openapi_examples=examples.EVALUATIONS)],
    creation: Creating,
    response: Response,
) -> Job:
    """Starts costing a plan of your own: its best and worst case, and its cost distribution."""
    return _start("evaluate", body, creation, response)


@router.post("/jobs/study", summary="Compare a family of plans", status_code=202, responses=REFUSALS)
def study(
    body: Annotated[StudyBody, Body(openapi_examples=examples.STUDIES)],
    creation: Creating,
    response: Response,
) -> Job:
    """Starts a family of solves, and compares their plans. Each solve is a job of its own."""
    return _start("study", body, creation, response)


@router.get("/jobs")
def list_jobs(query: Annotated[JobQuery, Query()], caller: CurrentCaller) -> Page[Job]:
    with caller.database.connect() as connection:
        rows, cursor = records.page(connection, tables.jobs, caller.owner, **dict(query))
    return Page[Job](items=[jobs.describe(row) for row in rows], next_cursor=cursor)


@router.get("/jobs/{id}", summary="Read or wait for a job", responses=MISSING)
async def get_job(
    id: str, caller: CurrentCaller, request: Request, response: Response, wait: Wait = 0
) -> Job:
    """The reply has `Retry-After` while the job has not ended."""
    room: WaitingRoom = request.app.state.waiting_for_jobs
    reads: SharedReads = request.app.state.shared_reads
    return await room.read_at_end(lambda: reads.job(caller.owner, id), wait, response)


@router.post("/jobs/{id}/cancel", responses=MISSING)
def cancel_job(id: str, caller: CurrentCaller) -> Job:
    """A running solve keeps its best plan, and a study its finished plans. An ended job stays as it is."""
    with caller.database.transaction() as connection:
        messages = endings.cancel(connection, jobs.get(connection, caller.owner, id))
    caller.broker.publish(messages)
    return _read(caller, id)


@router.delete(
    "/jobs/{id}",
    status_code=204,
    responses=MISSING | documented({409: "It has not ended, or is part of a study or a batch."}),
)
def delete_job(id: str, caller: CurrentCaller) -> None:
    with caller.database.connect() as connection:
        jobs.remove(connection, caller.owner, id)


def _read(caller: Caller, id: str) -> Job:
    with caller.database.connect() as connection:
        return jobs.describe(jobs.get(connection, caller.owner, id))


def _start(kind: Kind, body: NamesInstance, creation: Creation, response: Response) -> Job:
    caller = creation.caller
    stored = {}
    if body.instance_id:
        with caller.database.connect() as connection:
            stored = instances.find(connection, caller.owner, [body.instance_id])
    job = check(body, kind, stored, caller.settings.limits)
    if isinstance(job.request, StudyRequest):
        require_room(creation, Schedule(job.instance, job.request, caller.settings.limits).total({}))

    def add(connection: Connection, id: str) -> list[Message]:
        new = jobs.NewJob(id, job.instance_id, job.request)
        return jobs.add(connection, caller.owner, kind, [new], lane=lane_of(job.instance, job.request))

    id = enqueue(creation, fingerprints.of_model(body), [job], add)
    response.headers.update({"Location": f"/v1/jobs/{id}", **POLL_AGAIN})
    return _read(caller, id)
