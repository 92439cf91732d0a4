"""Makes a retried POST create nothing new."""

from sqlalchemy import Connection, select

from service.store.database import now, upsert
from service.store.tables import idempotency_keys
from solver_core.problem.fields import refusal


def reserve(connection: Connection, owner: str, key: str, fingerprint: str, new_id: str) -> str:
    """The id that the key stands for: `new_id` on its first use.

    Call it in the transaction that creates the thing. A concurrent retry then waits here for the outcome.
    """
    row = {"owner": owner, "key": key, "fingerprint": fingerprint, "created_id": new_id, "created_at": now()}
    connection.execute(upsert(connection, idempotency_keys).values(row).on_conflict_do_nothing())
    first_use = connection.execute(select(idempotency_keys).filter_by(owner=owner, key=key)).one()
    if first_use.fingerprint != fingerprint:
        raise refusal("Idempotency-Key", "was used for another request; send a new key with a new request")
    return str(first_use.created_id)


def is_used(connection: Connection, owner: str, key: str) -> bool:
    return connection.execute(select(idempotency_keys).filter_by(owner=owner, key=key)).first() is not None
