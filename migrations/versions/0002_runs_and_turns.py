"""Weekly runs, owners' turns within a lane, leases for the steps of studies, and ids that sort as bytes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ID = sa.String(32).with_variant(sa.String(32, collation="C"), "postgresql")
_ID_COLUMNS = {
    "instances": ["id", "import_id"],
    "batches": ["id"],
    "jobs": ["id", "instance_id", "batch_id", "study_id", "leased_to"],
    "results": ["job_id"],
    "idempotency_keys": ["created_id"],
    "workers": ["id"],
}


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        for table, columns in _ID_COLUMNS.items():
            for column in columns:
                op.alter_column(table, column, type_=_ID)

    op.drop_index("jobs_by_lane_due_at_id", "jobs")
    with op.batch_alter_table("jobs") as jobs:
        jobs.drop_constraint(op.f("jobs_leased"), type_="check")
        jobs.create_check_constraint(
            op.f("jobs_leased"),
            "(lease_expires_at IS NOT NULL) = (status = 'running') "
            "OR (status = 'running' AND kind = 'study')",
        )
    due = sa.text("due_at IS NOT NULL")
    op.create_index(
        op.f("jobs_by_lane_owner_due_at_id"),
        "jobs",
        ["lane", "owner", "due_at", "id"],
        postgresql_where=due,
        sqlite_where=due,
    )

    op.create_table(
        "runs",
        sa.Column("batch_id", _ID, nullable=False),
        sa.Column("format_version", sa.Integer(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["batch_id"], ["batches.id"], op.f("runs_batch_id_fk"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("batch_id", name=op.f("runs_pk")),
    )
