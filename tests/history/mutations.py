"""Damages exports of purchase orders. Both readers must return sound values or raise `ValidationError`."""

import random

from pydantic import ValidationError

from solver_core.estimates.history import History
from solver_core.problem.calendar import Calendar
from solver_core.problem.instance import Receipt
from solver_core.problem.lead_time import LeadTime
from tests.formats.mutations import damaged_file
from tests.history import test_exports, test_purchases
from tests.history.files import TODAY, estimate, purchases, written

_PERIODS = ["day", "workday", "week", "month"]


def samples():
    """Good files by name."""
    exports = test_exports.EXPORTS | test_purchases.EXPORTS
    return {f"orders: {name}": written(text) for name, text in exports.items()}


def attempt(name, content, seed):
    """Whether a reader took the file, damaged as the seed says. A crash is raised."""
    generator = random.Random(f"{name} {seed}")
    content = damaged_file(content, generator)
    return _estimated(content, generator) | _planned_on(content, generator)


def _estimated(content, generator):
    choices = {
        "period": _PERIODS,
        "today": [None, TODAY, "0001-01-01", "9999-12-31"],
        "order_every": [None, 1, 900],
        "receiving_days": [0, 365],
        "group_by": [None, None, "item", "none", "column A", "column D"],
    }
    try:
        result = estimate(content, **{option: generator.choice(values) for option, values in choices.items()})
    except ValidationError:
        return False
    result.model_dump_json()
    for group in result.groups:
        LeadTime.model_validate(group.lead_time.model_dump())
    return True


def _planned_on(content, generator):
    try:
        read = purchases(content)
    except ValidationError:
        return False
    calendar = Calendar(start=TODAY, period=generator.choice(_PERIODS))
    history = History(read.deliveries, today=TODAY, period=calendar.period)
    for order in read.open_orders:
        delays = history.arrival(order, calendar).delays
        Receipt(period=1, quantity=order.quantity, delays=delays, reference=order.reference)
    return True
