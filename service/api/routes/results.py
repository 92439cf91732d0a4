"""/v1/jobs/{id}/result and /report"""

from fastapi import Response
from fastapi.responses import HTMLResponse

from service.api.dependencies import CurrentCaller
from service.api.downloads import SHEETS, Format, report, sheet
from service.api.problems import documented
from service.api.routes.jobs import MISSING
from service.api.routing import api_router
from service.api.turns import in_turn
from service.job_models import JobResult
from service.report import render_report
from service.store import jobs
from solver_core.formats.orders import item_plan, write_orders
from solver_core.problem.fields import refusal
from solver_core.problem.results import Assessment

router = api_router("Jobs")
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
    orders = write_orders([item_plan(instance.name or job.instance_id, result)], format)
    return sheet(orders, f"orders-{id}", format)


@router.get("/jobs/{id}/report", response_class=HTMLResponse, dependencies=[in_turn()], responses=_NO_RESULT)
def get_report(id: str, caller: CurrentCaller) -> HTMLResponse:
    """One page that works offline and prints well."""
    with caller.database.connect() as connection:
        job = jobs.get(connection, caller.owner, id)
        result = jobs.result_of(connection, job)
        instance = jobs.instance_of(connection, job)
    return report(render_report(instance, jobs.request_of(job), result))
