"""What a planner should know about a plan before acting on it."""

from collections.abc import Iterator

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.problem.results import PlanWarning
from solver_core.scenarios.lattice import Lattice

_PERIODS_NAMED = 8
# An order rule is worth a warning once its excess is this share of what was needed...
_EXCESS_SHARE = 0.25
# ...or once its smallest order lasts for this many periods of average demand.
_LONG_COVER = 12
# A quantity that passes another by less than this share does so by rounding.
_ROUNDING = 1e-9


def plan_warnings(lattice: Lattice, quantities: Floats, totals: Floats) -> list[PlanWarning]:
    """For the plan with these `quantities` and running `totals`."""
    shortage = _nominal_shortage(lattice, totals)
    unavoidable = _unavoidable_shortage(lattice)
    return [
        *_out_of_reach(lattice, unavoidable),
        *_unmet(lattice, shortage[-1], unavoidable[-1]),
        *_late(lattice, shortage[:-1], unavoidable[:-1]),
        *_excess(lattice, quantities, totals),
        *_broken_rules(lattice, quantities, totals),
    ]


def _amount(quantity: float) -> str:
    return f"{quantity:,.10g}"


def _listed(lattice: Lattice, periods: Ints) -> str:
    calendar = lattice.instance.calendar
    names = [
        f"{at} ({calendar.date_of(at)})" if calendar else str(at) for at in periods[:_PERIODS_NAMED].tolist()
    ]
    more = len(periods) - _PERIODS_NAMED
    return f"period{'s' * (len(periods) > 1)} {', '.join(names)}" + (f" and {more} more" if more > 0 else "")


def _nominal_shortage(lattice: Lattice, totals: Floats) -> Floats:
    return np.maximum(-lattice.net_stock(totals, lattice.nominal), 0)


def _unavoidable_shortage(lattice: Lattice) -> Floats:
    """The shortage that is left if every period orders all that the rules allow."""
    instance = lattice.instance
    most = lattice.capacity
    if instance.order_multiple:
        most = np.floor(most / instance.order_multiple * (1 + 1e-14)) * instance.order_multiple
    most = np.where(most * (1 + 1e-14) >= instance.min_order, most, 0)
    totals = np.append(0, np.cumsum(most))
    if instance.max_stock is not None:
        for order, highest in enumerate(lattice.highest_totals()):
            totals[order + 1] = max(totals[order], min(totals[order] + most[order], highest))
    return _nominal_shortage(lattice, totals)


def _out_of_reach(lattice: Lattice, shortage: Floats) -> Iterator[PlanWarning]:
    if shortage.any():
        when = _listed(lattice, lattice.demand_periods[shortage > 0])
        store = "" if lattice.instance.max_stock is None else " max_stock,"
        yield PlanWarning(
            code="unreachable_demand",
            message=f"At nominal lead times no plan can meet the demand of {when} in time: lead time,"
            f"{store} capacity or order rules leave up to {_amount(shortage.max())} short.",
        )


def _unmet(lattice: Lattice, shortage: float, unavoidable: float) -> Iterator[PlanWarning]:
    if not shortage:
        return
    message = (
        f"At nominal lead times the plan leaves a demand of {_amount(shortage)} unmet at the "
        f"end of {_listed(lattice, lattice.demand_periods[-1:])}."
    )
    # Its lowest price is what `open_ended` would take off every unit.
    if lattice.order_cost.price.min() > 0 and shortage > unavoidable * (1 + _ROUNDING):
        message += (
            " Leaving it unmet saves its price, since nothing is charged after that period. If the item "
            "lives on, set open_ended."
        )
    yield PlanWarning(code="unmet_demand", message=message)


def _late(lattice: Lattice, shortage: Floats, unavoidable: Floats) -> Iterator[PlanWarning]:
    chosen = shortage > unavoidable * (1 + _ROUNDING)
    if chosen.any():
        when = _listed(lattice, lattice.demand_periods[:-1][chosen])
        most = _amount(shortage[chosen].max())
        yield PlanWarning(
            code="planned_backorder",
            message=f"Even at nominal lead times the plan is short in {when}, by up to {most}.",
        )


def _excess(lattice: Lattice, quantities: Floats, totals: Floats) -> Iterator[PlanWarning]:
    instance = lattice.instance
    rule, size = max(
        ("min_order", instance.min_order),
        ("order_multiple", instance.order_multiple or 0),
        key=lambda r: r[1],
    )
    # Only an order of the smallest allowed size can have been forced up to it.
    if not (quantities[quantities > 0] <= instance.min_order + (instance.order_multiple or 0)).any():
        return
    needed = float(lattice.stock_cost.enough)
    usual = float(np.mean(instance.demand))
    if totals[-1] - needed > _EXCESS_SHARE * needed:
        effect = f"the plan orders {_amount(totals[-1])} where {_amount(needed)} is needed"
    elif usual and size >= _LONG_COVER * usual and size > max(instance.demand):
        effect = f"one order is {size / usual:.0f} periods of average demand"
    else:
        return
    yield PlanWarning(code="excess_stock", message=f"With {rule} {_amount(size)}, {effect}.")


def _broken_rules(lattice: Lattice, quantities: Floats, totals: Floats) -> Iterator[PlanWarning]:
    for rule, broken in _orders_by_broken_rule(lattice, quantities, totals).items():
        when = _listed(lattice, np.flatnonzero(broken) + 1)
        message = f"The plan breaks {rule} in order {when}. It is costed as given."
        yield PlanWarning(code="broken_rule", message=message)


def _orders_by_broken_rule(lattice: Lattice, quantities: Floats, totals: Floats) -> dict[str, Flags]:
    """The orders that break each rule, by the rule's field."""
    instance = lattice.instance
    rules = {
        "capacity": quantities > lattice.capacity,
        "min_order": (quantities > 0) & (quantities < instance.min_order),
    }
    if instance.order_multiple:
        packs = quantities / instance.order_multiple
        rules["order_multiple"] = np.abs(packs - np.rint(packs)) > 1e-13 * packs
    if instance.max_stock is not None:
        excess = totals[1:] - lattice.highest_totals()
        rounding = _ROUNDING * np.maximum(totals[1:], float(lattice.stock_cost.enough))
        rules["max_stock"] = (quantities > 0) & (excess > rounding)
    return {rule: broken for rule, broken in rules.items() if broken.any()}
