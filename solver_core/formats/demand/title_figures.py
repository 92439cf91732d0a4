"""The title of a wide sheet, where it says that the figures are not each period's demand."""

from solver_core.formats.demand.money import AS_THEY_STAND
from solver_core.formats.demand.quantities import is_a_rate
from solver_core.formats.demand.timeline import Timeline
from solver_core.formats.messages import doubt, either, quoted
from solver_core.formats.options import DemandOptions
from solver_core.formats.sheets.headings import Heading, heading
from solver_core.formats.sheets.rows import cell_name
from solver_core.formats.sheets.table import Table

_DEMAND = ("demand", "demand_guess")


def refuse_other_figures(table: Table, timeline: Timeline, options: DemandOptions) -> None:
    """Such as "Forecast in EUR". Above order lines, the header of the quantities says enough."""
    for row in () if options.figures else table.found.above:
        for position, cell in row.cells.items():
            if what := _figures_under(heading((cell,)), timeline, is_alone=len(row.cells) == 1):
                message = f"cell {cell_name(row.number, position)}: {quoted(cell)} says that the figures are"
                remedy = f"if they are each period's quantities, {either(AS_THEY_STAND)}"
                raise doubt(f"{message} {what}; {remedy}", AS_THEY_STAND)


def _figures_under(title: Heading, timeline: Timeline, *, is_alone: bool) -> str | None:
    if title.means(*_DEMAND) and title.mentions("currency"):
        return "money"
    if title.mentions("cumulative") and any(map(title.mentions, _DEMAND)):
        return "running totals"
    if title.means(*_DEMAND, "daily_rate") and is_a_rate(title, timeline):
        return "a rate for another length of time"
    # With a cell beside it, it is the label of that cell.
    return "no demand" if is_alone and title.means("no_demand") else None
