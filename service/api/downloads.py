"""Replies that are a sheet or a report."""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from fastapi.responses import HTMLResponse

from service.report import CONTENT_SECURITY_POLICY
from solver_core.formats.sheets.output import MEDIA_TYPES, SheetFormat

Format = Annotated[Literal["json", "csv", "xlsx"], Query(description="`csv` and `xlsx` give the orders.")]
# For a route's `responses`.
SHEETS: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type.partition(";")[0]: {} for media_type in MEDIA_TYPES.values()}}
}


def sheet(content: bytes, name: str, format: SheetFormat) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[format])


def report(page: str) -> HTMLResponse:
    return HTMLResponse(page, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})
