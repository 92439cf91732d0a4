"""`lotwise lead-times`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from lotwise.cli.options import READING, AsJson, Period, given
from lotwise.cli.terminal import clear_errors, complain, console, printable

if TYPE_CHECKING:
    from solver_core.formats.history.reply import LeadTimeEstimates


def _reading(metavar: str, help: str) -> object:
    return Option(metavar=metavar, help=help, rich_help_panel=READING)


def lead_times(
    file: Annotated[Path, Argument(help="A spreadsheet of purchase orders.", show_default=False)],
    period: Annotated[Period, Option(help="The unit of the lead times.")] = "week",
    group_by: Annotated[
        str | None,
        Option(metavar="HEADER", help="Or supplier, item or none. By default the supplier, else the item."),
    ] = None,
    today: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Count open orders too, as taking at least their age.")
    ] = None,
    order_every: Annotated[
        int | None, Option(metavar="PERIODS", help="How often the item is ordered, to allow for overtaking.")
    ] = None,
    receiving_days: Annotated[int | None, Option(metavar="DAYS", help="Added to every delivery.")] = None,
    as_json: AsJson = False,
    ordered_column: Annotated[str | None, _reading("HEADER", "The order dates.")] = None,
    received_column: Annotated[str | None, _reading("HEADER", "The receipt dates.")] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, _reading("dmy|mdy|ymd", "03/04/2027 is 3 April in dmy.")
    ] = None,
    sheet: Annotated[str | None, _reading("NAME", "The worksheet, where several fit.")] = None,
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1250, for text that is not Unicode.")] = None,
    option: Annotated[
        list[str] | None,
        _reading("NAME=VALUE", "Another option, such as keep_rows=Plant=1000. Can be repeated."),
    ] = None,
) -> None:
    """Estimate each supplier's or item's lead_time from past order and receipt dates."""
    from lotwise.cli.files import option_fields, read
    from service.settings import load_limits
    from solver_core.formats.history.options import HistoryOptions
    from solver_core.lead_times import estimate_lead_times

    fields = given(
        period=period,
        group_by=group_by,
        today=today,
        order_every=order_every,
        receiving_days=receiving_days,
        ordered_column=ordered_column,
        received_column=received_column,
        date_order=date_order,
        sheet=sheet,
        encoding=encoding,
    )
    with clear_errors():
        fields |= option_fields(option or [], list(HistoryOptions.model_fields))
        asked = HistoryOptions.model_validate(fields)
        estimates = estimate_lead_times(read(file), asked, load_limits().file_limits)
    for warning in estimates.warnings:
        complain("warning", warning.message)
    if as_json:
        typer.echo(estimates.model_dump_json().encode())
    else:
        # Not wrapped, so that a lead_time can be copied as one line.
        console().print(printable("\n".join(_lines(estimates))), soft_wrap=True)


def _lines(estimates: "LeadTimeEstimates") -> list[str]:
    from service.report.words import counted

    columns = f'from "{estimates.ordered_column}" to "{estimates.received_column}"'
    by = f', by "{estimates.group_by}"' if estimates.group_by else ""
    lines = [f"Lead times in {estimates.period}s, {columns}{by}"]
    for skip in estimates.skipped:
        lines.append(f"Skipped {counted(skip.rows, 'row')}, first row {skip.first_row}: {skip.reason}")
    for group in estimates.groups:
        figures = f"median {group.median_days:g} days, {group.overtaking.rows:,} overtaken"
        lines += ["", f"{group.key}: {counted(group.observations, 'row')}, {figures}"]
        lines.append(f'  "lead_time": {group.lead_time.model_dump_json()}')
        lines.append(f"  {group.basis}")
        lines += (f"  Note: {warning.message}" for warning in group.warnings)
    return lines
