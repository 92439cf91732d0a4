"""A running service for any test: real Postgres, Redis, API and worker processes."""

import pytest

from tests.support.servers import Postgres
from tests.support.service import Client, Deployment


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def service(postgres, tmp_path_factory):
    """Shared by all tests, with no API keys. Leave no job running on it."""
    with Deployment(postgres, tmp_path_factory.mktemp("service"), concurrency=2) as deployment:
        deployment.start_api()
        yield deployment


@pytest.fixture
def client(service):
    with Client(service.url) as http:
        yield http
