"""/v1/jobs/{id}/result and /report"""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from fastapi.responses import HTMLResponse

from service.api.dependencies import CurrentCaller
from service.api.problems import documented
from service.api.routes.jobs import MISSING
from service.api.routing import api_router
from service.job_models import JobResult
from service.report import CONTENT_SECURITY_POLICY, render_report
from service.store import jobs
from solver_core.formats.orders import item_plan, write_orders
from solver_core.formats.sheets.output import MEDIA_TYPES, SheetFormat
from solver_core.problem.fields import refusal
from solver_core.problem.results import Assessment

router = api_router("Jobs")

Format = Annotated[Literal["json", "csv", "xlsx"], Query(description="`csv` and `xlsx` give the orders.")]
SHEETS: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type.partition(";")[0]: {} for media_type in MEDIA_TYPES.values()}}
}
_NO_RESULT = MISSING | documented({409: "The job has no result: not yet, or it ended with none."})


@router.get("/jobs/{id}/result", response_model=JobResult, responses=_NO_RESULT | SHEETS)
def get_result(id: str, caller: CurrentCaller, format: Format = "json") -> Response:
    with caller.database.connect() as connection:
        job = jobs.get(connection, caller.owner, id)
        if format == "json":
            return Response(jobs.result_json(connection, job), media_type="application/json")
        result = jobs.result_of(connection, job)
        instance = jobs.instance_of(connection, job)
    if not isinstance(result, Assessment):
        raise refusal("format", "a study has many plans; choose one, and ask for the result of its job_id")
    return sheet(write_orders([item_plan(instance.name or job.instance_id, result)], format), id, format)


@router.get("/jobs/{id}/report", response_class=HTMLResponse, responses=_NO_RESULT)
def get_report(id: str, caller: CurrentCaller) -> HTMLResponse:
    """One page that works offline and prints well."""
    with caller.database.connect() as connection:
        job = jobs.get(connection, caller.owner, id)
        result = jobs.result_of(connection, job)
        instance = jobs.instance_of(connection, job)
    page = render_report(instance, jobs.request_of(job), result)
    return HTMLResponse(page, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})


def sheet(content: bytes, id: str, format: SheetFormat) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="orders-{id}.{format}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[format])
