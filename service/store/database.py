"""Connections to Postgres or SQLite, and the few statements that differ between them."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote, urlsplit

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
    # A pooler hands each transaction another session, and carries over only a few settings such as this one.
    "postgresql": ["SET DateStyle = ISO"],
    "sqlite": [
        "PRAGMA busy_timeout = 30000",
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        "PRAGMA foreign_keys = ON",
    ],
}
_BEGIN = {
    # A frozen process must not hold its row locks for ever.
    "postgresql": "BEGIN ISOLATION LEVEL READ COMMITTED; "
    "SET LOCAL idle_in_transaction_session_timeout = '20s'; SET LOCAL lock_timeout = '30s'",
    # SQLite cannot wait for the write lock once a transaction has read.
    "sqlite": "BEGIN IMMEDIATE",
}
_POSTGRES_TIMEOUTS = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "10"}
# A prepared statement lives in one session, so behind a pooler it would be missing or taken.
_POSTGRES_OPTIONS = {"prepare_threshold": None, "client_encoding": "utf8"}
_HOSTS = re.compile(r"(?P<before>postgres[^/]*//(?:[^/]*@)?)(?P<hosts>[^/?@]*)(?P<after>[/?].*)?")


class Database:
    """A pool of connections. Make one per process, after any fork."""

    def __init__(self, settings: Settings) -> None:
        url, options = _address(settings.database_url.get_secret_value())
        self.engine = create_engine(
            url,
            connect_args=options,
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
        """Commits at the end, or stores nothing. Other writes may wait for it, so compute nothing inside."""
        with self.engine.begin() as connection:
            begin(connection)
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


def _address(text: str) -> tuple[URL, dict[str, object]]:
    """The URL for SQLAlchemy, and the options for its driver."""
    hosts: dict[str, object] = {}
    try:
        # SQLAlchemy does not read libpq's list of hosts, or a socket's folder in place of one.
        if (parts := _HOSTS.fullmatch(text)) and re.search("[,%]", parts["hosts"]):
            hosts = _listed_hosts(parts["hosts"])
            text = parts["before"] + (parts["after"] or "")
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise CannotStart("LOTWISE_DATABASE_URL is not a valid URL.") from None
    if url.drivername == "sqlite":
        return url, {}
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_TIMEOUTS, **url.query})
    return url, {**_POSTGRES_OPTIONS, **hosts}


def _listed_hosts(hosts: str) -> dict[str, object]:
    """libpq's `host` and `port` for `one:5432,two:5433`."""
    addresses = [urlsplit(f"//{host}") for host in hosts.split(",")]
    return {
        "host": ",".join(unquote(address.hostname or "") for address in addresses),
        "port": ",".join(str(address.port or "") for address in addresses),
    }


def begin(connection: Connection) -> None:
    """Starts a transaction, in which statements no longer commit by themselves."""
    connection.exec_driver_sql(_BEGIN[connection.dialect.name])


def is_postgres(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def is_read_only(connection: Connection) -> bool:
    return (
        is_postgres(connection) and connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on"
    )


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
