"""The options that the planning commands share. Light to import, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

READING = "Reading the file"
OUTPUT = "Output"
SEARCH = "Search"

Period = Literal["day", "workday", "week", "month"]

File = Annotated[Path, Argument(help="A spreadsheet, or a .json or .dat file.", show_default=False)]
Item = Annotated[
    str | None, Option(metavar="NAME", help="Only this item of the file.", rich_help_panel=READING)
]
Defaults = Annotated[
    str | None,
    Option(metavar="JSON|FILE", help="Instance fields that the file lacks.", rich_help_panel=READING),
]
ImportOption = Annotated[
    list[str] | None,
    Option(
        "--option",
        metavar="NAME=VALUE",
        help="An import option, such as demand_column=Need. Can be repeated.",
        rich_help_panel=READING,
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as the API does.", rich_help_panel=OUTPUT)]
Orders = Annotated[
    Path | None, Option(metavar="FILE.csv|.xlsx", help="Also write the orders.", rich_help_panel=OUTPUT)
]
Report = Annotated[
    Path | None, Option(metavar="FILE.html", help="Also write the report.", rich_help_panel=OUTPUT)
]
Url = Annotated[
    str | None, Option(help="Plan on this service, with the key in LOTWISE_API_KEY.", rich_help_panel=SEARCH)
]
Gap = Annotated[
    float | None,
    Option(help="Stop once proven this close to optimal.", show_default="0.0001", rich_help_panel=SEARCH),
]
Samples = Annotated[
    int | None, Option(help="Scenarios drawn for quantiles.", show_default="10000", rich_help_panel=SEARCH)
]
Seed = Annotated[int | None, Option(help="Of those samples.", show_default="0", rich_help_panel=SEARCH)]


def given(**fields: object) -> dict[str, object]:
    """What the user left out takes the request's own default."""
    return {name: value for name, value in fields.items() if value is not None}
