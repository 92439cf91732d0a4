"""A running service for any test: real Postgres, Redis, API and worker processes."""

import pytest

from tests.support.browser import browser, visit  # noqa: F401 - fixtures
from tests.support.servers import Postgres
from tests.support.service import Client, Deployment

pytest_plugins = ["tests.support.scheduling"]


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def api(postgres, tmp_path_factory):
    with Deployment(postgres, tmp_path_factory.mktemp("service"), concurrency=2) as deployment:
        deployment.start_api()
        yield deployment


@pytest.fixture(scope="session")
def service(api):
    """Shared by all tests, with no API keys. Leave no job running on it."""
    api.start_worker()
    return api


@pytest.fixture
def api_client(api):
    """For tests that run no job, and so need not wait for a worker."""
    with Client(api.url) as http:
        yield http


@pytest.fixture
def client(service, api_client):
    return api_client
