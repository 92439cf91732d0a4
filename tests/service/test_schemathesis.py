"""A short seeded run of Schemathesis against the service's own OpenAPI document."""

from tests.support.fuzzing import fuzz


def test_no_reply_is_a_500_or_breaks_the_schema(service, tmp_path):
    run = fuzz(service, tmp_path, "--seed", "1", "--max-examples", "2", "--phases", "examples,fuzzing")
    assert run.returncode == 0, run.stdout
