"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _having(column: str) -> dict[str, Any]:
    where = sa.text(f"{column} IS NOT NULL")
    return {"postgresql_where": where, "sqlite_where": where}


def upgrade() -> None:
    op.create_table(
        "batches",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("cancelled", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("batches_pk")),
    )
    op.create_index(op.f("batches_by_owner_id"), "batches", ["owner", "id"])
    op.create_table(
        "idempotency_keys",
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("key", sa.String(255), nullable=False),
        sa.Column("fingerprint", sa.String(64), nullable=False),
        sa.Column("created_id", sa.String(32), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("owner", "key", name=op.f("idempotency_keys_pk")),
    )
    op.create_index(op.f("idempotency_keys_by_created_at"), "idempotency_keys", ["created_at"])
    op.create_table(
        "instances",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("import_id", sa.String(32), nullable=True),
        sa.Column("inline", sa.Boolean(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("instances_pk")),
    )
    op.create_index(
        op.f("instances_by_import_id_id"), "instances", ["import_id", "id"], **_having("import_id")
    )
    op.create_index(op.f("instances_by_inline_created_at"), "instances", ["inline", "created_at"])
    op.create_index(op.f("instances_by_owner_id"), "instances", ["owner", "id"])
    op.create_table(
        "totals",
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("outcome", sa.String(16), nullable=False),
        sa.Column("bucket", sa.String(16), nullable=False),
        sa.Column("jobs", sa.BigInteger(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "outcome", "bucket", name=op.f("totals_pk")),
    )
    op.create_table(
        "workers",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("workers_pk")),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("lane", sa.String(16), nullable=False),
        sa.Column("instance_id", sa.String(32), nullable=False),
        sa.Column("batch_id", sa.String(32), nullable=True),
        sa.Column("study_id", sa.String(32), nullable=True),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("progress", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("crashes", sa.Integer(), server_default="0", nullable=False),
        sa.Column("cancel_requested", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("lease_expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("leased_to", sa.String(32), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "(finished_at IS NULL) = (status IN ('queued', 'running'))", name=op.f("jobs_finished_when_final")
        ),
        sa.CheckConstraint(
            "(lease_expires_at IS NOT NULL) = (status = 'running' AND kind <> 'study')",
            name=op.f("jobs_leased"),
        ),
        sa.CheckConstraint("status <> 'queued' OR due_at IS NOT NULL", name=op.f("jobs_queued_is_due")),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')",
            name=op.f("jobs_known_status"),
        ),
        sa.ForeignKeyConstraint(
            ["batch_id"], ["batches.id"], name=op.f("jobs_batch_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["instance_id"], ["instances.id"], name=op.f("jobs_instance_id_fk")),
        sa.ForeignKeyConstraint(["study_id"], ["jobs.id"], name=op.f("jobs_study_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("jobs_pk")),
    )
    op.create_index(op.f("jobs_by_batch_id_id"), "jobs", ["batch_id", "id"], **_having("batch_id"))
    op.create_index(op.f("jobs_by_batch_id_status"), "jobs", ["batch_id", "status"], **_having("batch_id"))
    op.create_index(op.f("jobs_by_lane_due_at_id"), "jobs", ["lane", "due_at", "id"], **_having("due_at"))
    op.create_index(op.f("jobs_by_finished_at"), "jobs", ["finished_at"], **_having("finished_at"))
    op.create_index(op.f("jobs_by_instance_id_id"), "jobs", ["instance_id", "id"])
    op.create_index(
        op.f("jobs_by_lease_expires_at"), "jobs", ["lease_expires_at"], **_having("lease_expires_at")
    )
    op.create_index(op.f("jobs_by_owner_id"), "jobs", ["owner", "id"])
    op.create_index(op.f("jobs_by_owner_kind_id"), "jobs", ["owner", "kind", "id"])
    op.create_index(op.f("jobs_by_owner_kind_status_id"), "jobs", ["owner", "kind", "status", "id"])
    op.create_index(op.f("jobs_by_owner_status_id"), "jobs", ["owner", "status", "id"])
    op.create_index(
        op.f("jobs_by_study_id_label"), "jobs", ["study_id", "label"], unique=True, **_having("study_id")
    )
    op.create_table(
        "results",
        sa.Column("job_id", sa.String(32), nullable=False),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("results_job_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_id", name=op.f("results_pk")),
    )
