"""The notes of a weekly run, which are kept with its batch and go with it."""

from sqlalchemy import Connection, insert, select

from service.store.records import FORMAT_VERSION, load
from service.store.tables import runs
from solver_core.runs.notes import RunNotes


def add(connection: Connection, batch_id: str, notes: RunNotes) -> None:
    document = notes.model_dump_json()
    connection.execute(
        insert(runs).values(batch_id=batch_id, format_version=FORMAT_VERSION, document=document)
    )


def notes(connection: Connection, batch_id: str) -> RunNotes:
    """Empty for a batch that is no run."""
    row = connection.execute(select(runs).filter_by(batch_id=batch_id)).first()
    return load(RunNotes, row.format_version, row.document) if row else RunNotes()
