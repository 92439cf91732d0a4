"""One item's instance, from its rows, `defaults`, its purchase history and what is assumed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from statistics import fmean
from typing import Any, NamedTuple

from solver_core.estimates.estimate import Estimate
from solver_core.estimates.history import History
from solver_core.estimates.orders import OpenOrder
from solver_core.formats.draft import Draft
from solver_core.formats.items.values import PERIODS_A_YEAR
from solver_core.formats.messages import FieldPath
from solver_core.problem.calendar import Calendar
from solver_core.problem.fields import refusal, spread
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.runs.catalogue import Entry
from solver_core.runs.last_period import backorder_costs_to_the_end
from solver_core.runs.lead_time import Stated, choose_lead_time, with_receiving
from solver_core.runs.lot_size import in_multiples, order_interval
from solver_core.runs.notes import ItemNotes
from solver_core.runs.options import ItemRates
from solver_core.runs.packs import is_bought_in_packs, may_count_packs
from solver_core.runs.second_run import was_just_ordered

_CARRYING_RATE = 0.25
_SERVICE_LEVEL = 0.95
_ORDER_COST = 50.0
# With this much demand, rounding an order to a whole unit costs nothing worth knowing.
_MANY_UNITS = 100

ASSUMPTIONS = {
    "initial_stock": "Nothing is on hand.",
    "scheduled_receipts": "Nothing is on order, since no open purchase order was given.",
    "on_order": "What the item table has on order is due in a full lead time, since no open line dates it.",
    "demand": "There is no demand, since the demand file has no row for the item.",
    "carrying_rate": f"Holding stock costs {_CARRYING_RATE:.0%} of its price a year.",
    "service_level": f"The service level is {_SERVICE_LEVEL:.0%}.",
    "backorder_cost": "Demand must be met by the forecast's end, even if its order costs more than waiting.",
    "setup_cost": f"Placing an order costs {_ORDER_COST:g}.",
    "forecast_error": "The forecast has no error, so no stock is held against one.",
    "order_multiple": "Orders are in whole units.",
    "unit_cost": "With no price, an order's value is shown as 0.",
    "unit": "All files count in boxes, cases or other packs, though not all say so. "
    "If one counts pieces, the plan is wrong: export them in one unit.",
    "order_unit": "Open orders count the unit of the stock, though the item comes in packs and they name no "
    "unit. If they count packs, too much is ordered: export their unit too.",
    "max_stock": "The maximum stock is raised, since the least order would not fit under it.",
    "lead_time": "Orders come at once, since the lead time is given as 0.",
    "capacity": "An order that was just placed is this period's order. "
    "Run again no later than a period after its date.",
}
# Each group gives one thing in different ways, so a source that has any of them overrules later sources.
_ALTERNATIVES = (
    ("holding_cost", "carrying_rate"),
    ("backorder_cost", "service_level"),
    ("demand_std", "forecast_error"),
)


class BuiltItem(NamedTuple):
    instance: Instance
    notes: ItemNotes
    assumed: list[str]  # keys of ASSUMPTIONS


@dataclass(frozen=True)
class ItemBuilder:
    """What all items of a run share. `horizon` counts the periods of an item that has no demand rows."""

    calendar: Calendar
    horizon: int
    defaults: Mapping[str, Any]
    history: History
    lists_open_orders: bool
    limits: Limits

    def build(self, entry: Entry) -> BuiltItem:
        """Raises `ValidationError` for an item that cannot be planned."""
        rows = [{**source.fields, **_rates(source)} for source in entry.sources]
        fields = _merged([*rows, self.defaults])
        assumed = self._fill_in(fields, entry)
        supplier = entry.supplier or self.history.supplier_of(entry.name)
        supplier = supplier or next((order.supplier for order in entry.open_orders if order.supplier), None)
        estimate = self.history.estimate(entry.name, supplier)
        delivery = choose_lead_time(estimate, rows, self.defaults, self.calendar.period)
        lead_days = delivery.days if isinstance(delivery, Stated) else None
        if lead_days == 0:
            assumed.append("lead_time")
        receiving_days = entry.buying.receiving_days or 0
        lead_time = with_receiving(delivery, receiving_days, self.calendar.period)
        fields["lead_time"] = self._lead_time_fields(lead_time, fields, entry)
        orders = entry.open_orders
        if entry.on_order and not self.lists_open_orders:
            orders = [
                OpenOrder("on order", entry.name, supplier or "", entry.on_order, self.calendar.start, None)
            ]
            assumed.append("on_order")
        due_dates = self._add_receipts(fields, orders, lead_days, receiving_days)
        instance = self._finish(fields, entry)
        if was_just_ordered(instance, entry.open_orders):
            fields["capacity"] = [0.0, *spread(instance.capacity, instance.order_count)[1:]]
            instance = self._finish(fields, entry)
            assumed.append("capacity")
        if costs := backorder_costs_to_the_end(instance):
            instance = self._finish(fields | {"backorder_cost": costs, "service_level": None}, entry)
            assumed.append("backorder_cost")
        receiving = f" Receiving the goods adds {receiving_days:g} day{'s' * (receiving_days != 1)}."
        notes = ItemNotes(
            supplier=supplier,
            lead_time_basis=lead_time.basis + (receiving if receiving_days else ""),
            receiving_days=receiving_days,
            in_demand_file=bool(entry.demand),
            due_dates=due_dates,
        )
        return BuiltItem(instance, notes, assumed)

    def _fill_in(self, fields: dict[str, Any], entry: Entry) -> list[str]:
        """Completes the demand, the costs and the order rules. Returns what had to be assumed."""
        assumed = []

        def assume(field: str, value: object, unless: str = "") -> None:
            if field not in fields and unless not in fields:
                fields[field] = value
                assumed.append(field)

        assume("demand", [0.0] * self.horizon)
        assume("initial_stock", 0.0)
        assume("carrying_rate", _CARRYING_RATE, unless="holding_cost")
        assume("service_level", _SERVICE_LEVEL, unless="backorder_cost")
        assume("setup_cost", _ORDER_COST)
        assume("forecast_error", 0.0, unless="demand_std")
        assume("unit_cost", 0.0)
        if not self.lists_open_orders and entry.on_order is None:
            assume("scheduled_receipts", [])
        if entry.has_unconfirmed_packs:
            assumed.append("unit")
        if any(may_count_packs(order, entry.stock_unit, entry.buying) for order in entry.open_orders):
            assumed.append("order_unit")
        if entry.buying.size and is_bought_in_packs(entry.stock_unit, entry.buying):
            fields.setdefault("order_multiple", entry.buying.size)
        demand = fields["demand"]
        if sum(demand) >= _MANY_UNITS or all(quantity % 1 == 0 for quantity in demand):
            assume("order_multiple", 1.0)
        if room := _room_for_an_order(fields):
            fields["max_stock"] = room
            assumed.append("max_stock")
        if "holding_cost" not in fields:
            fields["holding_cost"] = self._holding_cost(fields, entry)
        if fields.get("forecast_error"):
            fields["demand_std"] = [fields["forecast_error"] * quantity for quantity in demand]
        return assumed

    def _lead_time_fields(
        self, lead_time: Estimate | Stated, fields: Mapping[str, Any], entry: Entry
    ) -> dict[str, Any]:
        if isinstance(lead_time, Stated):
            return lead_time.fields
        # How often it is ordered does not depend on its lead time.
        rough = self._finish({**fields, "lead_time": {"nominal": 0}}, entry)
        return lead_time.lead_time(order_interval(rough)).model_dump()

    def _add_receipts(
        self, fields: dict[str, Any], orders: list[OpenOrder], lead_days: float | None, receiving_days: float
    ) -> list[date] | None:
        """Puts the open orders in `fields`, and returns their due dates."""
        if not orders:
            return None
        arrivals = [self.history.arrival(order, self.calendar, lead_days, receiving_days) for order in orders]
        fields["scheduled_receipts"] = [
            {
                "period": arrival.period,
                "quantity": order.quantity,
                "delays": arrival.delays or None,
                "reference": order.reference,
            }
            for order, arrival in zip(orders, arrivals, strict=True)
        ]
        return [arrival.due for arrival in arrivals]

    def _holding_cost(self, fields: Mapping[str, Any], entry: Entry) -> float:
        price = fields["unit_cost"]
        price = fmean(price) if isinstance(price, list) else price
        if not price:
            where = "" if entry.row else ", and no row in an item table"
            raise refusal("", f"it has neither a price nor a holding cost{where}")
        return float(price * fields["carrying_rate"] / PERIODS_A_YEAR[self.calendar.period])

    def _finish(self, fields: Mapping[str, Any], entry: Entry) -> Instance:
        own = {field: value for field, value in fields.items() if field not in ItemRates.model_fields}
        own |= {"name": entry.name, "calendar": self.calendar, "first_demand_period": 1}
        own.setdefault("open_ended", True)
        nominal = own["lead_time"].get("nominal")
        if isinstance(nominal, int | float) and nominal >= len(own["demand"]):
            # No order can come in time, but its stock and open orders are still worth a look.
            own.setdefault("order_periods", 1)

        def place_of(path: FieldPath) -> str:
            holders = (source for source in entry.sources if path and path[0] in source.fields)
            return next((source.place_of(path) for source in holders), "")

        return Draft(own, place_of).finish({}, self.limits)


def _room_for_an_order(fields: Mapping[str, Any]) -> float | None:
    """The maximum stock that the least order needs, if the given one would make it wait for a backlog."""
    most = fields.get("max_stock")
    safety_stock = fields.get("safety_stock", 0)
    if not isinstance(most, int | float) or not isinstance(safety_stock, int | float) or most < safety_stock:
        return None
    multiple = fields.get("order_multiple")
    least = in_multiples(fields.get("min_order") or multiple or 0, multiple)
    is_too_large = least - fmean(fields["demand"]) > most - safety_stock
    return safety_stock + least if is_too_large and any(fields["demand"]) else None


def _rates(source: object) -> dict[str, float]:
    rates = {field: getattr(source, field) for field in ItemRates.model_fields}
    return {field: rate for field, rate in rates.items() if rate is not None}


def _merged(sources: list[Mapping[str, Any]]) -> dict[str, Any]:
    """Each field from the first source that has it. Of alternatives in one source, the first is kept."""
    merged: dict[str, Any] = {}
    for source in sources:
        new = {field: value for field, value in source.items() if field not in merged}
        for first, second in _ALTERNATIVES:
            if first in merged or second in merged:
                new.pop(first, None)
            if first in merged or second in merged or first in new:
                new.pop(second, None)
        merged |= new
    return merged
