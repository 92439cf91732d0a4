import pytest

from service.settings import Settings
from service.store.database import opened
from service.store.schema import migrate


@pytest.fixture(params=["postgres", "sqlite"])
def settings(request, postgres, tmp_path):
    """Of a new, migrated database of either kind."""
    url = postgres.new_database() if request.param == "postgres" else f"sqlite:///{tmp_path}/test.db"
    settings = Settings(database_url=url, broker_url=f"redis+socket://{tmp_path}/no-broker")
    migrate(settings)
    return settings


@pytest.fixture
def database(settings):
    with opened(settings) as database:
        yield database
