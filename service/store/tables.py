"""The schema. A change here needs a migration, and a test compares the two."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    Text,
    text,
)

from service.store.database import Time

metadata = MetaData(
    naming_convention={
        "ix": "%(table_name)s_by_%(column_0_N_name)s",
        "ck": "%(table_name)s_%(constraint_name)s",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "pk": "%(table_name)s_pk",
    }
)
# Ids give the order of things, and some languages' collations would sort "aa" after "z".
Id = String(32).with_variant(String(32, collation="C"), "postgresql")
Owner = String(64)
Word = String(16)


def _sparse_index(*columns: str, having: str | None = None, unique: bool = False) -> Index:
    """Leaves out the rows, which are most, in which `having` or else the first column is null."""
    where = text(f"{having or columns[0]} IS NOT NULL")
    return Index(None, *columns, unique=unique, postgresql_where=where, sqlite_where=where)


instances = Table(
    "instances",
    metadata,
    Column("id", Id, primary_key=True),
    Column("owner", Owner, nullable=False),
    Column("import_id", Id),
    # Sent inside a job's request, or made by a run. Retention removes it after its last job.
    Column("inline", Boolean, nullable=False),
    Column("name", Text),
    Column("format_version", Integer, nullable=False),
    Column("document", Text, nullable=False),
    Column("created_at", Time, nullable=False),
    Index(None, "owner", "id"),
    Index(None, "inline", "created_at"),
    _sparse_index("import_id", "id"),
)

batches = Table(
    "batches",
    metadata,
    Column("id", Id, primary_key=True),
    Column("owner", Owner, nullable=False),
    Column("cancelled", Boolean, nullable=False, server_default=text("false")),
    Column("created_at", Time, nullable=False),
    Index(None, "owner", "id"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("owner", Owner, nullable=False),
    Column("kind", Word, nullable=False),
    Column("status", Word, nullable=False),
    Column("lane", Word, nullable=False),
    Column("instance_id", Id, ForeignKey("instances.id"), nullable=False),
    Column("batch_id", Id, ForeignKey("batches.id", ondelete="CASCADE")),
    Column("study_id", Id, ForeignKey("jobs.id", ondelete="CASCADE")),
    Column("label", Text),
    Column("format_version", Integer, nullable=False),
    Column("request", Text, nullable=False),
    Column("progress", Text),
    Column("error", Text),
    # Only the latest attempt may write. `crashes` leaves out the attempts that were handed back.
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("crashes", Integer, nullable=False, server_default="0"),
    Column("cancel_requested", Boolean, nullable=False, server_default=text("false")),
    # Set while the job needs a worker, so that the broker should hold a message for it.
    Column("due_at", Time),
    Column("lease_expires_at", Time),
    Column("leased_to", Id),
    Column("created_at", Time, nullable=False),
    Column("started_at", Time),
    Column("finished_at", Time),
    CheckConstraint("status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')", "known_status"),
    CheckConstraint("(finished_at IS NULL) = (status IN ('queued', 'running'))", "finished_when_final"),
    CheckConstraint("status <> 'queued' OR due_at IS NOT NULL", "queued_is_due"),
    # A running study has a lease only during a step.
    CheckConstraint(
        "(lease_expires_at IS NOT NULL) = (status = 'running') OR (status = 'running' AND kind = 'study')",
        "leased",
    ),
    Index(None, "owner", "id"),
    Index(None, "owner", "status", "id"),
    Index(None, "owner", "kind", "id"),
    Index(None, "owner", "kind", "status", "id"),
    Index(None, "instance_id", "id"),
    _sparse_index("batch_id", "id"),
    _sparse_index("batch_id", "status"),
    _sparse_index("study_id", "label", unique=True),
    _sparse_index("lane", "owner", "due_at", "id", having="due_at"),
    _sparse_index("lease_expires_at"),
    _sparse_index("finished_at"),
)

# The primary key is what makes a second result impossible.
results = Table(
    "results",
    metadata,
    Column("job_id", Id, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("format_version", Integer, nullable=False),
    Column("document", Text, nullable=False),
)

# What a weekly run knows beside its batch.
runs = Table(
    "runs",
    metadata,
    Column("batch_id", Id, ForeignKey("batches.id", ondelete="CASCADE"), primary_key=True),
    Column("format_version", Integer, nullable=False),
    Column("document", Text, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("owner", Owner, primary_key=True),
    Column("key", String(255), primary_key=True),
    Column("fingerprint", String(64), nullable=False),
    Column("created_id", Id, nullable=False),
    Column("created_at", Time, nullable=False, index=True),
)

workers = Table(
    "workers",
    metadata,
    Column("id", Id, primary_key=True),
    Column("host", Text, nullable=False),
    Column("expires_at", Time, nullable=False),
)

# Running totals behind /metrics, which outlive the jobs they count. `bucket` bounds the run time.
totals = Table(
    "totals",
    metadata,
    Column("kind", Word, primary_key=True),
    Column("outcome", Word, primary_key=True),
    Column("bucket", Word, primary_key=True),
    Column("jobs", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)
