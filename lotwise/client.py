"""The library's functions, run on a Lotwise service."""

import json
import time
from collections.abc import Callable
from http import HTTPStatus
from math import inf
from pathlib import Path
from typing import Any, Self, TypeVar, cast
from urllib.parse import quote
from uuid import uuid4

from pydantic import BaseModel

from lotwise.connection import LONGEST_WAIT_SECONDS, Connection, ServiceError
from service.batch_models import Batch, Run
from service.job_models import KINDS, OPEN, Job, JobRequest, JobResult, StudyProgress, kind_of
from solver_core.control import Control
from solver_core.problem.actions import Actions
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.problem.results import EvaluateResult, SolveProgress, SolveResult
from solver_core.problem.study import StudyRequest, StudyResult
from solver_core.runs.options import RunOptions

FilePath = Path | str
Reply = TypeVar("Reply", bound=BaseModel)
Awaited = TypeVar("Awaited", Job, Batch)

_UNWATCHED = Control()
_USUAL_RUN = RunOptions()
_DEFAULT_STUDY = StudyRequest()
# How often a watched job's progress is read, and its `Control` asked whether to cancel.
_WATCH_SECONDS = 1


class NoResultError(ServiceError):
    """The job ended with no result: it failed, or was cancelled before it had a plan."""


class Client:
    """Solves, evaluates and studies on a service, with the library's arguments and results, and makes runs.

    `url` is the service's address, with any path prefix, and `api_key` one of its keys. While the service is
    busy or restarting a call is repeated for `retry_seconds`, and that never starts a second job.

    Bad input raises pydantic's `ValidationError`, which names the field, as the library does. Anything else
    raises `ServiceError`. The service's limits apply, not those of a `Control`.
    """

    def __init__(self, url: str, api_key: str | None = None, *, retry_seconds: float = 60) -> None:
        self._connection = Connection(url, api_key, retry_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connections. Jobs go on."""
        self._connection.close()

    def solve(self, instance: Instance, request: SolveRequest, control: Control = _UNWATCHED) -> SolveResult:
        """The best plan for `instance` under `request`. `control` gets its progress, and can stop it."""
        return cast(SolveResult, self._run(instance, request, control))

    def evaluate(self, instance: Instance, request: EvaluateRequest) -> EvaluateResult:
        """What the plan in `request` can cost for `instance`."""
        return cast(EvaluateResult, self._run(instance, request, _UNWATCHED))

    def study(
        self,
        instance: Instance,
        request: StudyRequest = _DEFAULT_STUDY,
        control: Control = _UNWATCHED,
        on_step: Callable[[int, int], None] = lambda done, total: None,
    ) -> StudyResult:
        """The family of plans in `request` for `instance`, compared.

        `control` can stop it, which keeps the finished plans. `on_step` gets the solves done and their total.
        """
        return cast(StudyResult, self._run(instance, request, control, on_step))

    def submit(self, instance: Instance, request: JobRequest, *, idempotency_key: str | None = None) -> Job:
        """Starts a job for `instance` and returns at once. The type of `request` says which kind.

        With an `idempotency_key` of your own, a program that is run again gets the same job back.
        """
        return self._submit(instance, request, idempotency_key)

    def wait(self, job: Job | str, timeout: float | None = None) -> Job:
        """The job once it has ended, or as it stands after `timeout` seconds. `job` is a job or its id."""
        return _awaited(lambda wait: self._job("GET", _path(job), params=wait), timeout)

    def cancel(self, job: Job | str) -> Job:
        """Asks a job, or the job with this id, to stop. A running one keeps its best plan as its result."""
        return self._job("POST", f"{_path(job)}/cancel")

    def result(self, job: Job | str) -> JobResult:
        """The result of a job, or of the job with this id, once it has ended. Else `NoResultError`."""
        if not (isinstance(job, Job) and job.ended):
            job = self.wait(job)
        try:
            reply = self._connection.call("GET", f"{_path(job)}/result")
        except ServiceError as error:
            if error.status != HTTPStatus.CONFLICT:
                raise
            reason = f"job {job.id} {job.status}: {job.error or 'it had no plan yet'}"
            raise NoResultError(reason, error.status, job.id) from None
        with self._connection.reading():
            # A newer service may add fields.
            return KINDS[job.kind].result.model_validate_json(reply.content, extra="ignore")

    def plan(
        self,
        demand: FilePath,
        items: FilePath | None = None,
        purchases: FilePath | None = None,
        options: RunOptions = _USUAL_RUN,
    ) -> Actions:
        """The weekly run in one call: `start_run`, then `actions`."""
        return self.actions(self.start_run(demand, items, purchases, options))

    def start_run(
        self,
        demand: FilePath,
        items: FilePath | None = None,
        purchases: FilePath | None = None,
        options: RunOptions = _USUAL_RUN,
        *,
        idempotency_key: str | None = None,
    ) -> Run:
        """Starts planning a catalogue, and returns its batch with how the files were read.

        `demand` is a forecast, order lines, or one workbook with all three tables. `items` has a row for each
        item, and `purchases` the order lines. `options` has the date, the period and what the files lack.
        """
        paths = {"demand": demand, "items": items, "purchases": purchases}
        files = {table: (Path(path).name, Path(path).read_bytes()) for table, path in paths.items() if path}
        given = options.model_dump(mode="json", exclude_defaults=True)
        form = {name: value if isinstance(value, str) else json.dumps(value) for name, value in given.items()}
        headers = {"Idempotency-Key": idempotency_key or uuid4().hex}
        return self._read(Run, "POST", "/v1/runs", data=form, files=files, headers=headers)

    def wait_for_batch(self, batch: Batch | str, timeout: float | None = None) -> Batch:
        """The batch or run once it has ended, or as it stands after `timeout` seconds. It takes an id too."""
        return _awaited(lambda wait: self._read(Batch, "GET", _batch_path(batch), params=wait), timeout)

    def cancel_batch(self, batch: Batch | str) -> Batch:
        """Stops a batch or run. Finished items keep their plans."""
        return self._read(Batch, "POST", f"{_batch_path(batch)}/cancel")

    def actions(self, batch: Batch | str) -> Actions:
        """What to order, expedite, postpone and cancel today, once the batch or run has ended."""
        return self._read(Actions, "GET", f"{_batch_path(self.wait_for_batch(batch))}/actions")

    def batch_report(self, batch: Batch | str) -> str:
        """Those actions as one HTML page."""
        return self._connection.call("GET", f"{_batch_path(self.wait_for_batch(batch))}/report").text

    def _read(self, model: type[Reply], method: str, path: str, **options: Any) -> Reply:
        reply = self._connection.call(method, path, **options)
        with self._connection.reading():
            return model.model_validate_json(reply.content, extra="ignore")

    def _run(
        self,
        instance: Instance,
        request: JobRequest,
        control: Control,
        on_step: Callable[[int, int], None] = lambda done, total: None,
    ) -> JobResult:
        job = self._submit(instance, request, None, give_up=control.cancelled)
        cancelling = False
        try:
            while not job.ended:
                if control.cancelled() and not cancelling:
                    cancelling = True
                    self._job("POST", f"{_path(job)}/cancel", give_up=control.cancelled)
                job = self._job("GET", _path(job), params={"wait": _WATCH_SECONDS}, give_up=control.cancelled)
                if isinstance(job.progress, SolveProgress):
                    control.on_progress(job.progress)
                elif isinstance(job.progress, StudyProgress):
                    on_step(job.progress.done, job.progress.total)
            return self.result(job)
        except ServiceError as error:
            error.job_id = job.id
            raise

    def _submit(self, instance: Instance, request: JobRequest, key: str | None, **options: Any) -> Job:
        path = f"/v1/jobs/{kind_of(request)}"
        # What was left out stays out, so the service fits its defaults to its own limits.
        body = request.model_dump(mode="json", exclude_unset=True)
        body["instance"] = instance.model_dump(mode="json", exclude_unset=True)
        return self._job("POST", path, json=body, headers={"Idempotency-Key": key or uuid4().hex}, **options)

    def _job(self, method: str, path: str, **options: Any) -> Job:
        reply = self._connection.call(method, path, **options)
        with self._connection.reading():
            fields = reply.json()
            request = KINDS[fields["kind"]].request.model_validate(fields["request"], extra="ignore")
            return Job.model_validate({**fields, "request": request}, extra="ignore")


def _path(job: Job | str) -> str:
    return f"/v1/jobs/{quote(job.id if isinstance(job, Job) else job, safe='')}"


def _batch_path(batch: Batch | str) -> str:
    return f"/v1/batches/{quote(batch.id if isinstance(batch, Batch) else batch, safe='')}"


def _awaited(read: Callable[[dict[str, str]], Awaited], timeout: float | None) -> Awaited:
    """`read` takes the query that makes the service hold its reply."""
    deadline = time.monotonic() + (inf if timeout is None else timeout)
    while True:
        seconds = min(max(deadline - time.monotonic(), 0), LONGEST_WAIT_SECONDS)
        state = read({"wait": f"{seconds:.3f}"})
        if state.status not in OPEN or time.monotonic() >= deadline:
            return state
