"""What starting a job and starting a batch share: the bodies, their checks and the cap on the queue."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, Self

import structlog
from pydantic import Field, ValidationError, model_validator
from sqlalchemy import Connection, exc

from service.api.dependencies import Caller, Creation
from service.api.pages import GivenId
from service.api.problems import documented
from service.broker import Message
from service.errors import Conflict, NotFound, QueueFull
from service.job_models import KINDS, JobRequest, Kind
from service.store import idempotency, instances, jobs
from service.store.database import take_turns
from service.store.records import new_id
from solver_core.problem.fields import Model, refusal
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_instance, check_request, with_defaults_lowered
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.problem.study import StudyRequest
from solver_core.study import check_study

REFUSALS = documented(
    {
        404: "There is no such instance.",
        409: "The instance was deleted meanwhile.",
        429: "Too many of your jobs are queued. Try again after `Retry-After` seconds.",
    }
)

log = structlog.get_logger()


class NamesInstance(Model):
    """The part of a body that says which instance a job is for."""

    instance_id: GivenId = Field(None, description="A stored instance. Give this or `instance`.")
    instance: Instance | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.instance_id is None) == (self.instance is None):
            raise refusal("instance", "give either instance or instance_id")
        return self

    def request(self, kind: Kind) -> JobRequest:
        """The rest of the body."""
        given = self.model_fields_set - NamesInstance.model_fields.keys()
        return KINDS[kind].request.model_validate({name: getattr(self, name) for name in given})


class SolveBody(SolveRequest, NamesInstance):
    """Find the best plan under a criterion."""


class EvaluateBody(EvaluateRequest, NamesInstance):
    """Cost a given plan."""


class StudyBody(StudyRequest, NamesInstance):
    """Solve under every criterion over a grid. Whatever is left out is chosen to suit the instance."""


class Checked(NamedTuple):
    """A request that is fit to run on its instance. An `inline` instance is not stored yet."""

    instance_id: str
    instance: Instance
    inline: bool
    request: JobRequest


def check(
    body: NamesInstance, kind: Kind, stored: Mapping[str, Instance], limits: Limits, at: str = ""
) -> Checked:
    """`stored` has the caller's instances. `at` is the body's path in a larger one, such as `solves.3.`."""
    instance = body.instance or stored.get(body.instance_id or "")
    if instance is None:
        raise NotFound("instance", f"{at}instance_id")
    with within(f"{at}instance."):
        check_instance(instance, limits)
    with within(at):
        request = fitted(instance, body.request(kind), limits)
    return Checked(body.instance_id or new_id(), instance, body.instance is not None, request)


def fitted(instance: Instance, request: JobRequest, limits: Limits) -> JobRequest:
    """The checked request. A default that is past an operator's limit gives way to it."""
    request = with_defaults_lowered(request, limits)
    if isinstance(request, StudyRequest):
        check_study(instance, request, limits)
    else:
        check_request(instance, request, limits)
    return request


@contextmanager
def within(path: str, note: str = "") -> Iterator[None]:
    """Puts `path` before the field that a refusal names, and `note` before its message."""
    try:
        yield
    except ValidationError as invalid:
        error = invalid.errors()[0]
        raise refusal(path + ".".join(map(str, error["loc"])), note + error["msg"]) from None


def enqueue(
    creation: Creation,
    content: str,
    checked: list[Checked],
    add_jobs: Callable[[Connection, str], list[Message]],
) -> str:
    """Stores the jobs, all or none, and then tells the workers."""
    caller = creation.caller
    messages: list[Message] = []

    def create(connection: Connection, id: str) -> None:
        inline = {job.instance_id: job.instance for job in checked if job.inline}
        instances.add(connection, caller.owner, inline, inline=True)
        messages.extend(add_jobs(connection, id))
        # The lock comes last, so that a large batch does not hold up its owner's other requests.
        take_turns(connection, f"queue of {caller.owner}")
        _check_cap(connection, caller)

    try:
        id = creation.once(content.encode(), create)
    except exc.IntegrityError:
        raise Conflict("The instance was deleted while the job was being stored.") from None
    if messages:
        log.info(
            "queued", jobs=len(messages), **{"batch_id" if messages[0].lane == "batch" else "job_id": id}
        )
    caller.broker.publish(messages)
    return id


def require_room(creation: Creation, solves: int) -> None:
    """For a study or a batch, before the work of checking and storing it. A retry needs no room."""
    with creation.caller.database.connect() as connection:
        if not (creation.key and idempotency.is_used(connection, creation.caller.owner, creation.key)):
            _check_cap(connection, creation.caller, solves)


def _check_cap(connection: Connection, caller: Caller, more: int = 0) -> None:
    most = caller.settings.max_queued_jobs
    wanted = jobs.count_queued(connection, caller.owner) + more
    if wanted > most:
        advice = "Send fewer at once." if more > most else "Try again when some have run."
        raise QueueFull(f"This would make {wanted:,} queued jobs, and one owner may have {most:,}. {advice}")
