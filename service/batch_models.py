"""A batch as the API shows it. The client shares these, so they need no database."""

from datetime import datetime

from pydantic import BaseModel, Field

from service.job_models import Status
from solver_core.runs.notes import RunAccount


class Counts(BaseModel):
    """The batch's solves by status."""

    queued: int = 0
    running: int = 0
    succeeded: int = 0
    failed: int = 0
    cancelled: int = 0


class Batch(BaseModel):
    id: str
    status: Status = Field(description="`succeeded` if any solve did, so see `counts` for failures.")
    total: int
    counts: Counts
    created_at: datetime
    finished_at: datetime | None


class Run(RunAccount, Batch):
    """The batch of a weekly run, with what became of its files."""

    import_id: str = Field(description="`GET /v1/instances?import_id=` lists its instances.")
