"""Results as tables on a terminal."""

from rich import box
from rich.table import Column, Table

from lotwise.cli.terminal import console, printable
from service.report import words, worst_case
from service.report.candidates import candidates, picks
from service.report.words import money
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.problem.study import Saving, StudyResult


def print_plan(name: str, instance: Instance, request: SolveRequest, result: SolveResult) -> None:
    out, time, spread = console(), words.Timeline(instance), result.distribution
    out.print(printable(name), style="bold")
    out.print(words.aim(request, result, time), words.proof(request, result))
    orders = _table("When to order", "Quantity", "Earliest", "Due", "Latest")
    for order in result.plan.orders:
        arrivals = (order.arrival.earliest, order.arrival.nominal, order.arrival.latest)
        orders.add_row(time.name(order.period), words.units(order.quantity), *map(time.name, arrivals))
    out.print(orders if result.plan.orders else "\nIt places no orders.\n")
    costs = _table("", "Best case", "All on time", "Average", "9 in 10 at most", "Worst case")
    figures = result.best.cost, result.nominal.cost, spread.mean, spread.quantiles["0.9"], result.worst.cost
    costs.add_row("Cost", *(money(cost, result.best.cost) for cost in figures))
    out.print(costs)
    if (worst_set := request.worst_set(instance)).type != "all":
        limit = words.scenarios(worst_set, time)
        out.print(f"The worst case assumes that {limit}. With no such limit it costs {money(spread.max)}.")
    out.print(worst_case.summary(result), worst_case.shortages(result, time))
    for warning in result.warnings:
        out.print(printable(f"Warning: {warning.message}"), style="yellow")
    out.print()


def print_study(name: str, instance: Instance, result: StudyResult) -> None:
    out = console()
    out.print(printable(name), style="bold")
    table = _table("Plan", "Best case", "Average", "Worst case", "Front")
    scale = min((plan.distribution.mean for plan in result.plans), default=0)
    for plan in candidates(result):
        spread, others = plan.first.distribution, len(plan.points) - 1
        label = f"{plan.number:>2} {plan.first.label}{f' (+{others})' if others else ''}"
        costs = (money(cost, scale) for cost in (spread.min, spread.mean, spread.max))
        table.add_row(label, *costs, "*" * plan.pareto)
    if any(plan.duplicate_of for plan in result.plans):
        table.caption = "(+n): n more ways of planning gave the same orders"
    out.print(table)
    for title, pick in picks(result).items():
        out.print(f"{title}: plan {pick.number} ({pick.first.label})", style="bold")
        out.print(f"  against nominal: {_against(pick.first.saving_vs_nominal)}")
        out.print(f"  against padded:  {_against(pick.first.saving_vs_safety_lead_time)}")
        for warning in pick.first.warnings:
            out.print(printable(f"  warning: {warning.message}"), style="yellow")
    if result.best_safety_lead_time is not None:
        padding = words.Timeline(instance).length(result.best_safety_lead_time)
        out.print(f"Padded: the fixed safety lead time that costs least on average, {padding}.")
    for warning in result.warnings:
        out.print(f"Warning: {warning.message}", style="yellow")


def _against(saving: Saving | None) -> str:
    if saving is None:
        return "unknown"
    mean, worst = words.change(saving.mean, saving.mean_percent), words.change(saving.max, saving.max_percent)
    return f"{mean} on average, {worst} at worst"


def _table(first: str, *others: str) -> Table:
    """A narrow terminal folds a number; it never cuts it short."""
    columns = (Column(title, justify="right", overflow="fold") for title in others)
    return Table(Column(first, overflow="fold"), *columns, box=box.SIMPLE_HEAD)
