import psycopg
import pytest

from service.settings import Settings
from service.store.database import opened
from service.store.schema import migrate
from tests.support.service import ANN, ANN_NEW, BOB, Client


@pytest.fixture(scope="session")
def reused_url(postgres):
    return postgres.new_database()


@pytest.fixture(scope="session")
def keyed(service):
    """A second API process beside the shared service's worker, with keys."""
    with service.another_api(api_keys=f"ann:{ANN}, ann:{ANN_NEW},bob:{BOB}", log_level="debug") as api:
        yield api


@pytest.fixture
def bob(keyed):
    with Client(keyed.url, BOB) as client:
        yield client


@pytest.fixture
def postgres_url(reused_url):
    """Of an empty database. A new one would be hundreds of files to write and to remove."""
    with psycopg.connect(reused_url, autocommit=True) as connection:
        connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return reused_url


@pytest.fixture(params=["postgres", "sqlite"])
def settings(request, tmp_path):
    """Of an empty, migrated database of either kind."""
    is_postgres = request.param == "postgres"
    url = request.getfixturevalue("postgres_url") if is_postgres else f"sqlite:///{tmp_path}/test.db"
    settings = Settings(database_url=url, broker_url=f"redis+socket://{tmp_path}/no-broker")
    migrate(settings)
    return settings


@pytest.fixture
def database(settings):
    with opened(settings) as database:
        yield database
