"""The textbook safety stock, and an item as an MRP run with that stock sees it."""

from math import sqrt
from statistics import NormalDist, fmean, median

from solver_core.problem.fields import LARGEST_NUMBER, spread
from solver_core.problem.instance import Instance

# With no holding cost the formula asks for endless stock.
_HIGHEST_SERVICE_LEVEL = 0.9999
# The stock is looked at once a period, so an order must also bridge the wait for the next one.
_REVIEW_PERIODS = 1


def textbook_safety_stock(instance: Instance) -> float:
    """z * sqrt((L + 1) * var(error) + d^2 * var(L)), for mean demand d a period and mean lead time L.

    z is the normal quantile of the service level, backorder / (holding + backorder).

    >>> item = Instance(demand=[100] * 9, demand_std=10, holding_cost=1, service_level=0.95,
    ...                 lead_time={"nominal": 3})
    >>> round(textbook_safety_stock(item), 1)
    32.9
    """
    periods = len(instance.demand)
    # Medians, because a last period is often given a huge backorder cost.
    holding = median(spread(instance.holding_cost, periods))
    backorder = median(instance.backorder_costs)
    if backorder <= holding:
        return 0.0
    z = NormalDist().inv_cdf(min(backorder / (holding + backorder), _HIGHEST_SERVICE_LEVEL))
    lead_mean, lead_variance = _lead_time_moments(instance)
    error_variance = fmean(std**2 for std in spread(instance.demand_std, periods))
    return z * sqrt(
        (lead_mean + _REVIEW_PERIODS) * error_variance + fmean(instance.demand) ** 2 * lead_variance
    )


def textbook_view(instance: Instance) -> Instance:
    """The item with certain demand and receipts, and the textbook safety stock on top of its own."""
    extra = textbook_safety_stock(instance)
    most = LARGEST_NUMBER if instance.max_stock is None else instance.max_stock
    own = spread(instance.safety_stock, len(instance.demand))
    receipts = (receipt.model_copy(update={"delays": None}) for receipt in instance.scheduled_receipts)
    fields = {
        "demand_std": 0.0,
        "safety_stock": tuple(min(stock + extra, most) for stock in own),
        "scheduled_receipts": tuple(receipts),
    }
    return instance.model_copy(update=fields)


def _lead_time_moments(instance: Instance) -> tuple[float, float]:
    """The mean and variance of an order's lead time. With no probabilities, it is even over its window."""
    if weights := instance.lead_time.weights():
        mean = fmean(weights.keys(), list(weights.values()))
        return mean, fmean([(lead - mean) ** 2 for lead in weights], list(weights.values()))
    earliest, _, latest = instance.arrivals()
    windows = list(enumerate(zip(earliest, latest, strict=True), 1))
    mean = fmean((first + last) / 2 - order for order, (first, last) in windows)
    return mean, fmean(((last - first + 1) ** 2 - 1) / 12 for _, (first, last) in windows)
