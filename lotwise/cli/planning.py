"""The work behind `lotwise plan`: the run, here or on a service, then the outputs."""

import threading
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import typer

from lotwise.cli.action_tables import print_actions
from lotwise.cli.files import read
from lotwise.cli.outputs import Outputs
from lotwise.cli.terminal import (
    FAILED,
    INTERRUPTED,
    LOADING,
    CommandError,
    complain,
    interruptible,
    progress_bar,
)
from service.job_models import OPEN
from service.settings import load_limits
from solver_core.formats.messages import quoted
from solver_core.problem.actions import Actions
from solver_core.runs.notes import TABLES, RunAccount, TableName
from solver_core.runs.options import RunOptions
from solver_core.runs.sheet import write_actions

Paths = Mapping[TableName, Path]
# Takes what is going on, and how many of how many items are done.
Show = Callable[[str, int, int | None], None]

_PLANNING = "items planned; Ctrl-C keeps them"


class _Planned(NamedTuple):
    account: RunAccount
    actions: Actions
    report: str


def file_options(options: list[str]) -> dict[str, dict[str, str]]:
    """The `--option` flags by table."""
    by_table: dict[str, dict[str, str]] = defaultdict(dict)
    for option in options:
        path, equals, value = option.partition("=")
        table, _, name = path.partition(".")
        if not equals or not name or table not in TABLES:
            raise CommandError(
                f"--option {quoted(option)}: expected TABLE.NAME=VALUE with one of {', '.join(TABLES)}"
            )
        by_table[table][name.replace("-", "_")] = value
    return by_table


def plan_catalogue(
    demand: Path,
    items: Path | None,
    purchases: Path | None,
    options: RunOptions,
    url: str | None,
    outputs: Outputs,
) -> None:
    """An item that the files leave out is only listed. One whose solve fails also sets the exit code."""
    paths = {table: path for table, path in zip(TABLES, (demand, items, purchases), strict=True) if path}
    outputs.check(*paths.values())
    stop = threading.Event()

    def work() -> _Planned:
        with progress_bar() as bar:
            task = bar.add_task("Reading the files", total=None)

            def show(doing: str, done: int, total: int | None) -> None:
                count = f"{done:,} of {total:,} " if total else ""
                bar.update(task, description=count + doing, completed=done, total=total)

            if url is None:
                return _plan_here(paths, options, outputs, show, stop)
            return _plan_there(url, paths, options, outputs, show, stop)

    planned = interruptible(work, stop)
    with outputs.saving(lambda: planned.report, partial(write_actions, planned.actions)):
        for warning in planned.account.warnings:
            complain("warning", warning.message)
        if outputs.as_json:
            typer.echo(planned.actions.model_dump_json(indent=2))
        else:
            print_actions(planned.actions)
    if stop.is_set() or len(planned.actions.left_out) > len(planned.account.left_out):
        raise typer.Exit(INTERRUPTED if stop.is_set() else FAILED)


def _plan_here(
    paths: Paths, options: RunOptions, outputs: Outputs, show: Show, stop: threading.Event
) -> _Planned:
    from service.report.run_page import render_run
    from solver_core.control import Control
    from solver_core.cores import usable_cores
    from solver_core.runs.actions import review
    from solver_core.runs.files import RunFile
    from solver_core.runs.local import solve_run
    from solver_core.runs.prepare import prepare_run

    settings = load_limits()
    files = {table: RunFile(path.name, read(path)) for table, path in paths.items()}
    run = prepare_run(files, options, settings.limits, settings.file_limits)
    show(LOADING, 0, None)
    control = Control(cancelled=stop.is_set, limits=settings.limits)
    solved = solve_run(run, control, usable_cores(), lambda done, total: show(_PLANNING, done, total))
    found = review(solved, run.notes)
    return _Planned(run.notes, found.actions(), render_run(found) if outputs.report else "")


def _plan_there(
    url: str, paths: Paths, options: RunOptions, outputs: Outputs, show: Show, stop: threading.Event
) -> _Planned:
    from lotwise.cli.remote import connect, explained

    with connect(url) as client, explained():
        try:
            run = client.start_run(paths["demand"], paths.get("items"), paths.get("purchases"), options)
        except OSError as error:
            raise CommandError(f"cannot read {error.filename}: {error.strerror}") from None
        while (batch := client.wait_for_batch(run, timeout=1)).status in OPEN:
            show(_PLANNING, batch.total - batch.counts.queued - batch.counts.running, batch.total)
            if stop.is_set():
                client.cancel_batch(run)
        return _Planned(run, client.actions(run), client.batch_report(run) if outputs.report else "")
