"""A deployment that these tests may break, with a Postgres of its own."""

import pytest

from tests.support.processes import until
from tests.support.servers import Postgres
from tests.support.service import Client, Deployment
from tests.support.workload import Workload


@pytest.fixture(scope="package")
def deployment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with Postgres() as postgres, Deployment(postgres, folder, concurrency=3, lease_seconds=2) as deployment:
        deployment.start_api()
        yield deployment


@pytest.fixture
def site(deployment):
    """Whole again, with exactly one worker, whatever the test before did."""
    for server in (deployment.postgres, deployment.redis):
        if not server.process.running:
            server.start()
    if not deployment.api.running:
        deployment.start_api()
    if not (deployment.worker and deployment.worker.running):
        deployment.start_worker()
    with Client(deployment.url) as client:
        until(client.is_ready)
        # A killed worker counts as alive until its last check-in runs out.
        until(lambda: client.metric("lotwise_workers") == 1)
    yield deployment
    for worker in deployment.workers[:-1]:
        worker.kill()


@pytest.fixture
def client(site):
    with Client(site.url) as http:
        yield http
        if site.postgres.process.running and site.api.running:
            http.cancel_all()


@pytest.fixture
def workload(client):
    return Workload(client)
