"""Each verdict and each risk in a sentence that a buyer can pass on."""

from collections.abc import Mapping

from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import Order, Plan
from solver_core.runs.pegging import Verdict, service_level
from solver_core.runs.words import about, day, during, percent, period_name


def order_reason(verdict: Verdict, instance: Instance, plan: Plan) -> str:
    """Why an open order gets its action, and how that sits with the new orders."""
    if verdict.action == "expedite":
        return f"{_too_late(verdict, instance)}{_bridge(verdict, instance, plan)}"
    reason = _NOT_LATE[verdict.action](verdict, instance)
    if verdict.spare:
        reason += f" About {about(verdict.spare)} of it would be left when the forecast ends: ask to cut it."
    if verdict.action != "keep" and plan.quantities[0]:
        sooner = plan.orders[0].arrival.nominal < verdict.receipt.period
        reason += f" Today's order is for demand {'before it is due' if sooner else 'after it is used up'}."
    return reason


def bridge_of(verdict: Verdict, plan: Plan) -> Order | None:
    """The plan's first order, if it comes while an order to expedite is still awaited."""
    if verdict.action == "expedite" and plan.orders and plan.orders[0].arrival.nominal < verdict.likely:
        return plan.orders[0]
    return None


def risk_reason(instance: Instance, plan: Plan, chances: Mapping[int, float], shortfall: float) -> str:
    """When an item is likely to be short, and why its plan leaves it so.

    `chances` has the chance of a shortage by period, and `shortfall` is the deepest mean backlog in those.
    """
    calendar = instance.calendar
    likely = [period for period, chance in chances.items() if chance >= 0.5]
    if likely:
        period = likely[0]
        size = f", and to be up to {about(shortfall)} short" if shortfall > 0 else ""
        risk = f"Stock is likely to run out {during(calendar, period)}{size}."
    else:
        period = max(chances, key=chances.__getitem__)
        risk = f"Stock is {percent(chances[period])} likely to be short {during(calendar, period)}."
    soonest = instance.arrivals().nominal[0]
    if soonest > instance.last_demand_period:
        return (
            f"{risk} A new order would come after the forecast ends, so none is planned: extend the forecast."
        )
    if period < soonest:
        return f"{risk} An order placed today is not due until {period_name(calendar, soonest)}."
    if spread(instance.capacity, 1)[0] == 0:
        return f"{risk} No further order is planned for today."
    if instance.max_stock is not None or instance.capacity is not None:
        return f"{risk} Its limits on stock or orders may be holding the plan back."
    if plan.quantities[0]:
        return f"{risk} Today's order may come too late for it."
    level = percent(service_level(instance))
    return f"{risk} At a service level of {level}, ordering today would cost more than this short wait."


def _too_late(verdict: Verdict, instance: Instance) -> str:
    assert verdict.runs_out
    calendar = instance.calendar
    runs_out = f"Stock runs out {during(calendar, verdict.runs_out)}"
    if calendar and verdict.due and verdict.due < calendar.start:
        return f"{runs_out}, and this order has been overdue since {day(verdict.due)}."
    if verdict.likely > verdict.receipt.period:
        comes = f"is unlikely to come before {period_name(calendar, verdict.likely)}, judging by the supplier"
    elif calendar and verdict.due and verdict.due <= calendar.date_of(verdict.runs_out):
        comes = f"cannot be used until {period_name(calendar, verdict.likely)}, since receiving it takes time"
    else:
        comes = f"is not due until {_due(verdict, instance)}"
    return f"{runs_out}, but this order {comes}; demand for about {about(verdict.shortfall)} would wait."


def _bridge(verdict: Verdict, instance: Instance, plan: Plan) -> str:
    bridge = bridge_of(verdict, plan)
    if bridge is None:
        return ""
    if bridge.period == 1:
        return " Today's order bridges the gap: ask first, since it may be spared if this one comes forward."
    return f" Otherwise the plan bridges the gap with an order {during(instance.calendar, bridge.period)}."


def _postponed(verdict: Verdict, instance: Instance) -> str:
    assert verdict.move_to
    calendar = instance.calendar
    need = f"until {period_name(calendar, verdict.needed)}" if verdict.needed else "unless demand runs high"
    return (
        f"It is due {_due(verdict, instance)} but not needed {need}, "
        f"so it can safely wait until {period_name(calendar, verdict.move_to)}."
    )


def _cancelled(_verdict: Verdict, instance: Instance) -> str:
    end = period_name(instance.calendar, instance.last_demand_period)
    if not any(instance.demand):
        return f"The item has no demand as far as the forecast goes, {end}."
    return f"Stock and earlier orders cover all demand as far as the forecast goes, {end}."


def _kept(verdict: Verdict, instance: Instance) -> str:
    if verdict.past_forecast:
        return "The forecast ends too soon to tell: at its usual rate of demand, the order is needed."
    if verdict.needed is None:
        return "It is cover against high demand or a late delivery."
    needed = period_name(instance.calendar, verdict.needed)
    if verdict.needed < verdict.receipt.period <= (verdict.runs_out or verdict.receipt.period):
        return f"It is needed by {needed}, but the safety stock covers the wait."
    return f"It is needed by {needed}, and a move is not worth a call."


def _due(verdict: Verdict, instance: Instance) -> str:
    return day(verdict.due) if verdict.due else period_name(instance.calendar, verdict.receipt.period)


_NOT_LATE = {"postpone": _postponed, "cancel": _cancelled, "keep": _kept}
