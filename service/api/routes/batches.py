"""/v1/batches"""

from typing import Annotated, Self

from fastapi import Body, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, ValidationInfo, field_validator, model_validator
from sqlalchemy import Connection

from service.api import fingerprints
from service.api.dependencies import Caller, Creating, Creation, CurrentCaller
from service.api.pages import GivenId, Page, PageQuery
from service.api.problems import documented
from service.api.routes import examples
from service.api.routing import api_router
from service.api.submissions import REFUSALS, Checked, SolveBody, check, enqueue, fitted, require_room, within
from service.api.waiting import POLL_AGAIN, Wait, WaitingRoom
from service.batch_models import Batch
from service.broker import Message
from service.errors import NotFound
from service.settings import Settings
from service.store import batches, instances, jobs, records, tables
from solver_core.problem.fields import Model, refusal
from solver_core.problem.requests import SolveRequest

router = api_router("Batches")
MISSING = documented({404: "There is no such batch."})


class BatchBody(Model):
    """Either `solves`, or `import_id` and one `request` for each instance of that import."""

    solves: Annotated[list[SolveBody], Field(min_length=1, fail_fast=True)] | None = None
    import_id: GivenId = None
    request: SolveRequest | None = None

    @field_validator("solves", mode="before")
    @classmethod
    def _is_not_too_long(cls, solves: object, info: ValidationInfo) -> object:
        if isinstance(solves, list) and info.context:
            _check_size(len(solves), "", info.context)
        return solves

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.solves is None) == (self.import_id is None):
            raise refusal("solves", "give either solves, or import_id and request")
        if (self.request is None) != (self.import_id is None):
            raise refusal("request", "goes with import_id: give both or neither")
        return self


@router.post("/batches", summary="Start many solves", status_code=202, responses=REFUSALS)
def create_batch(
    body: Annotated[BatchBody, Body(openapi_examples=examples.BATCHES)],
    creation: Creating,
    response: Response,
) -> Batch:
    """Starts many solves at once. One that fails does not stop the others."""
    caller = creation.caller
    if body.import_id and body.request:
        checked = _of_import(creation, body.import_id, body.request)
    else:
        checked = _listed(creation, body.solves or [])

    def add(connection: Connection, id: str) -> list[Message]:
        solves = [jobs.NewJob(records.new_id(), job.instance_id, job.request) for job in checked]
        return batches.add(connection, caller.owner, id, solves)

    id = enqueue(creation, fingerprints.of_model(body), checked, add)
    response.headers.update({"Location": f"/v1/batches/{id}", **POLL_AGAIN})
    return read_batch(caller, id)


@router.get("/batches")
def list_batches(query: Annotated[PageQuery, Query()], caller: CurrentCaller) -> Page[Batch]:
    with caller.database.connect() as connection:
        rows, cursor = records.page(connection, tables.batches, caller.owner, **dict(query))
        return Page[Batch](items=[batches.describe(connection, row) for row in rows], next_cursor=cursor)


@router.get("/batches/{id}", summary="Read or wait for a batch", responses=MISSING)
async def get_batch(
    id: str, caller: CurrentCaller, request: Request, response: Response, wait: Wait = 0
) -> Batch:
    """The reply has `Retry-After` until the batch ends. `GET /v1/jobs?batch_id=` lists its solves."""
    room: WaitingRoom = request.app.state.waiting_for_batches
    return await room.read_at_end(lambda: run_in_threadpool(read_batch, caller, id), wait, response)


@router.post("/batches/{id}/cancel", responses=MISSING)
def cancel_batch(id: str, caller: CurrentCaller) -> Batch:
    """Finished solves keep their results, and running ones their best plans."""
    with caller.database.transaction() as connection:
        batches.cancel(connection, batches.get(connection, caller.owner, id).id)
    return read_batch(caller, id)


@router.delete("/batches/{id}", status_code=204, responses=MISSING | documented({409: "It has not ended."}))
def delete_batch(id: str, caller: CurrentCaller) -> None:
    """With its jobs and their results."""
    with caller.database.connect() as connection:
        batches.remove(connection, batches.get(connection, caller.owner, id).id)


def read_batch(caller: Caller, id: str) -> Batch:
    with caller.database.connect() as connection:
        return batches.describe(connection, batches.get(connection, caller.owner, id))


def _listed(creation: Creation, solves: list[SolveBody]) -> list[Checked]:
    caller = creation.caller
    require_room(creation, len(solves))
    with caller.database.connect() as connection:
        stored = instances.find(connection, caller.owner, {s.instance_id for s in solves if s.instance_id})
    return [
        check(body, "solve", stored, caller.settings.limits, f"solves.{n}.") for n, body in enumerate(solves)
    ]


def _of_import(creation: Creation, import_id: str, request: SolveRequest) -> list[Checked]:
    caller = creation.caller
    with caller.database.connect() as connection:
        rows = instances.of_import(connection, caller.owner, import_id)
    if not rows:
        raise NotFound("import", "import_id")
    _check_size(len(rows), "import_id", caller.settings)
    require_room(creation, len(rows))
    checked = []
    for row in rows:
        instance = instances.content(row)
        with within("request.", f"for the instance {row.name or row.id}: "):
            checked.append(
                Checked(row.id, instance, False, fitted(instance, request, caller.settings.limits))
            )
    return checked


def _check_size(solves: int, field: str, settings: Settings) -> None:
    if solves > settings.max_batch_size:
        raise refusal(field, f"has {solves:,} solves; the limit is {settings.max_batch_size:,}")
