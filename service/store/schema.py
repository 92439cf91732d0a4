"""Brings a database to this version's schema, and refuses one that is not there."""

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from service.errors import CannotStart
from service.settings import Settings
from service.store.database import begin, is_postgres, opened, take_turns


def migrate(settings: Settings) -> None:
    """Safe to run twice, or from two hosts at once."""
    with opened(settings) as database, database.connect() as connection:
        _require_utf8(connection)
        if not is_postgres(connection):
            # SQLite alters a table by copying and dropping it, which would delete the rows that refer to it.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        begin(connection)
        take_turns(connection, "migrate")
        if not _is_current(connection):
            command.upgrade(alembic_config(connection), "head")
        connection.commit()


def require_migrated(settings: Settings) -> None:
    with opened(settings) as database, database.connect() as connection:
        _require_utf8(connection)
        if not _is_current(connection):
            raise CannotStart("The database is not migrated to this version. Run `lotwise migrate` first.")


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "migrations:.")
    return config


def _require_utf8(connection: Connection) -> None:
    """Any other encoding lacks letters that an item's name may have."""
    if is_postgres(connection):
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
        if encoding != "UTF8":
            raise CannotStart(
                f"The database's encoding is {encoding}, and Lotwise needs UTF8. Make one with "
                "`createdb --encoding UTF8 --template template0 NAME`, and move any data with pg_dump."
            )


def _is_current(connection: Connection) -> bool:
    scripts = ScriptDirectory.from_config(alembic_config(connection))
    found = MigrationContext.configure(connection).get_current_revision()
    if found and found not in {script.revision for script in scripts.walk_revisions()}:
        raise CannotStart(f"A newer Lotwise migrated the database (revision {found}). Upgrade this one.")
    return found == scripts.get_current_head()
