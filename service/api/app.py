"""Assembles the FastAPI app."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service.api.path_prefix import PathPrefix
from service.api.problems import Problem, handle_errors
from service.api.request_log import RequestLog
from service.api.routes import (
    batch_results,
    batches,
    imports,
    instances,
    jobs,
    lead_times,
    operations,
    page,
    results,
    runs,
)
from service.api.routing import key_digest
from service.api.shared_reads import SharedReads
from service.api.waiting import WaitingRoom
from service.broker import Broker
from service.settings import Settings
from service.store.batches import still_open as open_batches
from service.store.database import Database
from service.store.jobs import still_open as open_jobs

_DESCRIPTION = """
Order plans with proven cost bounds when the supplier may deliver early or late.

1. Open **POST /v1/jobs/solve** and press *Execute*. Its example runs as it stands.
2. Give the reply's `id` to **GET /v1/jobs/{id}**, with `wait` set to 30.
3. Read the plan at **GET /v1/jobs/{id}/result**, or open `/v1/jobs/{id}/report` in a browser.
"""


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="Lotwise",
        version=version("lotwise"),
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
    )
    app.state.settings = settings
    app.state.database = database = Database(settings)
    app.state.broker = Broker(settings)
    app.state.shared_reads = SharedReads(database)
    app.state.waiting_for_jobs = WaitingRoom(database, open_jobs)
    app.state.waiting_for_batches = WaitingRoom(database, open_batches)
    app.state.owners = {key_digest(key.get_secret_value()): owner for owner, key in settings.api_keys}
    app.add_middleware(PathPrefix, prefix=settings.root_path)
    app.add_middleware(RequestLog)
    handle_errors(app)
    # `imports` goes before `instances`, whose /instances/{id} would take /instances/template.
    for routes in (
        runs,
        jobs,
        results,
        imports,
        instances,
        batches,
        batch_results,
        lead_times,
        operations,
        page,
    ):
        app.include_router(routes.router)
    _document_problems(app)
    return app


def _document_problems(app: FastAPI) -> None:
    """FastAPI lists a model only where it is `application/json`."""
    describe = app.openapi

    # Only when it is asked for, since it would take a quarter of the time to start.
    def describe_with_problems() -> dict[str, Any]:
        document = describe()
        schema = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"].update(schema.pop("$defs"), Problem=schema)
        return document

    app.openapi = describe_with_problems  # type: ignore[method-assign]
