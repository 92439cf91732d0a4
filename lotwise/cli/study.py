"""`lotwise study`."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import BadParameter, Option

from lotwise.cli import options
from lotwise.cli.options import SEARCH, given
from lotwise.cli.terminal import FAILED, INTERRUPTED, LOADING, clear_errors, interruptible, progress_bar

if TYPE_CHECKING:
    from solver_core.problem.instance import Instance
    from solver_core.problem.study import StudyRequest, StudyResult


def study(
    file: options.File,
    uncertainty_type: Annotated[
        Literal["all", "count", "total"] | None, Option(help="What --budgets count.", show_default="count")
    ] = None,
    budgets: Annotated[
        str | None, Option(metavar="N,N,...", help="Uncertainty budgets, such as 2,4,6.")
    ] = None,
    cost_budget_ratios: Annotated[
        str | None, Option(metavar="R,R,...", help="Multiples of the min-max cost, such as 1,1.25.")
    ] = None,
    cost_budget_basis: Annotated[
        Literal["same", "all"] | None, Option(help="The scenarios behind that min-max cost.")
    ] = None,
    frontier_points: Annotated[
        int | None, Option(help="Plans along the front between best and worst cost.")
    ] = None,
    textbook_safety_stock: Annotated[
        bool | None,
        Option(
            "--textbook-safety-stock/--no-textbook-safety-stock",
            help="Compare with an MRP run that holds it. By default if the item has a forecast error, a "
            "service level, a safety stock or late open orders.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds for each solve.", rich_help_panel=SEARCH)
    ] = None,
    patience: Annotated[
        float | None,
        Option(help="Stop each solve after this many seconds with no better plan.", rich_help_panel=SEARCH),
    ] = None,
    workers: Annotated[
        int | None,
        Option(min=1, help="Solves to run at once.", show_default="one per core", rich_help_panel=SEARCH),
    ] = None,
    gap: options.Gap = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
    report: options.Report = None,
    item: options.Item = None,
    defaults: options.Defaults = None,
    option: options.ImportOption = None,
) -> None:
    """Compare plans from cautious to hopeful for one item. Ctrl-C keeps those found so far."""
    from lotwise.cli.files import only_item, read_items
    from lotwise.cli.outputs import Outputs
    from lotwise.cli.tables import print_study
    from service.report import render_report
    from solver_core.problem.study import StudyRequest

    fields = given(
        uncertainty_type=uncertainty_type,
        budgets=_numbers(budgets, int, "--budgets", "whole numbers, such as 2,4,6"),
        cost_budget_ratios=_numbers(
            cost_budget_ratios, float, "--cost-budget-ratios", "numbers, such as 1,1.25"
        ),
        cost_budget_basis=cost_budget_basis,
        frontier_points=frontier_points,
        textbook_safety_stock=textbook_safety_stock,
        time_limit=time_limit,
        patience=patience,
        gap=gap,
        samples=samples,
        seed=seed,
    )
    stop = threading.Event()
    with clear_errors(StudyRequest.model_fields):
        request = StudyRequest.model_validate(fields)
        instance = only_item(read_items(file, item, defaults, option), "a study")
        outputs = Outputs(as_json, None, report)
        outputs.check(file)
        result = interruptible(lambda: _run(instance, request, workers, stop), stop)
        with outputs.saving(lambda: render_report(instance, request, result)):
            if as_json:
                typer.echo(result.model_dump_json(indent=2).encode())
            else:
                print_study(instance.name or file.stem, instance, result)
    if result.missing or stop.is_set():
        raise typer.Exit(INTERRUPTED if stop.is_set() else FAILED)


def _numbers(text: str | None, kind: Callable[[str], float], flag: str, expected: str) -> list[float] | None:
    try:
        return None if text is None else [kind(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise BadParameter(f"expected {expected}", param_hint=flag) from None


def _run(
    instance: "Instance", request: "StudyRequest", workers: int | None, stop: threading.Event
) -> "StudyResult":
    from service.settings import load_limits
    from solver_core.control import Control
    from solver_core.cores import usable_cores
    from solver_core.study import check_study

    control = Control(cancelled=stop.is_set, limits=load_limits().limits)
    # Refused now, not after the solver has loaded.
    check_study(instance, request, control.limits)
    with progress_bar() as bar:
        task = bar.add_task(LOADING, total=None)
        from solver_core.solve import warm_up
        from solver_core.study.run import run_study

        def show(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total, description=f"{done} of {total} solves")

        warm_up()
        return run_study(instance, request, control, show, workers=workers or usable_cores())
