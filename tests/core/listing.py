"""Costs and optima by listing every scenario and plan. It shares no code with the solver."""

import math
from itertools import accumulate, pairwise, product

import highspy
import numpy as np
from scipy.special import ndtr

ALL = {"type": "all"}


class Listing:
    """A small instance, given as the JSON that a caller would send, with `order_periods` set."""

    def __init__(self, data):
        self.orders, lead = data["order_periods"], data["lead_time"]
        first = data.get("first_demand_period", 1)
        self.periods = np.arange(first, first + len(data["demand"]))
        self.setup, self.unit = (self._per_order(data.get(key, 0)) for key in ("setup_cost", "unit_cost"))
        self.capacity = [math.inf if most is None else most for most in self._per_order(data.get("capacity"))]
        self.minimum, self.multiple = data.get("min_order", 0), data.get("order_multiple")
        self.holding, self.backorder, self.std, self.safety = (
            np.broadcast_to(data.get(key, 0), len(self.periods))
            for key in ("holding_cost", "backorder_cost", "demand_std", "safety_stock")
        )
        if level := data.get("service_level"):
            self.backorder = self.holding * level / (1 - level)
        self.max_stock = data.get("max_stock", math.inf)
        self.breaks = [(tier["min_quantity"], tier["unit_cost"]) for tier in data.get("price_breaks", [])]
        self.sunk = min(self.unit + [price for _, price in self.breaks]) if data.get("open_ended") else 0
        self.receipts = [receipt for receipt in data.get("scheduled_receipts", []) if "delays" in receipt]
        self.is_averaged = bool(self.receipts) or self.std.any()
        self.need = np.array(list(accumulate(data["demand"])), float) - data.get("initial_stock", 0)
        for receipt in data.get("scheduled_receipts", []):
            self.need -= receipt["quantity"] * (self.periods >= receipt["period"])
        self.nominal = np.array(self._per_order(lead["nominal"]))
        early, late = (self._per_order(lead.get(key, 0)) for key in ("max_early", "max_late"))
        self.windows = [range(n - e, n + d + 1) for n, e, d in zip(self.nominal, early, late, strict=True)]

    def _per_order(self, value):
        return value if isinstance(value, list) else [value] * self.orders

    def scenarios(self, uncertainty=ALL):
        def is_allowed(leads):
            deviations = np.abs(leads - self.nominal)
            spent = {"all": 0, "count": np.count_nonzero(deviations), "total": deviations.sum()}
            in_order = all(sooner <= later + 1 for sooner, later in pairwise(leads))
            return in_order and spent[uncertainty["type"]] <= uncertainty.get("budget", 0)

        return np.array(list(filter(is_allowed, product(*self.windows))))

    def arrived(self, scenarios):
        """By scenario, period and order: whether the order has arrived."""
        return (np.array(scenarios) + np.arange(1, self.orders + 1))[:, None] <= self.periods[:, None]

    def stock(self, plans, scenarios):
        return np.einsum("sto,po->pst", self.arrived(scenarios), np.array(plans, float)) - self.need

    def overdue(self):
        """Each way for the open orders to be late: its chance, and what is overdue in each period."""
        for delays in product(*(receipt["delays"] for receipt in self.receipts)):
            chance, missing = 1.0, np.zeros(len(self.periods))
            for receipt, delay in zip(self.receipts, delays, strict=True):
                chance *= receipt["delays"][delay] / sum(receipt["delays"].values())
                waited = self.periods - receipt["period"]
                missing += receipt["quantity"] * ((waited >= 0) & (waited < int(delay)))
            yield chance, missing

    def error(self, scenarios):
        """By scenario and period: the deviation of demand since the last open period that has arrived."""
        is_open = np.array(self.capacity) > 0
        since = (self.arrived(scenarios) * is_open * np.arange(1, self.orders + 1)).max(2)
        counted = (self.periods >= since[..., None]) & (self.periods <= self.periods[:, None])
        return np.sqrt(counted @ self.std**2)

    def order_costs(self, plans):
        prices = np.broadcast_to(self.unit, plans.shape)
        for least, price in self.breaks:
            prices = np.where(plans >= least, price, prices)
        return (plans > 0) @ np.array(self.setup, float) + (plans * (prices - self.sunk)).sum(1)

    def costs(self, plans, scenarios):
        """By plan and scenario, with the exact normal."""
        plans, stock, std = np.array(plans, float), self.stock(plans, scenarios), self.error(scenarios)

        def above_zero(mean):
            if not std.any():
                return np.maximum(mean, 0)
            z = mean / np.maximum(std, 1e-30)
            return mean * ndtr(z) + std * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)

        by_period = sum(
            chance * self.holding * above_zero(stock - missing)
            + chance * self.backorder * above_zero(self.safety - stock + missing)
            for chance, missing in self.overdue()
        )
        return self.order_costs(plans)[:, None] + by_period.sum(2)

    def shortage_risk(self, plan):
        """By period, over all scenarios."""
        scenarios = self.scenarios()
        stock, std = self.stock([plan], scenarios)[0], np.maximum(self.error(scenarios), 1e-30)
        return sum(
            chance * ndtr((missing - stock - 1e-9) / std).mean(0) for chance, missing in self.overdue()
        )

    def highest(self):
        """By order: the largest total after it that cannot overfill the store."""
        soonest = [order + window[0] for order, window in enumerate(self.windows, 1)]
        return (
            np.array([self.need[self.periods >= t].min(initial=math.inf) for t in soonest]) + self.max_stock
        )

    def fits(self, plans):
        plans = np.array(plans, float)
        return ((plans == 0) | (plans.cumsum(1) <= self.highest() + 1e-9)).all(1)

    def obeys_rules(self, plan):
        packs = np.array(plan) / (self.multiple or math.inf)
        sizes = all(x == 0 or self.minimum <= x <= most for x, most in zip(plan, self.capacity, strict=True))
        return sizes and np.allclose(packs, packs.round(), rtol=1e-14, atol=0) and self.fits([plan])[0]

    def _terms(self, request):
        """The weight of the best and the worst case, and scenarios that share the rest equally."""
        criterion = request["criterion"]
        if criterion == "expected":
            return 0, 0, self.scenarios()
        if criterion == "nominal":
            padded = self.nominal + request.get("safety_lead_time", 0)
            return 0, 0, [np.minimum(padded, self.scenarios().max(0))]
        pessimism = {"min_max": 1, "hurwicz": request.get("pessimism", 0.5)}.get(criterion, 0)
        return 1 - pessimism, pessimism, []

    def _sets(self, request):
        worst = request.get("uncertainty", ALL)
        return self.scenarios(request.get("best_case_uncertainty", worst)), self.scenarios(worst)

    def score(self, plans, request):
        """The objective and the worst cost of each plan."""
        (hope, fear, shared), (best_set, worst_set) = self._terms(request), self._sets(request)
        best, worst = self.costs(plans, best_set).min(1), self.costs(plans, worst_set).max(1)
        return (self.costs(plans, shared).mean(1) if len(shared) else hope * best + fear * worst), worst

    def optimum(self, request):
        """Infinite if no plan meets the request's `cost_budget`."""
        cap = request.get("cost_budget", math.inf)
        if not self.multiple:
            return self._optimum_of_every_lp(request, cap)
        cushion = (
            self.safety.max() + 3 * np.hypot.reduce(self.std) + sum(r["quantity"] for r in self.receipts)
        )
        largest_minimum = max([self.minimum, *(least for least, _ in self.breaks)])
        most = max(self.need.max() + cushion, 0) + largest_minimum + 2 * self.multiple
        sizes = [round(self.multiple * packs, 9) for packs in range(int(most / self.multiple) + 1)]
        allowed = [[x for x in sizes if x == 0 or self.minimum <= x <= top] for top in self.capacity]
        plans = np.array(list(product(*allowed)))
        value, worst = self.score(plans[self.fits(plans)], request)
        return value[worst <= cap * (1 + 1e-9)].min(initial=math.inf)

    def _optimum_of_every_lp(self, request, cap):
        """One LP, on HiGHS, for each choice of setups, of price tiers and of the best scenario."""
        assert not self.std.any()
        (hope, fear, shared), (best_set, worst_set) = self._terms(request), self._sets(request)
        lp = highspy.Highs()
        lp.silent()
        sizes, setups, worst = lp.addVariables(self.orders), lp.addVariable(), lp.addVariable(ub=cap)
        carried = {}
        paid = lp.addVariables(self.orders)
        price_rows = [lp.addConstr(cost - size == 0).index for cost, size in zip(paid, sizes, strict=True)]
        total_rows = [lp.addConstr(lp.qsum(sizes[: order + 1]) >= 0).index for order in range(self.orders)]

        def stock_cost(period, supply):
            for chance, missing in self.overdue():
                over, short = lp.addVariables(2)
                need = self.need[period] + missing[period]
                lp.addConstr(over - supply >= -need)
                lp.addConstr(short + supply >= need + self.safety[period])
                yield (
                    float(chance * self.holding[period]) * over
                    + float(chance * self.backorder[period]) * short
                )

        def cost_in(scenario):
            total = setups + lp.qsum(paid)
            for period, arrived in enumerate(self.arrived([scenario])[0]):
                if (key := (period, arrived.sum())) not in carried:
                    carried[key] = lp.qsum(stock_cost(period, lp.qsum(sizes[arrived])))
                total = total + carried[key]
            return total

        for scenario in worst_set:
            lp.addConstr(worst >= cost_in(scenario))
        rest = fear * worst + lp.qsum(cost_in(scenario) * (1 / len(shared)) for scenario in shared)
        goals = [rest + hope * cost_in(scenario) for scenario in best_set] if hope else [rest]
        least = math.inf
        choices = [
            [
                None,
                *(
                    (max(low, self.minimum), price)
                    for low, price in [(0, unit), *self.breaks]
                    if max(low, self.minimum) <= most
                ),
            ]
            for unit, most in zip(self.unit, self.capacity, strict=True)
        ]
        for tiers in product(*choices):
            lp.changeColBounds(setups.index, *[np.dot([tier is not None for tier in tiers], self.setup)] * 2)
            for order, (tier, highest) in enumerate(zip(tiers, self.highest(), strict=True)):
                low, price = tier or (0, self.sunk)
                lp.changeColBounds(sizes[order].index, low, self.capacity[order] if tier else 0)
                lp.changeCoeff(price_rows[order], sizes[order].index, self.sunk - price)
                lp.changeRowBounds(total_rows[order], -math.inf, highest if tier else math.inf)
            for goal in goals:
                lp.minimize(goal)
                if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                    break
                least = min(least, lp.getObjectiveValue())
        return least
