"""What all stored things share: ids, owners, pages and a format version."""

import re
import secrets
import threading
import time
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection, Row, Select, Table, bindparam, select

from service.errors import NotFound, Unavailable

# Of stored instances, requests and results. Raise it when old documents need converting in `current`.
FORMAT_VERSION = 1
ID_PATTERN = "^[0-9a-f]{32}$"

Record = Row[*tuple[Any, ...]]
Query = Select[*tuple[Any, ...]]
Document = TypeVar("Document", bound=BaseModel)

_id_lock = threading.Lock()
_last_tick = 0


def new_id() -> str:
    """Ids sort by time, so one index serves both look-up and "newest first"."""
    global _last_tick
    with _id_lock:
        _last_tick = max(_last_tick + 1, time.time_ns() // 1000)
        return f"{_last_tick:014x}{secrets.token_hex(9)}"


def is_id(text: str) -> bool:
    return re.fullmatch(ID_PATTERN, text) is not None


def current(format_version: int, document: str) -> str:
    """A stored JSON document in today's format."""
    if format_version > FORMAT_VERSION:
        raise Unavailable("A newer Lotwise stored this. Try again once the upgrade has finished.")
    return document


def load(model: type[Document], format_version: int, document: str) -> Document:
    return model.model_validate_json(current(format_version, document))


def owned(connection: Connection, table: Table, owner: str, id: str, what: str) -> Record:
    """Another owner's row is as missing as one that never was."""
    row = connection.execute(_by_id(table), {"id": id, "owner": owner}).first() if is_id(id) else None
    if row is None:
        raise NotFound(what)
    return row


@cache
def _by_id(table: Table) -> Query:
    """Building the statement takes longer than running it."""
    return select(table).filter_by(id=bindparam("id"), owner=bindparam("owner"))


def page(
    connection: Connection, table: Table, owner: str, *, limit: int, cursor: str | None, **filters: str | None
) -> tuple[Sequence[Record], str | None]:
    """The newest rows before the cursor, and the cursor of the page after."""
    query = select(table).filter_by(owner=owner, **{name: value for name, value in filters.items() if value})
    if cursor:
        query = query.where(table.c.id < cursor)
    rows = connection.execute(query.order_by(table.c.id.desc()).limit(limit + 1)).all()
    return rows[:limit], rows[limit - 1].id if len(rows) > limit else None
