"""The restricted master: which mix of known plans is cheapest, and what each scenario is worth against it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.methods.dp.passes import Column, Region
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search import master_lp
from solver_core.methods.search.aims import Aims, Latenesses
from solver_core.methods.search.master_lp import (
    BUSY,
    CROWDED,
    DEVIATIONS_ROW,
    EXCESS,
    FIRST_KNOWN,
    PLANS,
    SCENARIOS,
    SOLVED,
    Costing,
    Store,
)
from solver_core.methods.search.simplex import CONSTANT, COST_ROW, TOLERANCE, empty_tableau
from solver_core.methods.shared.choices import NO_ORDER
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.incumbent import Incumbent
from solver_core.methods.shared.objective import Objective

# The price of breaking the cap, in the master's scaled costs.
_FIRST_PENALTY = 10.0
_PENALTY_GROWTH = 30.0
_LAST_PENALTY = 1e10
# Plans and scenarios that are not in use, but are the closest to it, are kept for the next master.
_SPARES = 10
# A plan that comes back more often than this improves the mix only by rounding, and would do so for ever.
_MOST_ENTRIES = 8
# How often one solve may rebuild a master that is full, or stuck on rounding.
_ATTEMPTS = 4
_MOST_CELL_COSTS = 4_000_000


class Duals(NamedTuple):
    """Lagrange multipliers. Any such set gives a bound, whether or not it is a master's optimum.

    `by_cell` sums the weights of some worst-case scenarios over the cells that they close, and `total` sums
    the weights themselves. What it has above the objective's worst weight is the price of the cap.
    `moved` sums them over the slots that their aims move, by order and interval.
    """

    by_cell: Floats
    moved: Floats
    total: float
    deviation: float = 0.0  # the price of the best case's uncertainty budget

    def towards(self, other: "Duals", share: float) -> "Duals":
        """The convex combination with `share` of `other`."""
        rest = 1 - share
        return Duals(
            by_cell=rest * self.by_cell + share * other.by_cell,
            moved=rest * self.moved + share * other.moved,
            total=rest * self.total + share * other.total,
            deviation=rest * self.deviation + share * other.deviation,
        )


class Known(NamedTuple):
    """Columns and rows to start a master from."""

    plans: Column  # each on its best case
    # By worst-case scenario, as in `Store`.
    closed: Ints
    aimed: Latenesses

    def only(self, chosen: Flags) -> "Known":
        """With some of the plans."""
        steps, arrivals, placed = self.plans
        return self._replace(plans=Column(steps[chosen], arrivals[chosen], placed[chosen]))


class Mix(NamedTuple):
    """A master's solution: a convex combination of plans. Each array has a row for each plan."""

    shares: Floats
    steps: Floats
    arrivals: Ints
    choices: Ints

    @property
    def plans(self) -> Column:
        return Column(self.steps, self.arrivals, self.choices > NO_ORDER)

    def placed(self) -> Floats:
        """The share of the mix that orders in each period."""
        return self.shares @ (self.steps[:, 1:] > self.steps[:, :-1])

    def within(self, region: Region) -> "Mix":
        """With each choice moved into the range that a narrower region leaves it."""
        return self._replace(
            choices=np.minimum(np.maximum(self.choices, region.first_choice), region.last_choice)
        )

    def mean_steps(self) -> Floats:
        # Measured from one plan, so that a total on which all agree stays exact.
        return np.asarray(self.steps[0] + self.shares @ (self.steps - self.steps[0]))


class Master:
    """The LP of `master_lp`, with its columns and rows. `start` empties it for the next region.

    Its scenarios may take the `aims`.
    """

    def __init__(self, incumbent: Incumbent, clock: Clock, aims: Aims) -> None:
        self.aims = aims
        self._incumbent = incumbent
        self._clock = clock
        lattice = incumbent.objective.lattice
        orders = lattice.orders
        cells = len(lattice.cells.period)
        # For this many plans, and as many scenarios.
        self._room = room = min(100 + 3 * orders, 600, max(_MOST_CELL_COSTS // cells, 40))
        self._tableau = empty_tableau(constraints=FIRST_KNOWN + room, variables=FIRST_KNOWN + room)
        self._store = Store(
            steps=np.empty((room, orders + 1)),
            arrivals=np.empty((room, orders), np.int64),
            placed=np.empty((room, orders), np.bool_),
            choices=np.empty((room, orders), np.int64),
            intervals=np.empty((room, orders), np.int64),
            cell_costs=np.empty((room, cells)),
            order_cost=np.empty(room),
            closed=np.empty((room + 1, len(lattice.demand_periods)), np.int64),
            aimed=np.zeros((room + 1, orders, aims.longest_interval + 1), np.int8),
            used=np.zeros(2, np.int64),
            variables=np.zeros(FIRST_KNOWN + room),
            surpluses=np.zeros(FIRST_KNOWN + room),
            coefficients=np.zeros(FIRST_KNOWN + room),
        )
        self.effort = 0  # of all the rounds that it has taken part in, in rows of the DP

    def start(self, objective: Objective, dp: PlanDP, region: Region, known: Known) -> None:
        """Sets up the master of a region, whose plans `dp` will price. The `known` plans must lie in it."""
        score = self._incumbent.score
        self._graph = objective.worst_set.graph
        self._entries: Counter[bytes] = Counter()
        self._costing = Costing(
            cells=objective.lattice.cells,
            aims=self.aims,
            stock_cost=dp.layout.stock_cost,
            terms=dp.layout.terms,
            first_choice=region.first_choice,
            last_choice=region.last_choice,
            cell_weights=objective.cell_weights,
            best_weight=objective.best_weight,
            worst_weight=objective.worst_weight,
            cap=objective.cap,
            deviations=dp.layout.deviations,
            most_deviations=dp.most_deviations,
            penalty=_FIRST_PENALTY,
            value_scale=score.value or 1.0,
            worst_scale=score.worst or 1.0,
        )
        self._load(known)

    def add(self, plan: Column) -> bool:
        """Enters a plan as a column, and tells whether its reduced cost is negative."""
        store = self._store
        if store.used[PLANS] == self._room:
            self.refresh()
            self.solve(np.inf)
        store.steps[store.used[PLANS]] = plan.steps
        store.arrivals[store.used[PLANS]] = plan.arrivals
        store.placed[store.used[PLANS]] = plan.placed
        key = plan.steps.tobytes() + (plan.arrivals.tobytes() if self._costing.best_weight else b"")
        self._entries[key] += 1
        reduced_cost = master_lp.enter_plan(self._tableau, store, self._costing)
        return reduced_cost < -TOLERANCE and self._entries[key] <= _MOST_ENTRIES

    def solve(self, tolerance: float = 0.0) -> Duals | None:
        """The duals that are best against the known plans, or None if rounding keeps it from finding any.

        The mix's worst cost may be up to `tolerance` above what the master believes.
        """
        for _ in range(_ATTEMPTS):
            ending = BUSY
            while ending == BUSY:
                self._clock.check()
                ending = master_lp.solve_and_separate(
                    self._tableau, self._store, self._costing, self._graph, tolerance
                )
            if ending == SOLVED:
                return self._duals()
            self._load(self.known() if ending == CROWDED else self.known(spares=self._room))
        return None

    @property
    def value(self) -> float:
        """The mix's objective. No bound from this region's duals can be above it, once `tolerance` is 0."""
        return float(self._tableau.values[COST_ROW, CONSTANT]) * self._costing.value_scale

    @property
    def breaks_cap(self) -> bool:
        return bool(self._store.variables[EXCESS] > 10 * TOLERANCE)

    def raise_penalty(self) -> bool:
        """Makes breaking the cap dearer, unless it is as dear as floats allow."""
        if self._costing.penalty >= _LAST_PENALTY:
            return False
        self._costing = self._costing._replace(penalty=self._costing.penalty * _PENALTY_GROWTH)
        self.refresh()
        return True

    def refresh(self) -> None:
        """Drops what is not in use, and the rounding errors that have built up."""
        self._load(self.known())

    def known(self, spares: int = _SPARES) -> Known:
        """The basic plans and the binding scenarios, with `spares` more of each."""
        store = self._store
        most = self._room * 3 // 4
        plans = _in_use(-store.variables[FIRST_KNOWN : FIRST_KNOWN + store.used[PLANS]], spares, most)
        scenarios = _in_use(store.surpluses[FIRST_KNOWN : FIRST_KNOWN + store.used[SCENARIOS]], spares, most)
        columns = Column(store.steps[plans], store.arrivals[plans], store.placed[plans])
        return Known(columns, store.closed[scenarios], store.aimed[scenarios])

    def mix(self) -> Mix:
        store = self._store
        shares = store.variables[FIRST_KNOWN : FIRST_KNOWN + store.used[PLANS]]
        used = np.flatnonzero(shares > 10 * TOLERANCE)
        return Mix(
            shares[used] / shares[used].sum(), store.steps[used], store.arrivals[used], store.choices[used]
        )

    def _load(self, known: Known) -> None:
        store = self._store
        plans = len(known.plans.steps)
        scenarios = len(known.closed)
        store.steps[:plans] = known.plans.steps
        store.arrivals[:plans] = known.plans.arrivals
        store.placed[:plans] = known.plans.placed
        store.closed[:scenarios] = known.closed
        store.aimed[:scenarios] = known.aimed
        store.variables[:] = store.surpluses[:] = 0.0
        master_lp.restart(self._tableau, store, self._costing, plans, scenarios)

    def _duals(self) -> Duals:
        costing = self._costing
        store = self._store
        # A binding scenario's entry is minus its dual.
        duals = np.maximum(-store.surpluses[FIRST_KNOWN : FIRST_KNOWN + store.used[SCENARIOS]], 0.0)
        if scaled_total := float(duals.sum()):
            total = scaled_total * costing.value_scale / costing.worst_scale
            # A bound needs the duals to sum to the worst weight exactly; only a cap allows more.
            total = costing.worst_weight if costing.cap == np.inf else max(total, costing.worst_weight)
            duals *= total / scaled_total
        else:
            total = 0.0
        by_cell = np.zeros(len(costing.cell_weights))
        moved = self.aims.nothing_moved()
        master_lp.add_up_duals(duals, store.closed, store.aimed, by_cell, moved)
        deviation = max(-store.surpluses[DEVIATIONS_ROW], 0.0) / (costing.most_deviations + 1)
        return Duals(by_cell, moved, total, deviation * costing.value_scale)


def _in_use(distance: Floats, spares: int, most: int) -> Ints:
    """The indexes whose distance from use is negative, and then the closest."""
    return np.argsort(distance, kind="stable")[: min(np.count_nonzero(distance < 0) + spares, most)]
