"""/health, /ready and /metrics. They need no API key, and tell nothing of any owner's data."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel

from service.api.metrics import JobMetrics
from service.api.problems import documented
from service.api.routing import bearer_key, key_digest
from service.api.same_site import refuse_other_sites
from service.errors import Unauthorized, Unavailable
from service.settings import Settings
from service.store import workers
from service.store.database import OUTAGES, Database, is_read_only

router = APIRouter(tags=["Operations"])
Answer = TypeVar("Answer")
_PATIENCE_SECONDS = 3
_METRICS_ERRORS = {
    401: "LOTWISE_METRICS_KEY is set, and was not sent.",
    403: "The request names a host that is not allowed.",
    503: "The database is down.",
}


class Health(BaseModel):
    status: str = "ok"


class Readiness(Health):
    workers: int


@router.head("/health", include_in_schema=False)
@router.get("/health")
async def health() -> Health:
    """The API process is alive."""
    return Health()


@router.head("/ready", include_in_schema=False)
@router.get("/ready", responses=documented({503: "`detail` names each part that is down."}))
async def ready(request: Request) -> Readiness:
    """The database and the broker take writes, and a worker is alive."""
    service = request.app.state
    alive, broker = await asyncio.gather(
        _ask(lambda: _count_workers(service.database)), _ask(service.broker.takes_messages)
    )
    faults = {"The database is unavailable.": alive is None, "No worker is running.": alive == 0}
    faults["The broker is unavailable."] = not broker
    if not (alive and broker):
        raise Unavailable(" ".join(fault for fault, holds in faults.items() if holds))
    return Readiness(workers=alive)


@router.head("/metrics", include_in_schema=False)
@router.get("/metrics", response_class=PlainTextResponse, responses=documented(_METRICS_ERRORS))
def metrics(request: Request) -> Response:
    """For Prometheus. The figures come from the database, so every API process gives the same."""
    settings: Settings = request.app.state.settings
    if settings.metrics_key is None:
        refuse_other_sites(request.method, request.headers, settings)
    elif key_digest(bearer_key(request)) != key_digest(settings.metrics_key.get_secret_value()):
        raise Unauthorized("Send the metrics key as `Authorization: Bearer KEY`.")
    with request.app.state.database.connect() as connection:
        return Response(generate_latest(JobMetrics(connection)), media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _count_workers(database: Database) -> int | None:
    """None if the database is read-only, as a standby is."""
    with database.connect() as connection:
        return None if is_read_only(connection) else workers.count_alive(connection)


async def _ask(question: Callable[[], Answer]) -> Answer | None:
    """None from a part that is down, or frozen."""
    try:
        return await asyncio.wait_for(asyncio.to_thread(question), _PATIENCE_SECONDS)
    except (TimeoutError, *OUTAGES):
        return None
