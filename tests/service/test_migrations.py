import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from service.errors import CannotStart
from service.store.schema import migrate, require_migrated
from service.store.tables import metadata


def rules(connection):
    """What Alembic's comparison leaves out: check constraints, and the conditions of partial indexes."""
    schema, found = inspect(connection), set()
    for table in metadata.tables:
        found |= {(check["name"], check["sqltext"]) for check in schema.get_check_constraints(table)}
        for index in schema.get_indexes(table):
            found |= {(index["name"], str(value)) for value in index.get("dialect_options", {}).values()}
    return found


def test_the_migrations_match_the_models(database):
    with database.transaction() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        migrated = rules(connection)
        metadata.drop_all(connection)
        metadata.create_all(connection)
        assert migrated and rules(connection) == migrated


def test_migrating_again_is_safe_and_a_newer_schema_is_refused(settings, database):
    migrate(settings)
    require_migrated(settings)
    with database.connect() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    for command in (migrate, require_migrated):
        with pytest.raises(CannotStart, match="A newer Lotwise"):
            command(settings)
