"""A short seeded run of Schemathesis against the service's own OpenAPI document."""

import subprocess

from tests.support.processes import LOTWISE
from tests.support.service import Client

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_no_reply_is_a_500_or_breaks_the_schema(service, tmp_path):
    key = "fuzz-0123456789abcdef"
    # Its own owner, so that it deletes no other test's data.
    with service.another_api(api_keys=f"fuzz:{key}", max_time_limit=1) as api:
        command = [LOTWISE.with_name("schemathesis"), "run", f"{api.url}/openapi.json", "--checks", CHECKS]
        command += ["--seed", "1", "--max-examples", "5", "--phases", "examples,fuzzing"]
        command += ["--header", f"Authorization: Bearer {key}", "--generation-database", "none", "--no-color"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        with Client(api.url, key) as client:
            client.cancel_all()
    assert run.returncode == 0, run.stdout + run.stderr
