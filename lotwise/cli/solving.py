"""The work behind `lotwise solve`: each item in turn, here or on a service, then the outputs."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import typer
from pydantic_core import to_json

from lotwise.cli.files import only_item
from lotwise.cli.outputs import Outputs
from lotwise.cli.tables import print_plan
from lotwise.cli.terminal import (
    FAILED,
    INTERRUPTED,
    LOADING,
    CommandError,
    complain,
    interruptible,
    progress_bar,
)
from service.report import render_report
from service.report.words import money
from service.settings import load_limits
from solver_core.control import Control
from solver_core.formats.orders import ItemPlan, item_plan, write_orders
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_request, with_defaults_lowered
from solver_core.problem.requests import PlanRequest, SolveRequest
from solver_core.problem.results import SolveProgress, SolveResult

Solver = Callable[[Instance, SolveRequest, Control], SolveResult]


@dataclass
class Item:
    """An item has a result, or else an error that says why not."""

    name: str
    instance: Instance
    request: SolveRequest
    result: SolveResult | None = None
    error: str | None = "interrupted before it was solved"


def solve_items(
    file: Path, instances: list[Instance], fields: dict[str, object], url: str | None, outputs: Outputs
) -> None:
    """An item that fails does not stop the others, but it sets the exit code."""
    if outputs.report:
        only_item(instances, "a report")
    outputs.check(file)
    alone = len(instances) == 1
    items = [
        Item(
            instance.name or (file.stem if alone else f"item {number}"), instance, _request(instance, fields)
        )
        for number, instance in enumerate(instances, 1)
    ]
    limits = load_limits().limits
    if url is None:
        for item in items:
            item.request = with_defaults_lowered(item.request, limits)
            check_request(item.instance, item.request, limits)
    stop = threading.Event()
    interruptible(lambda: _solve_all(items, url, limits, stop), stop)
    with outputs.saving(partial(_report, items[0]), partial(write_orders, map(_plan, items))):
        _print(items, outputs.as_json)
    if unsolved := [item for item in items if item.error]:
        complain("error", "\n".join(f"{item.name}: {item.error}" for item in unsolved))
    if unsolved or stop.is_set():
        raise typer.Exit(INTERRUPTED if stop.is_set() else FAILED)


def _request(instance: Instance, fields: dict[str, object]) -> SolveRequest:
    is_capped = PlanRequest().budget_amount(instance) is not None and "no_cost_budget" not in fields
    implied = "r_star" if is_capped else "min_max"
    for field, criterion in (
        ("cost_budget", "r_star"),
        ("cost_budget_ratio", "r_star"),
        ("pessimism", "hurwicz"),
        ("safety_lead_time", "nominal"),
        ("textbook_safety_stock", "nominal"),
    ):
        implied = criterion if field in fields else implied
    return SolveRequest.model_validate({"criterion": implied, **fields})


def _solve_all(items: list[Item], url: str | None, limits: Limits, stop: threading.Event) -> None:
    with progress_bar() as bar:
        task = bar.add_task(LOADING, total=len(items) if len(items) > 1 else None)
        solver = _solver(url)

        def show(progress: SolveProgress) -> None:
            found = f"best plan {money(progress.objective)}, gap {progress.gap:.2%}"
            bar.update(task, description=f"{found}; Ctrl-C keeps it")

        for done, item in enumerate(items):
            if done and stop.is_set():
                return
            bar.update(task, completed=done, description=f"Solving {item.name}")
            try:
                item.result = solver(item.instance, item.request, Control(show, stop.is_set, limits))
                item.error = None
            except Exception as error:
                if isinstance(error, CommandError) and not done:
                    raise
                item.error = str(error) or type(error).__name__


def _solver(url: str | None) -> Solver:
    if url is not None:
        from lotwise.cli.remote import remote_solver

        return remote_solver(url)
    from solver_core.solve import solve, warm_up

    warm_up()
    return solve


def _print(items: list[Item], as_json: bool) -> None:
    if not as_json:
        for item in items:
            if item.result:
                print_plan(item.name, item.instance, item.request, item.result)
    elif len(items) > 1:
        rows = [{"item": item.name, "result": item.result, "error": item.error} for item in items]
        typer.echo(to_json(rows, indent=2))
    elif items[0].result:
        typer.echo(to_json(items[0].result, indent=2))


def _report(item: Item) -> str | None:
    return render_report(item.instance, item.request, item.result) if item.result else None


def _plan(item: Item) -> ItemPlan:
    if item.result is None:
        return ItemPlan(item.name, None, "failed", item.error or "")
    return item_plan(item.name, item.result)
