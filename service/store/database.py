"""Connections to Postgres or SQLite, and the few statements that differ between them."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    DateTime,
    Dialect,
    Table,
    TypeDecorator,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from service.errors import CannotStart
from service.settings import Settings

# What a database that is down, restarting or overloaded raises. Trying again later may work.
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_SESSION_SETUP = {
    # A frozen process must not hold its row locks for ever.
    "postgresql": ["SET idle_in_transaction_session_timeout = '20s'", "SET lock_timeout = '30s'"],
    "sqlite": [
        "PRAGMA busy_timeout = 30000",
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        "PRAGMA foreign_keys = ON",
    ],
}
_POSTGRES_TIMEOUTS = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "10"}


class Database:
    """Make one per process, after any fork."""

    def __init__(self, settings: Settings) -> None:
        self.engine = create_engine(
            _engine_url(settings),
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=True,
            pool_size=10,
            max_overflow=0,
            pool_timeout=10,
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", self._set_up_session)

    def connect(self) -> AbstractContextManager[Connection]:
        """Each statement commits by itself."""
        return self.engine.connect()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits at the end, or stores nothing."""
        with self.engine.begin() as connection:
            # SQLite cannot wait for the write lock once a transaction has read.
            connection.exec_driver_sql("BEGIN" if is_postgres(connection) else "BEGIN IMMEDIATE")
            yield connection

    def _set_up_session(self, connection: Any, _record: object) -> None:
        for statement in _SESSION_SETUP[self.engine.dialect.name]:
            connection.execute(statement)
        connection.commit()


@contextmanager
def opened(settings: Settings) -> Iterator[Database]:
    """For a command that does one thing, and explains a database that it cannot use."""
    database = Database(settings)
    try:
        yield database
    except exc.DBAPIError as error:
        raise CannotStart(f"Cannot use the database: {str(error.orig).splitlines()[0]}") from None
    finally:
        database.engine.dispose()


def _engine_url(settings: Settings) -> URL:
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (exc.ArgumentError, ValueError):
        raise CannotStart("LOTWISE_DATABASE_URL is not a valid URL.") from None
    if url.drivername == "sqlite":
        return url
    return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_TIMEOUTS, **url.query})


def is_postgres(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that takes an ON CONFLICT clause."""
    return postgresql.insert(table) if is_postgres(connection) else sqlite.insert(table)


def take_turns(connection: Connection, name: str) -> None:
    """Holds a named lock until the transaction ends. SQLite's writers take turns anyway."""
    if is_postgres(connection):
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(name))))


class Time(TypeDecorator[datetime]):
    """Always read as UTC."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class _Clock(FunctionElement[datetime]):
    type = Time()
    inherit_cache = True


def now(plus_seconds: float = 0) -> FunctionElement[datetime]:
    """The database's clock, so that hosts whose clocks differ agree on leases."""
    return _Clock(float(plus_seconds))


@compiles(_Clock, "postgresql")
def _postgres_clock(clock: _Clock, compiler: SQLCompiler, **options: Any) -> str:
    return f"(statement_timestamp() + make_interval(secs => {compiler.process(clock.clauses, **options)}))"


@compiles(_Clock, "sqlite")
def _sqlite_clock(clock: _Clock, compiler: SQLCompiler, **options: Any) -> str:
    seconds = compiler.process(clock.clauses, **options)
    return f"strftime('%Y-%m-%d %H:%M:%f000', julianday('now') + {seconds} / 86400.0)"
