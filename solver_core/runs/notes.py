"""What a run knows that its instances do not hold. The service stores it with the batch."""

from datetime import date
from typing import Literal

from pydantic import Field

from solver_core.formats.messages import FileWarning
from solver_core.formats.sheets.reading import Reading
from solver_core.problem.actions import Assumption, LeftOut
from solver_core.problem.calendar import Calendar
from solver_core.problem.fields import Model

TableName = Literal["demand", "items", "purchases"]
TABLES: tuple[TableName, ...] = ("demand", "items", "purchases")


class ItemNotes(Model):
    supplier: str | None = None
    lead_time_basis: str = ""
    receiving_days: float = 0
    in_demand_file: bool = True
    due_dates: list[date] | None = None  # one for each of the instance's `scheduled_receipts`


class FileAccount(Model):
    """How one of the three tables was read."""

    table: TableName
    filename: str
    reading: Reading


class RunAccount(Model):
    """What became of the files."""

    calendar: Calendar | None = Field(None, description="Its `start` is the run's today.")
    files: list[FileAccount] = Field([], description="How each table was read.")
    warnings: list[FileWarning] = Field([], description="What was doubtful in the files, or between them.")
    left_out: list[LeftOut] = Field([], description="The items that cannot be planned, each with its reason.")
    assumptions: list[Assumption] = Field([], description="Each value that was used for want of a given one.")


class RunNotes(RunAccount):
    """A batch that is no run has empty notes."""

    items: dict[str, ItemNotes] = Field(default_factory=dict)
