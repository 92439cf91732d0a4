"""Which workers are alive, for /ready and /metrics."""

from sqlalchemy import Connection, delete, func, select

from service.store.database import now, upsert
from service.store.tables import workers


def check_in(connection: Connection, worker_id: str, host: str, seconds: float) -> None:
    statement = upsert(connection, workers).values(id=worker_id, host=host, expires_at=now(seconds))
    connection.execute(
        statement.on_conflict_do_update(index_elements=["id"], set_={"expires_at": now(seconds)})
    )


def check_out(connection: Connection, worker_id: str) -> None:
    """Also forgets the workers that died with no word."""
    connection.execute(delete(workers).where((workers.c.id == worker_id) | (workers.c.expires_at < now())))


def count_alive(connection: Connection, host: str | None = None) -> int:
    query = select(func.count()).where(workers.c.expires_at > now())
    return connection.execute(query.where(workers.c.host == host) if host else query).scalar_one()


def forget_all(connection: Connection) -> None:
    connection.execute(delete(workers))
