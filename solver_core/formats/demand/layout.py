"""The columns of a demand sheet, and the headers that they go by."""

from solver_core.formats.options import ImportOptions
from solver_core.formats.sheets.headers import Layout, Role
from solver_core.formats.words import spelling

_QUANTITY = "(qty|quantity|quantities|units|demand)"
_DEMAND = (
    f"((order|ordered|open|required|req|requested|requirement|demand|forecast|sales|total|gross|lineitem|item)?"
    f"{_QUANTITY}(ordered|required|open|due)?|(gross)?requirements?|(demand|sales)?forecast"
    f"|menge|bedarf|bedarfsmenge|quantite|demande|cantidad|demanda|quantita|aantal)",
    "(sales|usage|consumption|volume|pcs|pieces)",
)
_PERIOD = ("(period|periode|periodo|week|wk|month|day|bucket|woche|kw|monat|semaine|mois)(no|nr|number)?",)
_DUE = "(due|delivery|deliv|del|need|needed|required|req|requested|requirements?|demand|ship)"
_DATE = (
    f"((requested|required|scheduled|planned)?{_DUE}(date|dt|on|by|bydate)|date{_DUE}|due|delivery"
    f"|liefer(datum|termin)|bedarfs(datum|termin)|datedelivraison|fechadeentrega)",
    "(date|datum|termin|fecha|(week|month|period)(start|starting|beginning|commencing|of)(date)?)",
    "(orderdate|salesdate|shippingdate)",
)
# Any other note, such as (days) or (% a year), may mean another unit, so its column is not taken.
_MONEY = r"s?(\(([$€£]|usd|eur|gbp|chf|pln)\))?"
_PERIODS = r"(\(periods\)|periods)?"

PER_DEMAND_PERIOD = {
    "holding_cost": f"(holding|carrying|inventory)cost{_MONEY}",
    "backorder_cost": f"(backorder|backordering|backlog|shortage)cost{_MONEY}",
}
PER_ORDER_PERIOD = {
    "setup_cost": f"(setup|ordering)cost{_MONEY}",
    "unit_cost": f"(unit|production)cost{_MONEY}",
    "capacity": "capacity",
    "lead_time.nominal": f"(leadtime|leadtimenominal|nominalleadtime|nominal){_PERIODS}",
    "lead_time.max_early": f"(leadtime)?maxearly{_PERIODS}",
    "lead_time.max_late": f"(leadtime)?maxlate{_PERIODS}",
}
PER_ITEM = {
    "initial_stock": "(initial|opening)(stock|inventory)",
    "min_order": "moq|min(imum)?order(qty|quantity)?",
    "order_multiple": "ordermultiple",
}
FIELDS = PER_DEMAND_PERIOD | PER_ORDER_PERIOD | PER_ITEM | {"scheduled_receipts": "scheduledreceipts?"}


def demand_layout(options: ImportOptions) -> Layout:
    roles = {
        "item": Role("item", ("item", "item_name"), "item_column", options.item_column),
        "period": Role("period", _PERIOD, "period_column", options.period_column),
        "date": Role("date", _DATE, "date_column", options.date_column),
        "demand": Role("demand", _DEMAND, "demand_column", options.demand_column),
        "year": Role("year", ("year|jahr",)),
        **{field: Role(field, (pattern,)) for field, pattern in FIELDS.items()},
    }
    by_date = options.date_column or ("calendar" in options.defaults and not options.period_column)
    ignored = frozenset(map(spelling, filter(None, (options.ignore_columns or "").split(","))))
    return Layout(roles, [["demand"], ["date", "period"] if by_date else ["period", "date"]], ignored)
