"""/v1/batches/{id}/result"""

from collections.abc import Iterator, Sequence
from itertools import chain

from fastapi import Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from service.api.dependencies import CurrentCaller
from service.api.problems import documented
from service.api.routes.batches import MISSING, read_batch
from service.api.routes.results import SHEETS, Format, sheet
from service.api.routing import api_router
from service.batch_models import Batch
from service.errors import Conflict
from service.job_models import OPEN, Status
from service.store import batches
from service.store.database import Database
from service.store.records import Record, load
from solver_core.formats.orders import ItemPlan, item_plan, write_orders
from solver_core.problem.results import SolveResult

router = api_router("Batches")
_PAGE = 100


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
    "/batches/{id}/result",
    response_model=BatchResult,
    responses=MISSING | SHEETS | documented({409: "The batch has not ended."}),
)
def get_batch_result(id: str, caller: CurrentCaller, format: Format = "json") -> Response:
    batch = read_batch(caller, id)
    if batch.status in OPEN:
        raise Conflict(f"The batch is {batch.status}. GET /v1/batches/{id}?wait=30 waits for its end.")
    pages = _pages(caller.database, batch)
    if format == "json":
        return StreamingResponse(_json(batch, pages), media_type="application/json")
    return sheet(write_orders(map(_orders, chain.from_iterable(pages)), format), id, format)


def _pages(database: Database, batch: Batch) -> Iterator[list[BatchItem]]:
    """All results together can be hundreds of megabytes. No connection is held between pages."""
    after = ""
    for _ in range(0, batch.total, _PAGE):
        with database.connect() as connection:
            rows: Sequence[Record] = batches.outcomes(connection, batch.id, after, _PAGE)
        if not rows:
            raise Conflict("The batch was deleted while its result was being read.")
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
