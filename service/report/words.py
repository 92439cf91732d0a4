"""Numbers, periods and rules in a planner's words, for the report and the terminal alike."""

from dataclasses import dataclass
from math import ceil

from solver_core.problem.criteria import CRITERIA, Criterion
from solver_core.problem.instance import Instance
from solver_core.problem.requests import PlanRequest, SolveRequest
from solver_core.problem.results import Assessment, SolveResult
from solver_core.problem.uncertainty import Uncertainty
from solver_core.runs.words import period_name
from solver_core.textbook import textbook_safety_stock

_STOPPED = {
    "time_limit": "The time limit ended the search",
    "memory_limit": "The memory limit ended the search",
    "cancelled": "The search was cancelled",
}


def money(cost: float, beside: float = 0) -> str:
    """With the decimals that suit `beside`, if given, so that the figures of a table line up."""
    size = abs(beside or cost)
    if abs(cost) >= 1e15 or 0 < size < 1:
        return f"{cost:z.3g}"
    return f"{cost:z,.0f}" if size >= 1000 else f"{cost:z,.2f}"


def price(unit_cost: float) -> str:
    """In full, since two price breaks can differ by less than a cent."""
    return f"{unit_cost:,.2f}" if round(unit_cost, 2) == unit_cost else f"{unit_cost:,.10g}"


def units(quantity: float) -> str:
    """Keeps the decimals that an order multiple can have, and drops those of a long fraction."""
    if 0 < abs(quantity) < 1e-6:
        return f"{quantity:.3g}"
    decimals = 6 if abs(quantity) < 1 or round(quantity, 6) == quantity else 2
    return f"{quantity:z,.{decimals}f}".rstrip("0").rstrip(".")


def estimate(quantity: float) -> str:
    """A quantity that is a mean or a quantile, and so needs only about three digits."""
    return f"{quantity:z,.0f}" if abs(quantity) >= 100 else units(float(f"{quantity:.3g}"))


def chance(probability: float) -> str:
    """Never rounds a possible event to 0% or an unsure one to 100%."""
    if 0 < probability < 0.001:
        return "under 0.1%"
    return "over 99.9%" if 0.999 < probability < 1 - 1e-9 else f"{probability:.1%}".replace(".0%", "%")


def at_most(gap: float) -> str:
    """Rounded up, so that a plan is never called closer to optimal than is proven."""
    return f"{ceil(round(gap * 1e4, 6)) / 1e4:.2%}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def change(saved: float, percent: float | None) -> str:
    """A saving as "3.1% less", "0.4% more" or "the same"."""
    if saved == 0 or (percent is not None and abs(percent) < 1e-6):
        return "the same"
    if percent is None:
        size = money(abs(saved))
    else:
        size = "under 0.1%" if abs(percent) < 0.05 else f"{abs(percent):,.1f}%"
    return f"{size} {'less' if saved > 0 else 'more'}"


@dataclass(frozen=True)
class Timeline:
    """Names periods as dates where the instance has a calendar."""

    instance: Instance

    @property
    def unit(self) -> str:
        return self.instance.calendar.period if self.instance.calendar else "period"

    def name(self, period: int) -> str:
        return period_name(self.instance.calendar, period)

    def span(self, first: int, last: int) -> str:
        if first == last:
            return self.name(first)
        return (
            f"{self.name(first)} to {self.name(last)}"
            if self.instance.calendar
            else f"periods {first} to {last}"
        )

    def during(self, first: int, last: int) -> str:
        """Such as "in periods 3 to 5", or "in the week of 4 Jan 2027"."""
        if self.instance.calendar is None:
            return f"in {self.span(first, last)}"
        if self.unit in ("day", "workday"):
            return f"{'on' if first == last else 'from'} {self.span(first, last)}"
        return f"in the {self.unit}{'' if first == last else 's'} of {self.span(first, last)}"

    def length(self, periods: int) -> str:
        return counted(periods, self.unit)

    def lengths(self, least: int, most: int) -> str:
        return self.length(most) if least == most else f"{least} to {most} {self.unit}s"


def lead_time(time: Timeline) -> str:
    """Such as "2 weeks, but can be 1 to 4 weeks"."""
    earliest, nominal, latest = (
        [arrival - order for order, arrival in enumerate(periods, 1)] for periods in time.instance.arrivals()
    )
    usual = time.lengths(min(nominal), max(nominal))
    possible = time.lengths(min(earliest), max(latest))
    return usual if possible == usual else f"{usual}, but can be {possible}"


def scenarios(uncertainty: Uncertainty, time: Timeline) -> str:
    """Completes "when ..."."""
    most = uncertainty.budget
    if most is None:
        return "any order may arrive at any time in its window"
    if most == 0:
        return "every order arrives on time"
    if uncertainty.type == "count":
        return f"the orders of at most {time.length(most)} arrive early or late"
    return f"early and late arrivals add up to at most {time.length(most)}"


def goal(
    criterion: Criterion, time: Timeline, safety_lead_time: int = 0, pessimism: float | None = None
) -> str:
    """Completes "the lowest ..."."""
    arrival = f"{time.length(safety_lead_time)} late" if safety_lead_time else "on time"
    return CRITERIA[criterion].goal.format(arrival=arrival, pessimism=pessimism)


def aim(request: PlanRequest, result: Assessment, time: Timeline) -> str:
    """What the plan was chosen for."""
    cap = None if result.cost_budget is None else money(result.cost_budget)
    if not isinstance(request, SolveRequest):
        side = "within" if result.cost_budget_met else "over"
        verdict = f" Its worst case is {side} the cost budget of {cap}." if cap else ""
        return f"This plan was given, and is costed as it stands.{verdict}"
    if result.is_fallback:
        return f"No plan was found with a worst case within {cap}, so this one aims at the lowest worst case."
    if request.textbook_safety_stock:
        return f"This plan is {mrp_run(time, request.safety_lead_time)} The costs below are its true ones."
    lowest = goal(request.criterion, time, request.safety_lead_time, request.pessimism)
    return f"This plan aims at the lowest {lowest}{f', with a worst case of at most {cap}' if cap else ''}."


def mrp_run(time: Timeline, safety_lead_time: int = 0) -> str:
    """What the textbook baseline is."""
    stock = estimate(textbook_safety_stock(time.instance))
    padding = f" and a safety lead time of {time.length(safety_lead_time)}" if safety_lead_time else ""
    return f"an MRP run that trusts the forecast, with the textbook safety stock of {stock}{padding}."


def proof(request: PlanRequest, result: Assessment) -> str:
    """How sure it is that no plan serves the aim better."""
    if not (isinstance(request, SolveRequest) and isinstance(result, SolveResult)):
        return ""
    gap = at_most(result.gap)
    if result.status == "optimal":
        margin = "" if result.gap < 1e-6 else f" to within {gap}"
        if result.is_fallback:
            return f"That worst case is proven the lowest{margin}."
        if request.textbook_safety_stock:
            return ""
        return f"The plan is proven optimal{margin}."
    stopped = _STOPPED.get(result.stop_reason, "The search ended")
    if result.stop_reason == "time_limit" and request.patience:
        stopped = "The search ran out of time or patience"
    if not result.gap:
        return f"{stopped} before the cost budget was settled; the costs shown are exact."
    better = f"a worst case up to {gap} lower" if result.is_fallback else f"a plan up to {gap} better"
    return f"{stopped}: the costs shown are exact, but {better} may exist."
