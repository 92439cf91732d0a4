"""The account of how a file was read."""

from collections.abc import Sequence

from pydantic import Field

from solver_core.problem.fields import Model

_MOST_RUNS = 20


class ColumnRead(Model):
    column: str = Field(description="Its letter, such as `C`.")
    header: str
    role: str | None = Field(description="What it was taken for; null if it was not read.")


class RoleKnown(Model):
    role: str
    key: str = Field(description="To give the role to a column, set `columns` to `KEY=HEADER`.")


class RowsDropped(Model):
    reason: str = Field(description='It goes on from "The row", as in `is a total`.')
    count: int
    rows: str = Field(description="The first of their numbers, such as `4, 9-12`.")


class Reading(Model):
    """Which column was taken for what, and which rows were dropped and why."""

    sheet: str | None = Field(description="The worksheet, in a workbook.")
    header_row: int
    rows: int = Field(description="How many rows were read.")
    columns: list[ColumnRead]
    dropped: list[RowsDropped]
    roles: list[RoleKnown] = Field(description="All that a column of such a table can be taken for.")


def row_runs(numbers: Sequence[int]) -> str:
    """Such as "4, 9-12", and short however many there are."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] + 1 >= number:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    shown = [str(first) if first == last else f"{first}-{last}" for first, last in runs[:_MOST_RUNS]]
    return ", ".join(shown) + (", ..." if len(runs) > _MOST_RUNS else "")
