"""`lotwise solve`."""

import re
from typing import Annotated, Literal

from typer import BadParameter, Option

from lotwise.cli import options
from lotwise.cli.options import SEARCH, given
from lotwise.cli.terminal import clear_errors
from solver_core.problem.criteria import CRITERIA, Criterion

_SET = "all|count:N|total:N"


def solve(
    file: options.File,
    criterion: Annotated[
        Criterion | None,
        Option(
            metavar="NAME",
            help=f"One of {', '.join(CRITERIA)}. By default min_max, or the one "
            "that a cost budget, --pessimism or --safety-lead-time calls for.",
        ),
    ] = None,
    uncertainty: Annotated[
        str | None, Option(metavar=_SET, help="The scenarios to plan for. By default the file's, else all.")
    ] = None,
    best_case_uncertainty: Annotated[
        str | None, Option(metavar=_SET, help="Other scenarios for the best case.")
    ] = None,
    cost_budget: Annotated[float | None, Option(help="The most that the worst case may cost.")] = None,
    cost_budget_ratio: Annotated[
        float | None, Option(help="That, as a multiple of the min-max cost.")
    ] = None,
    cost_budget_basis: Annotated[
        Literal["same", "all"] | None, Option(help="The scenarios behind that min-max cost.")
    ] = None,
    no_cost_budget: Annotated[
        bool, Option("--no-cost-budget", help="Leave out the cost budget in the file's defaults.")
    ] = False,
    pessimism: Annotated[float | None, Option(help="For hurwicz: the worst case's weight, 0 to 1.")] = None,
    safety_lead_time: Annotated[int | None, Option(help="For nominal: plan for this much delay.")] = None,
    textbook_safety_stock: Annotated[
        bool, Option("--textbook-safety-stock", help="For nominal: plan as an MRP run with that stock does.")
    ] = False,
    method: Annotated[
        Literal["auto", "dp", "mip", "paper"] | None, Option(show_default="auto", rich_help_panel=SEARCH)
    ] = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds for each item.", show_default="60", rich_help_panel=SEARCH)
    ] = None,
    patience: Annotated[
        float | None, Option(help="Stop after this many seconds with no better plan.", rich_help_panel=SEARCH)
    ] = None,
    gap: options.Gap = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    url: options.Url = None,
    as_json: options.AsJson = False,
    orders: options.Orders = None,
    report: options.Report = None,
    item: options.Item = None,
    defaults: options.Defaults = None,
    option: options.ImportOption = None,
) -> None:
    """Find an order plan for each item in a file. Ctrl-C keeps the best plan so far."""
    from lotwise.cli.files import read_items
    from lotwise.cli.outputs import Outputs
    from lotwise.cli.solving import solve_items
    from solver_core.problem.requests import SolveRequest

    fields = given(
        criterion=criterion,
        uncertainty=_scenarios(uncertainty, "--uncertainty"),
        best_case_uncertainty=_scenarios(best_case_uncertainty, "--best-case-uncertainty"),
        cost_budget=cost_budget,
        cost_budget_ratio=cost_budget_ratio,
        cost_budget_basis=cost_budget_basis,
        no_cost_budget=no_cost_budget or None,
        pessimism=pessimism,
        safety_lead_time=safety_lead_time,
        textbook_safety_stock=textbook_safety_stock or None,
        method=method,
        time_limit=time_limit,
        patience=patience,
        gap=gap,
        samples=samples,
        seed=seed,
    )
    with clear_errors(SolveRequest.model_fields):
        instances = read_items(file, item, defaults, option)
        solve_items(file, instances, fields, url, Outputs(as_json, orders, report))


def _scenarios(text: str | None, flag: str) -> dict[str, object] | None:
    if text is None:
        return None
    if text == "all":
        return {"type": "all"}
    if match := re.fullmatch(r"(count|total)[:= ]([0-9]{1,9})", text):
        return {"type": match[1], "budget": int(match[2])}
    raise BadParameter("expected all, count:N or total:N, such as count:4", param_hint=flag)
