"""Today's actions on a terminal."""

from collections import defaultdict

from lotwise.cli.tables import text_table
from lotwise.cli.terminal import console, printable
from service.report.words import counted, units
from solver_core.problem.actions import Actions, ItemActions
from solver_core.runs.words import day


def print_actions(actions: Actions) -> None:
    """In the order of the report."""
    out = console()
    _print_orders([item for item in actions.items if item.order_now])
    lines = defaultdict(list)
    for item in actions.items:
        for order in item.open_orders:
            what = ", ".join(filter(None, (item.name, order.reference, f"{units(order.quantity)} open")))
            lines[order.action.capitalize()].append(f"{what}: {order.reason}")
        if item.risk:
            lines["At risk"].append(f"{item.name}: {item.risk}")
    lines["Assumed"] = [
        f"{each.message} ({counted(len(each.items), 'item')})" for each in actions.assumptions
    ]
    lines["Left out"] = [f"{item.name}: {item.reason}" for item in actions.left_out]
    for title in ("Expedite", "Postpone", "Cancel", "At risk", "Assumed", "Left out"):
        if lines[title]:
            out.print(title, style="bold")
            out.print("".join(f"- {printable(line)}\n" for line in lines[title]), soft_wrap=True)
    out.print(f"{counted(len(actions.items), 'item')} planned, {len(actions.left_out):,} left out.")


def _print_orders(items: list[ItemActions]) -> None:
    out = console()
    if not items:
        out.print("Nothing needs ordering today.\n", style="bold")
        return
    total = sum(item.value for item in items)
    out.print(f"Order today: {counted(len(items), 'item')}, worth {total:,.2f}", style="bold")
    by_supplier = sorted(items, key=lambda item: (item.supplier or "").casefold())
    out.print(text_table(("Supplier and item", "Quantity", "Value", "Due"), map(_order_row, by_supplier)))


def _order_row(item: ItemActions) -> tuple[str, ...]:
    name = f"{item.supplier}: {item.name}" if item.supplier else item.name
    due = day(item.arrives) if item.arrives else ""
    return name, units(item.order_now), f"{item.value:,.2f}", due
