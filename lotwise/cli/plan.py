"""`lotwise plan`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lotwise.cli import options
from lotwise.cli.options import READING, SEARCH, given
from lotwise.cli.terminal import clear_errors

_FLAGS = ("items", "purchases", "today", "period")


def plan(
    demand: Annotated[
        Path,
        Argument(
            help="A forecast or order lines. Or one workbook with all three tables.", show_default=False
        ),
    ],
    items: Annotated[
        Path | None, Option(metavar="FILE", help="A row for each item: stock, price, order rules.")
    ] = None,
    purchases: Annotated[
        Path | None, Option(metavar="FILE", help="Purchase order lines, received and open.")
    ] = None,
    today: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The first day of period 1.", show_default="today")
    ] = None,
    period: Annotated[options.Period | None, Option(show_default="week")] = None,
    defaults: options.Defaults = None,
    option: Annotated[
        list[str] | None,
        Option(
            metavar="TABLE.NAME=VALUE",
            help="An import option, such as purchases.date_order=dmy. Can be repeated.",
            rich_help_panel=READING,
        ),
    ] = None,
    request: Annotated[
        str | None,
        Option(
            metavar="JSON|FILE",
            help="Fields of each item's solve. By default the lowest average cost.",
            rich_help_panel=SEARCH,
        ),
    ] = None,
    url: options.Url = None,
    as_json: options.AsJson = False,
    orders: options.Orders = None,
    report: options.Report = None,
) -> None:
    """What to order, expedite, postpone and cancel today, from an ERP's exports."""
    from lotwise.cli.files import json_option
    from lotwise.cli.outputs import Outputs
    from lotwise.cli.planning import file_options, plan_catalogue
    from solver_core.runs.options import RunOptions

    with clear_errors(_FLAGS):
        fields = given(
            today=today,
            period=period,
            defaults=json_option(defaults, "--defaults"),
            request=json_option(request, "--request"),
            options=file_options(option or []),
        )
        settings = RunOptions.model_validate(fields)
        plan_catalogue(demand, items, purchases, settings, url, Outputs(as_json, orders, report))
