"""Turns every error into an RFC 9457 problem."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field, ValidationError
from starlette.exceptions import HTTPException

from service.errors import NotFound, Refused, Unavailable
from service.store.database import OUTAGES
from solver_core.formats.messages import Choice, choices_of

MEDIA_TYPE = "application/problem+json"
_MOST_ERRORS = 50
_LONGEST_FIELD = 200

log = structlog.get_logger()


class FieldError(BaseModel):
    field: str = Field(description="A path such as `lead_time.max_late` or `demand.3`, or a place in a file.")
    message: str
    choices: list[Choice] = Field(
        [], description="For a doubt about a file: each answer that would settle it."
    )


class Problem(BaseModel):
    """An error, as in RFC 9457."""

    status: int
    title: str
    detail: str
    errors: list[FieldError] = Field([], description="What is wrong with the input, and where.")


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, errors: Sequence[FieldError] = ()
) -> Response:
    body = Problem(status=status, title=HTTPStatus(status).phrase, detail=detail, errors=list(errors))
    return Response(body.model_dump_json(exclude_defaults=True), status, headers, MEDIA_TYPE)


def documented(descriptions: Mapping[int, str]) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, from what each error status means."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": text, "content": content} for status, text in descriptions.items()}


def handle_errors(app: FastAPI) -> None:
    for kind in (Refused, HTTPException, RequestValidationError, ValidationError, *OUTAGES):
        app.add_exception_handler(kind, _answer)


async def _answer(_request: Request, error: Exception) -> Response:
    if isinstance(error, NotFound):
        return problem(error.status, str(error), errors=[FieldError(field=error.field, message=str(error))])
    if isinstance(error, Refused):
        return problem(error.status, str(error), error.headers)
    if isinstance(error, HTTPException):
        return problem(error.status_code, _printable(error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        # The path starts with "body", "query" or "header", which the field's name makes plain.
        faults = error.errors()[:_MOST_ERRORS]
        return _invalid([_field_error(fault["loc"][1:] or fault["loc"], fault) for fault in faults])
    if isinstance(error, ValidationError):
        faults = error.errors(include_url=False, include_input=False)[:_MOST_ERRORS]
        return _invalid([_field_error(fault["loc"], fault) for fault in faults])
    log.warning("database unavailable", error=type(error).__name__)
    return problem(503, "The database is unavailable. Try again shortly.", Unavailable.headers)


def _field_error(path: Sequence[str | int], fault: Mapping[str, Any]) -> FieldError:
    return FieldError(
        field=_printable(".".join(map(str, path)))[:_LONGEST_FIELD] or "body",
        message=_printable(fault["msg"]),
        choices=choices_of(fault),
    )


def _invalid(errors: Sequence[FieldError]) -> Response:
    more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
    return problem(422, f"{errors[0].field}: {errors[0].message}{more}", errors=errors)


def _printable(text: str) -> str:
    """Input that is echoed may hold lone surrogates, which UTF-8 cannot carry."""
    return text.encode(errors="backslashreplace").decode()
