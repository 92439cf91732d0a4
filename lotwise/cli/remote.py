"""`--url`: the client, with its errors in the command's words."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus

from pydantic import ValidationError

from lotwise.cli.terminal import BAD_INPUT, FAILED, CommandError
from lotwise.client import Client, NoResultError
from lotwise.connection import ServiceError
from service.settings import CLIENT_KEY
from solver_core.control import Control
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult

_SET_BY = {"url": "--url", "api_key": CLIENT_KEY}


def connect(url: str) -> Client:
    """A client with the key in LOTWISE_API_KEY, if there is one."""
    with explained():
        return Client(url, os.environ.get(CLIENT_KEY))


def remote_solver(url: str) -> Callable[[Instance, SolveRequest, Control], SolveResult]:
    """Stands in for `solver_core.solve.solve`."""
    return explained()(connect(url).solve)


@contextmanager
def explained() -> Iterator[None]:
    """A job with no result is left as it is: that is the fault of one item, and the others can go on."""
    try:
        yield
    except NoResultError:
        raise
    except ValidationError as error:
        faults = ((".".join(map(str, fault["loc"])), fault["msg"]) for fault in error.errors())
        lines = [f"{_SET_BY.get(field, field)}: {message}" for field, message in faults]
        raise CommandError("\n".join(lines)) from None
    except ServiceError as error:
        lines = [str(error)]
        if error.status == HTTPStatus.UNAUTHORIZED:
            lines.append(f"set {CLIENT_KEY} to a key of that service")
        if error.job_id:
            lines.append(f"the service has it as job {error.job_id}")
        code = BAD_INPUT if error.status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE else FAILED
        raise CommandError("\n".join(lines), code) from None
