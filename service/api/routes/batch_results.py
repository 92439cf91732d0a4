"""/v1/batches/{id}/result, /actions and /report"""

from collections.abc import Iterator, Sequence
from itertools import chain

from fastapi import Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic import BaseModel, Field

from service.api.dependencies import Caller, CurrentCaller
from service.api.downloads import SHEETS, Format, report, sheet
from service.api.problems import documented
from service.api.routes.batches import MISSING, read_batch
from service.api.routing import api_router
from service.api.turns import in_turn
from service.batch_models import Batch
from service.errors import Conflict
from service.job_models import OPEN, Status
from service.report.run_page import render_run
from service.store import batches, instances, runs
from service.store.database import Database
from service.store.records import Record, load
from solver_core.formats.orders import ItemPlan, item_plan, write_orders
from solver_core.problem.actions import Actions
from solver_core.problem.results import SolveResult
from solver_core.runs.actions import Review, Solved, review
from solver_core.runs.sheet import write_actions

router = api_router("Batches")
_PAGE = 100
_DELETED = "The batch was deleted while its result was being read."
_NOT_ENDED = MISSING | documented({409: "The batch has not ended."})
_IN_TURN = in_turn()


class BatchItem(BaseModel):
    job_id: str
    instance_id: str
    name: str | None
    status: Status
    error: str | None
    result: SolveResult | None


class BatchResult(Batch):
    results: list[BatchItem] = Field(description="One per solve, in the order they were given.")


@router.get(
    "/batches/{id}/result", response_model=BatchResult, dependencies=[_IN_TURN], responses=_NOT_ENDED | SHEETS
)
def get_batch_result(id: str, caller: CurrentCaller, format: Format = "json") -> Response:
    batch = _ended(caller, id)
    pages = _pages(caller.database, batch)
    if format == "json":
        return StreamingResponse(_json(batch, pages), media_type="application/json")
    return sheet(write_orders(map(_orders, chain.from_iterable(pages)), format), f"orders-{id}", format)


@router.get(
    "/batches/{id}/actions",
    summary="What to do today",
    response_model=Actions,
    dependencies=[_IN_TURN],
    responses=_NOT_ENDED | SHEETS,
)
def get_batch_actions(id: str, caller: CurrentCaller, format: Format = "json") -> Response:
    """What to order, and which open orders to expedite, postpone or cancel. Today is period 1."""
    actions = _review(caller, id).actions()
    if format == "json":
        return Response(actions.model_dump_json(), media_type="application/json")
    return sheet(write_actions(actions, format), f"orders-{id}", format)


@router.get(
    "/batches/{id}/report", response_class=HTMLResponse, dependencies=[_IN_TURN], responses=_NOT_ENDED
)
def get_batch_report(id: str, caller: CurrentCaller) -> HTMLResponse:
    """The actions as one page that works offline and prints well."""
    return report(render_run(_review(caller, id)))


def _ended(caller: Caller, id: str) -> Batch:
    batch = read_batch(caller, id)
    if batch.status in OPEN:
        raise Conflict(f"The batch is {batch.status}. GET /v1/batches/{id}?wait=30 waits for its end.")
    return batch


def _review(caller: Caller, id: str) -> Review:
    batch = _ended(caller, id)
    with caller.database.connect() as connection:
        notes = runs.notes(connection, id)
    return review(_solved(caller, batch), notes)


def _solved(caller: Caller, batch: Batch) -> Iterator[Solved]:
    for page in _pages(caller.database, batch):
        with caller.database.connect() as connection:
            found = instances.find(connection, caller.owner, {item.instance_id for item in page})
        for item in page:
            if item.instance_id not in found:
                raise Conflict(_DELETED)
            why_not = f"its solve failed: {item.error}" if item.error else "its solve was cancelled"
            yield Solved(
                item.name or item.instance_id, found[item.instance_id], item.result or why_not, item.job_id
            )


def _pages(database: Database, batch: Batch) -> Iterator[list[BatchItem]]:
    """All results together can be hundreds of megabytes. No connection is held between pages."""
    after = ""
    for _ in range(0, batch.total, _PAGE):
        with database.connect() as connection:
            rows: Sequence[Record] = batches.outcomes(connection, batch.id, after, _PAGE)
        if not rows:
            raise Conflict(_DELETED)
        after = rows[-1].id
        yield [_item(row) for row in rows]


def _item(row: Record) -> BatchItem:
    result = load(SolveResult, row.format_version, row.document) if row.document else None
    return BatchItem.model_validate({**row._mapping, "job_id": row.id, "result": result})


def _json(batch: Batch, pages: Iterator[list[BatchItem]]) -> Iterator[str]:
    yield batch.model_dump_json().removesuffix("}") + ',"results":['
    for number, page in enumerate(pages):
        yield ("," if number else "") + ",".join(item.model_dump_json() for item in page)
    yield "]}"


def _orders(item: BatchItem) -> ItemPlan:
    name = item.name or item.instance_id
    return (
        item_plan(name, item.result) if item.result else ItemPlan(name, None, item.status, item.error or "")
    )
