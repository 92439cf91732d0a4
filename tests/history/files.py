"""Writes lists of purchase orders, and reads them."""

import re
from datetime import date, timedelta

from solver_core.formats.history.options import HistoryOptions, PurchaseOptions
from solver_core.formats.history.purchases import read_purchases
from solver_core.formats.options import FileLimits
from solver_core.lead_times import estimate_lead_times

START = date(2026, 1, 5)
TODAY = START + timedelta(100)


def written(content, form="%Y-%m-%d"):
    """A file in which `@14` stands for the date 14 days after `START`."""
    if isinstance(content, bytes):
        return content
    text = re.sub(r"@(-?\d+)", lambda day: (START + timedelta(int(day[1]))).strftime(form), content)
    return "\n".join(line.strip(" ") for line in text.strip(" \n").split("\n")).encode()


def estimate(content, **options):
    return estimate_lead_times(written(content), HistoryOptions(**options))


def days(content, **options):
    """For each group, the lead times in days that have any weight."""
    groups = estimate(content, period="day", **options).groups
    return {group.key: list(map(int, group.lead_time.probabilities)) for group in groups}


def purchases(content, **options):
    return read_purchases(written(content), PurchaseOptions(**options), TODAY, FileLimits())


def owed(content, **options):
    """Each open order's item, quantity and due day. No item may be in doubt."""
    read = purchases(content, **options)
    assert read.faults == {}
    return [
        (order.item, order.quantity, order.due and (order.due - START).days) for order in read.open_orders
    ]
