"""`lotwise generate`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from lotwise.cli.terminal import clear_errors


def generate(
    order_periods: Annotated[
        int, Argument(min=1, max=1000, help="Periods in which orders can be placed.")
    ] = 15,
    kind: Annotated[
        Literal["paper", "steady", "seasonal", "lumpy"],
        Option(help="The paper's random costs, or level costs with this kind of demand."),
    ] = "paper",
    seed: Annotated[int, Option(min=0, help="The same seed gives the same instance.")] = 0,
    demand_periods: Annotated[int | None, Option(min=1, max=1000, help="Periods with demand.")] = None,
    lead_time: Annotated[
        int | None,
        Option(min=0, max=1000, help="Nominal. By default 3, or for paper the number of order periods."),
    ] = None,
    max_early: Annotated[int | None, Option(min=0, max=1000, help="The most that an order is early.")] = None,
    max_late: Annotated[int | None, Option(min=0, max=1000, help="The most that an order is late.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE.json", help="Write here, not to stdout.")] = None,
) -> None:
    """Print a random instance as JSON: one of the paper's, or a buyer's item with level costs."""
    from lotwise.cli.files import write
    from solver_core.generate import generate_instance

    with clear_errors():
        instance = generate_instance(
            order_periods,
            kind=kind,
            seed=seed,
            demand_periods=demand_periods,
            lead_time=lead_time,
            max_early=max_early,
            max_late=max_late,
        )
        text = instance.model_dump_json(exclude_defaults=True)
        if output:
            write(output, f"{text}\n".encode())
        else:
            typer.echo(text)
