"""The cells that tell a sheet's times, and what they turn out to stand for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from solver_core.formats.demand.period_columns import Stamp
from solver_core.formats.demand.period_labels import Unit
from solver_core.formats.demand.spans import Span
from solver_core.formats.messages import Choice, Warnings, doubt, either, quoted
from solver_core.formats.options import DemandOptions


@dataclass(frozen=True)
class TimeCells:
    """The times of a sheet, and what else tells how they are meant.

    Attributes:
        stamps: In the file's order. Those of rows are all different; those of columns may repeat.
        place_of: Where the one at an index stands.
        start: The first day of the caller's calendar, if it has one.
        period: The length of that calendar's periods.
        is_wide: Whether each stands above a column.
        are_dates: Whether their header promises dates.
        is_forecast: Whether each stands for a whole period, as far as the headers tell.
    """

    stamps: Sequence[Stamp]
    place_of: Callable[[int], str]
    options: DemandOptions
    warnings: Warnings
    start: date | None
    period: str | None
    is_wide: bool
    are_dates: bool
    is_forecast: bool

    def about(self, index: int) -> str:
        place = self.place_of(index)
        return f"{place} " if self.is_wide else f"{place}: {quoted(self.stamps[index].cell)} "


@dataclass
class Times:
    """What each stamp stands for, by index. A sheet has `numbers` or `spans`, and never both.

    Attributes:
        unit: What the numbers count, if the sheet says.
        faults: Why a stamp is neither.
        are_counted: Whether only the calendar's start dates them.
    """

    numbers: dict[int, int] = field(default_factory=dict)
    spans: dict[int, Span] = field(default_factory=dict)
    unit: Unit | None = None
    faults: dict[int, str] = field(default_factory=dict)
    lack_years: bool = False
    are_counted: bool = False


def asking(
    cells: TimeCells, index: int, question: str, answers: Sequence[str], others: Sequence[Choice] = ()
) -> Exception:
    """The doubt about a stamp that one of `answers` to the option `periods` settles, or one of `others`."""
    labels = {
        "counted": "They are counted from the start of the plan",
        "weeks": "They are the weeks of the year",
        "months": "They are the months of the year",
        "quarters": "They are the quarters of the year",
    }
    choices = [Choice(option="periods", value=answer, label=labels[answer]) for answer in answers]
    choices += others
    return doubt(f"{cells.about(index)}{question}; {either(choices)}", choices)
