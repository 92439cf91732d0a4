"""Costs and optima by listing every scenario and plan. It shares no code with the solver."""

import math
from itertools import accumulate, pairwise, product

import highspy
import numpy as np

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
        self.holding, self.backorder = (
            np.broadcast_to(data[key], len(self.periods)) for key in ("holding_cost", "backorder_cost")
        )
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

    def costs(self, plans, scenarios):
        """By plan and scenario."""
        plans, stock = np.array(plans, float), self.stock(plans, scenarios)
        ordering = (plans > 0) @ np.array(self.setup, float) + plans @ self.unit
        return ordering[:, None] + np.maximum(stock * self.holding, -stock * self.backorder).sum(2)

    def obeys_rules(self, plan):
        packs = np.array(plan) / (self.multiple or math.inf)
        sizes = all(x == 0 or self.minimum <= x <= most for x, most in zip(plan, self.capacity, strict=True))
        return sizes and np.allclose(packs, packs.round(), rtol=1e-14, atol=0)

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
        most = max(self.need.max(), 0) + self.minimum + 2 * self.multiple
        sizes = [round(self.multiple * packs, 9) for packs in range(int(most / self.multiple) + 1)]
        allowed = [[x for x in sizes if x == 0 or self.minimum <= x <= top] for top in self.capacity]
        value, worst = self.score(list(product(*allowed)), request)
        return value[worst <= cap * (1 + 1e-9)].min(initial=math.inf)

    def _optimum_of_every_lp(self, request, cap):
        """One LP, on HiGHS, for each choice of setups and of the best scenario."""
        (hope, fear, shared), (best_set, worst_set) = self._terms(request), self._sets(request)
        lp = highspy.Highs()
        lp.silent()
        sizes, setups, worst = lp.addVariables(self.orders), lp.addVariable(), lp.addVariable(ub=cap)
        carried = {}

        def cost_in(scenario):
            total = setups + lp.qsum(price * size for price, size in zip(self.unit, sizes, strict=True))
            for period, arrived in enumerate(self.arrived([scenario])[0]):
                if (key := (period, arrived.sum())) not in carried:
                    over, short = lp.addVariables(2)
                    lp.addConstr(over - short - lp.qsum(sizes[arrived]) == -self.need[period])
                    carried[key] = float(self.holding[period]) * over + float(self.backorder[period]) * short
                total = total + carried[key]
            return total

        for scenario in worst_set:
            lp.addConstr(worst >= cost_in(scenario))
        rest = fear * worst + lp.qsum(cost_in(scenario) * (1 / len(shared)) for scenario in shared)
        goals = [rest + hope * cost_in(scenario) for scenario in best_set] if hope else [rest]
        least = math.inf
        for placed in product(*[(0, 1) if most >= self.minimum else (0,) for most in self.capacity]):
            lp.changeColBounds(setups.index, *[np.dot(placed, self.setup)] * 2)
            for size, on, most in zip(sizes, placed, self.capacity, strict=True):
                lp.changeColBounds(size.index, *((self.minimum, most) if on else (0, 0)))
            for goal in goals:
                lp.minimize(goal)
                if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                    break
                least = min(least, lp.getObjectiveValue())
        return least
