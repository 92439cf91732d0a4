"""/ready, /metrics and /docs."""

import re

import pytest

from tests.support.items import SOLVE


def test_ready_counts_the_workers(client):
    assert client.read("/ready") == {"status": "ok", "workers": 1}
    assert client.read("/health") == {"status": "ok"}


@pytest.mark.parametrize("path", ["/health", "/ready", "/metrics"])
def test_a_probe_may_use_head(client, path):
    assert client.head(path).status_code == 200


def test_metrics_count_and_time_a_job_and_outlive_it(client):
    def figures():
        return [
            client.metric("lotwise_jobs_finished_total", kind="solve", status="succeeded"),
            client.metric("lotwise_job_seconds_count", kind="solve"),
            client.metric("lotwise_job_seconds_bucket", kind="solve", le="1000.0"),
        ]

    before, seconds = figures(), client.metric("lotwise_job_seconds_sum", kind="solve")
    path = client.submit("solve", SOLVE)
    client.finish(path)
    client.expect(204, "DELETE", path)
    assert figures() == [figure + 1 for figure in before]
    assert client.metric("lotwise_job_seconds_sum", kind="solve") > seconds
    assert client.metric("lotwise_workers") == 1


def test_docs_load_only_from_the_service(api_client):
    page = api_client.get("/docs")
    links = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert links and all(link.startswith("/") and api_client.get(link).is_success for link in links)


def test_every_example_in_the_docs_runs_as_shown(client):
    for path, route in client.read("/openapi.json")["paths"].items():
        body = route.get("post", {}).get("requestBody", {}).get("content", {}).get("application/json")
        for name, example in body["examples"].items() if body else ():
            reply = client.post(path, json=example["value"])
            assert reply.is_success, f"{name}: {reply.text}"
            if reply.status_code == 202:
                assert client.result(reply.headers["Location"]), name
