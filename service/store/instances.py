"""Stored instances, which never change."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from pydantic import Field
from sqlalchemy import Connection, delete, exc, insert, select

from service.errors import Conflict
from service.store.database import now
from service.store.records import FORMAT_VERSION, Record, is_id, load, owned
from service.store.tables import instances
from solver_core.problem.instance import Instance


class StoredInstance(Instance):
    """An instance with its id."""

    id: str
    import_id: str | None = Field(description="Shared by the instances of one imported file.")
    created_at: datetime


def add(
    connection: Connection,
    owner: str,
    by_id: Mapping[str, Instance],
    *,
    import_id: str | None = None,
    inline: bool = False,
) -> None:
    rows = [{"id": id, "name": item.name, "document": item.model_dump_json()} for id, item in by_id.items()]
    shared = {"owner": owner, "import_id": import_id, "inline": inline, "format_version": FORMAT_VERSION}
    if rows:
        connection.execute(insert(instances).values(created_at=now(), **shared), rows)


def get(connection: Connection, owner: str, instance_id: str) -> Record:
    return owned(connection, instances, owner, instance_id, "instance")


def find(connection: Connection, owner: str, ids: Collection[str]) -> dict[str, Instance]:
    """Those of `ids` that the owner has."""
    wanted = instances.c.id.in_([id for id in ids if is_id(id)])
    rows = connection.execute(select(instances).where(wanted, instances.c.owner == owner))
    return {row.id: content(row) for row in rows}


def of_import(connection: Connection, owner: str, import_id: str) -> Sequence[Record]:
    """In the file's order."""
    query = select(instances).filter_by(owner=owner, import_id=import_id).order_by(instances.c.id)
    return connection.execute(query).all() if is_id(import_id) else []


def remove(connection: Connection, owner: str, instance_id: str) -> None:
    get(connection, owner, instance_id)
    try:
        connection.execute(delete(instances).filter_by(id=instance_id))
    except exc.IntegrityError:
        listing = f"GET /v1/jobs?instance_id={instance_id}"
        raise Conflict(f"Jobs use this instance. Delete them first; {listing} lists them.") from None


def content(row: Record) -> Instance:
    return load(Instance, row.format_version, row.document)


def describe(row: Record) -> StoredInstance:
    return StoredInstance.model_construct(
        id=row.id, import_id=row.import_id, created_at=row.created_at, **dict(content(row))
    )
