"""What a plan means for a buyer, in words: its service, its open orders, its prices, and what is averaged."""

from typing import NamedTuple

from service.report.words import Timeline, chance, money, price, units
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import Assessment, Plan

OPEN_ORDER_TITLES = (
    "Open order",
    "Quantity",
    "Due",
    "Chance of delay",
    "Late with stock out",
    "Adds to cost",
)


class StockRow(NamedTuple):
    """One demand period's closing stock."""

    period: int
    low: float
    mean: float
    high: float
    shortage_probability: float


def service(result: Assessment, time: Timeline) -> str:
    """The service that the plan gives, and where it is weakest."""
    if result.service is None:
        return ""
    chances = result.distribution.shortage_probability
    if not any(chances):
        return "No demand has to wait."
    riskiest = time.instance.first_demand_period + chances.index(max(chances))
    level = time.instance.service_level
    asked = "" if level is None else f" (the service level given is {chance(level)})"
    return (
        f"On average {chance(result.service.in_stock_rate)} of {time.unit}s end with no demand waiting"
        f"{asked}, and {chance(result.service.fill_rate)} of demand is met at once. "
        f"A shortage is likeliest {time.during(riskiest, riskiest)}: {chance(max(chances))}."
    )


def stock_rows(instance: Instance, result: Assessment) -> list[StockRow]:
    if (stock := result.stock) is None:
        return []
    columns = zip(stock.low, stock.mean, stock.high, result.distribution.shortage_probability, strict=True)
    return [StockRow(period, *row) for period, row in enumerate(columns, instance.first_demand_period)]


def open_order_rows(result: Assessment, time: Timeline) -> list[tuple[str, ...]]:
    """The cells under `OPEN_ORDER_TITLES`, dearest first. A reference is the user's own text."""
    rows: list[tuple[str, ...]] = []
    for risk in sorted(result.open_orders, key=lambda risk: -risk.added_cost):
        receipt = time.instance.scheduled_receipts[risk.receipt]
        order = (
            receipt.reference or f"no. {risk.receipt + 1}",
            units(receipt.quantity),
            time.name(receipt.period),
        )
        chances = (chance(risk.late_probability), chance(risk.shortage_probability))
        rows.append((*order, *chances, money(risk.added_cost, result.best.cost)))
    return rows


def averaging(instance: Instance) -> str:
    """Warns that the worst case is not the worst that can happen."""
    sources = ["the forecast's error"] * instance.has_forecast_error
    sources += ["the delays of open orders"] * bool(instance.late_receipts)
    if not sources:
        return ""
    return (
        f"Every cost is an average over {' and '.join(sources)}. Best case, worst case and “9 in 10” differ "
        "only in the lead times of the new orders, so the real cost can fall outside them."
    )


def is_priced(plan: Plan) -> bool:
    return any(order.unit_cost for order in plan.orders)


def goods(instance: Instance, plan: Plan) -> str:
    """Why an open-ended item's costs are so far below what its orders are worth."""
    if not (instance.open_ended and is_priced(plan)):
        return ""
    value = sum(order.value or 0 for order in plan.orders)
    lowest = min([*spread(instance.unit_cost, 1), *(tier.unit_cost for tier in instance.price_breaks)])
    return (
        f"The orders are worth {money(value)}. The item lives on, and its goods are bought sooner or later, "
        f"so the costs count only what is paid above its lowest price of {price(lowest)}."
    )


def cost_parts(instance: Instance) -> dict[str, str]:
    """The title of each field of an `Outcome` that is money, with their sum last."""
    has_safety_stock = any(spread(instance.safety_stock, 1))
    return {
        "setup": "Placing orders (setup)",
        "production": "The goods, above their lowest price" if instance.open_ended else "The goods",
        "holding": "Holding stock",
        "backorder": "Stock below the safety stock" if has_safety_stock else "Demand that waits (backorders)",
        "cost": "Total",
    }
