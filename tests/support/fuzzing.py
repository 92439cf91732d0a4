"""Schemathesis, on a deployment's own OpenAPI document."""

import subprocess

from tests.support.processes import LOTWISE
from tests.support.service import Client

_KEY = "fuzz-0123456789abcdef"
_CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def fuzz(deployment, folder, *options, timeout=300):
    """The finished process. It calls as an owner of its own, so that it deletes nobody's data."""
    with deployment.another_api(api_keys=f"fuzz:{_KEY}", max_time_limit=1) as api:
        command = [LOTWISE.with_name("schemathesis"), "run", f"{api.url}/openapi.json", "--checks", _CHECKS]
        command += [
            "--header",
            f"Authorization: Bearer {_KEY}",
            "--generation-database",
            "none",
            "--no-color",
        ]
        run = subprocess.run(
            [*command, *options],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=timeout,
        )
        with Client(api.url, _KEY) as client:
            client.cancel_all()
    return run
