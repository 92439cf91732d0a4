"""Results as tables on a terminal."""

from collections.abc import Iterable
from math import ceil

from rich import box
from rich.console import Console
from rich.table import Column, Table

from lotwise.cli.terminal import console, printable
from service.report import outlook, words, worst_case
from service.report.candidates import candidates, picks, savings
from service.report.words import Timeline, money
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import Plan, SolveResult
from solver_core.problem.study import Saving, StudyResult

# A longer horizon is shown by the lowest stock of each stretch.
_MOST_STOCK_ROWS = 13


def print_plan(name: str, instance: Instance, request: SolveRequest, result: SolveResult) -> None:
    out = console()
    time = Timeline(instance)
    out.print(printable(name), style="bold")
    _say(out, words.aim(request, result, time), words.proof(request, result))
    out.print(_orders(result.plan, time) if result.plan.orders else "\nIt places no orders.\n")
    _say(out, outlook.goods(instance, result.plan))
    out.print(_costs(result))
    _say(out, outlook.averaging(instance))
    if (worst_set := request.worst_set(instance)).type != "all":
        limit = words.scenarios(worst_set, time)
        unlimited = money(result.distribution.max)
        out.print(f"The worst case assumes that {limit}. With no such limit it costs {unlimited}.")
    out.print(worst_case.summary(instance, result), worst_case.shortages(result, time))
    if result.stock:
        out.print(_stock(result, time))
    _say(out, outlook.service(result, time))
    if result.open_orders:
        out.print(text_table(outlook.OPEN_ORDER_TITLES, outlook.open_order_rows(result, time)))
    for warning in result.warnings:
        out.print(printable(f"Warning: {warning.message}"), style="yellow")
    out.print()


def _orders(plan: Plan, time: Timeline) -> Table:
    is_priced = outlook.is_priced(plan)
    rows = []
    for order in plan.orders:
        price = [words.price(order.unit_cost or 0)] * is_priced
        arrivals = map(time.name, (order.arrival.earliest, order.arrival.nominal, order.arrival.latest))
        rows.append((time.name(order.period), words.units(order.quantity), *price, *arrivals))
    return text_table(
        ("When to order", "Quantity", *["Price"] * is_priced, "Earliest", "Due", "Latest"), rows
    )


def _costs(result: SolveResult) -> Table:
    costs = {
        "Best case": result.best.cost,
        "All on time": result.nominal.cost,
        "Average": result.distribution.mean,
        "9 in 10 at most": result.distribution.quantiles["0.9"],
        "Worst case": result.worst.cost,
    }
    return text_table(("", *costs), [("Cost", *(money(cost, result.best.cost) for cost in costs.values()))])


def _stock(result: SolveResult, time: Timeline) -> Table:
    periods = outlook.stock_rows(time.instance, result)
    stretch = ceil(len(periods) / _MOST_STOCK_ROWS)
    rows = []
    for start in range(0, len(periods), stretch):
        row = max(periods[start : start + stretch], key=lambda row: (row.shortage_probability, -row.low))
        low = words.estimate(row.low)
        high = words.estimate(row.high)
        likely = low if low == high else f"{low} to {high}"
        rows.append(
            (time.name(row.period), words.estimate(row.mean), likely, words.chance(row.shortage_probability))
        )
    table = text_table(("Closing stock", "Average", "8 in 10 times", "Chance of shortage"), rows)
    if stretch > 1:
        table.caption = f"The riskiest of every {time.length(stretch)}"
    return table


def print_study(name: str, instance: Instance, result: StudyResult) -> None:
    out = console()
    time = Timeline(instance)
    out.print(printable(name), style="bold")
    out.print(_plans(result))
    for title, pick in picks(result).items():
        out.print(f"{title}: plan {pick.number} ({pick.first.label})", style="bold")
        for baseline, saving in savings(pick.first, result).items():
            out.print(f"  against {baseline.lower() + ':':9} {_against(saving)}")
        for warning in pick.first.warnings:
            out.print(printable(f"  warning: {warning.message}"), style="yellow")
    if result.best_safety_lead_time is not None:
        padding = time.length(result.best_safety_lead_time)
        out.print(f"Padded: the fixed safety lead time that costs least on average, {padding}.")
    if result.safety_stock is not None:
        out.print(f"Textbook: {words.mrp_run(time)}")
    _say(out, outlook.averaging(instance))
    if unmet := [plan.label for plan in result.plans if plan.cost_budget_met is False]:
        out.print(
            f"No plan was found within the cost budget, so these have the min-max plan: {'; '.join(unmet)}."
        )
    for warning in result.warnings:
        out.print(f"Warning: {warning.message}", style="yellow")


def _plans(result: StudyResult) -> Table:
    scale = min((plan.distribution.mean for plan in result.plans), default=0)
    rows = []
    for plan in candidates(result):
        others = len(plan.points) - 1
        label = f"{plan.number:>2} {plan.first.label}{f' (+{others})' if others else ''}"
        spread = plan.first.distribution
        costs = (money(cost, scale) for cost in (spread.min, spread.mean, spread.max))
        fill_rate = words.chance(plan.first.service.fill_rate) if plan.first.service else ""
        rows.append((label, *costs, fill_rate, "*" * plan.pareto))
    table = text_table(("Plan", "Best case", "Average", "Worst case", "Fill rate", "Front"), rows)
    if any(plan.duplicate_of for plan in result.plans):
        table.caption = "(+n): n more ways of planning gave the same orders"
    return table


def _against(saving: Saving | None) -> str:
    if saving is None:
        return "unknown"
    mean = words.change(saving.mean, saving.mean_percent)
    worst = words.change(saving.max, saving.max_percent)
    return f"{mean} on average, {worst} at worst"


def _say(out: Console, *sentences: str) -> None:
    """A paragraph of those that are not empty."""
    if any(sentences):
        out.print(*filter(None, sentences))


def text_table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Table:
    """A narrow terminal folds a number; it never cuts it short."""
    columns = (Column(title, justify="right", overflow="fold") for title in titles[1:])
    table = Table(Column(titles[0], overflow="fold"), *columns, box=box.SIMPLE_HEAD, collapse_padding=True)
    for row in rows:
        table.add_row(*map(printable, row))
    return table
