"""The `lotwise` command. Each command imports its heavy parts when it runs, so that `--help` is quick."""

import sys

import typer

from lotwise.cli import generate, lead_times, plan, processes, solve, study
from service.errors import CannotStart

app = typer.Typer(
    help="Order plans with proven cost bounds when the supplier may deliver early or late.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command(rich_help_panel="Plan")(processes.serve)
app.command(rich_help_panel="Plan")(plan.plan)
app.command(rich_help_panel="Plan")(solve.solve)
app.command(rich_help_panel="Plan")(study.study)
app.command(rich_help_panel="Plan")(lead_times.lead_times)
app.command(rich_help_panel="Plan")(generate.generate)
app.command(rich_help_panel="Deploy")(processes.migrate)
app.command(rich_help_panel="Deploy")(processes.api)
app.command(rich_help_panel="Deploy")(processes.worker)


def main() -> None:
    try:
        app()
    except CannotStart as error:
        sys.exit(f"lotwise: {error}")
