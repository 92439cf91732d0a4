"""Solve on a running service."""

import os
import time
from typing import Any
from uuid import uuid4

import httpx

from lotwise.cli.terminal import BAD_INPUT, FAILED, CommandError
from solver_core.control import Control
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveProgress, SolveResult

# Long enough for a restart of the service or its database.
_PATIENCE_SECONDS = 60
_BUSY = (429, 502, 503, 504)


class NoPlanError(Exception):
    """The service took the job, and it ended with no plan."""


class RemoteSolver:
    """Stands in for `solver_core.solve.solve`."""

    def __init__(self, url: str) -> None:
        key = os.environ.get("LOTWISE_API_KEY", "").strip()
        if not (key.isascii() and key.isprintable()):
            raise CommandError("LOTWISE_API_KEY holds characters that no key has")
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise CommandError("--url: expected an address such as http://127.0.0.1:8000")
        self._host = address.netloc.decode()
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._client = httpx.Client(base_url=address, headers=headers, timeout=30)
        self._answered = False

    def solve(self, instance: Instance, request: SolveRequest, control: Control) -> SolveResult:
        body = request.model_dump(mode="json", exclude_unset=True)
        body["instance"] = instance.model_dump(mode="json", exclude_unset=True)
        try:
            job = self._call(
                "POST", "/v1/jobs/solve", control, json=body, headers={"Idempotency-Key": uuid4().hex}
            )
            return self._result(job, control)
        except (ValueError, KeyError, TypeError):
            raise CommandError(f"{self._host} does not answer like a Lotwise service", FAILED) from None

    def _result(self, job: Any, control: Control) -> SolveResult:
        try:
            job = self._wait(job, control)
            result = self._call("GET", f"/v1/jobs/{job['id']}/result", control, also_fine=409)
        except CommandError as error:
            raise CommandError(f"{error}\nthe service has it as job {job['id']}", error.code) from None
        if "plan" not in result:
            raise NoPlanError(f"job {job['id']} {job['status']}: {job['error'] or 'it had no plan yet'}")
        # A newer service may add fields.
        return SolveResult.model_validate(result, extra="ignore")

    def _wait(self, job: Any, control: Control) -> Any:
        path, cancelling = f"/v1/jobs/{job['id']}", False
        while job["status"] in ("queued", "running"):
            if control.cancelled() and not cancelling:
                cancelling = True
                self._call("POST", f"{path}/cancel", control)
            job = self._call("GET", path, control, params={"wait": 1})
            if job["progress"]:
                control.on_progress(SolveProgress.model_validate(job["progress"], extra="ignore"))
        return job

    def _call(self, method: str, path: str, control: Control, also_fine: int = 200, **more: Any) -> Any:
        """Every call here is safe to repeat. An address that has never answered is not waited for."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                reply = self._client.request(method, path, **more)
            except httpx.RequestError as error:
                failure = CommandError(f"cannot reach {self._host}: {error or type(error).__name__}", FAILED)
            else:
                self._answered = True
                if reply.is_success or reply.status_code == also_fine:
                    return reply.json()
                failure = self._refusal(reply)
                if reply.status_code not in _BUSY:
                    raise failure
            if not self._answered or control.cancelled() or time.monotonic() > deadline:
                raise failure
            time.sleep(1)

    def _refusal(self, reply: httpx.Response) -> CommandError:
        lines = [f"{self._host} answered {reply.status_code} {reply.reason_phrase}"]
        if "problem+json" in reply.headers.get("Content-Type", ""):
            problem = reply.json()
            faults = [f"{fault['field']}: {fault['message']}" for fault in problem.get("errors") or []]
            lines = faults or [f"{lines[0]}: {problem['detail']}"]
        if reply.status_code == 401:
            lines.append("set LOTWISE_API_KEY to a key of that service")
        return CommandError("\n".join(lines), BAD_INPUT if reply.status_code in (413, 422) else FAILED)
