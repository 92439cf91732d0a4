"""The restricted master: which mix of known plans is cheapest, and what each scenario is worth against it."""

from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.methods.dp.passes import Column, Region
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search import master_lp
from solver_core.methods.search.aims import Aims, Latenesses
from solver_core.methods.search.duals import Relaxed
from solver_core.methods.search.master_lp import (
    ENTRIES,
    FIRST_KNOWN,
    PLANS,
    SCENARIOS,
    Costing,
    Ending,
    MasterLP,
    Store,
)
from solver_core.methods.search.simplex import TOLERANCE, empty_tableau
from solver_core.methods.shared.choices import NO_ORDER
from solver_core.methods.shared.clock import Clock
from solver_core.methods.shared.incumbent import Incumbent

# The price of breaking the cap, in the master's scaled costs.
_FIRST_PENALTY = 10.0
_PENALTY_GROWTH = 30.0
# Plans and scenarios that are not in use, but are the closest to it, are kept for the next master.
_SPARES = 10
_CHECKSUMS = 2_000
_MOST_CELL_COSTS = 4_000_000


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
        self.clock = clock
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
            entered=np.empty(_CHECKSUMS),
            used=np.zeros(3, np.int64),
            variables=np.zeros(FIRST_KNOWN + room),
            surpluses=np.zeros(FIRST_KNOWN + room),
            coefficients=np.zeros(FIRST_KNOWN + room),
        )
        self.effort = 0  # of all the rounds that it has taken part in, in rows of the DP

    def start(self, objective: Relaxed, dp: PlanDP, region: Region, known: Known) -> None:
        """Sets up the master of a region, whose plans `dp` will price. The `known` plans must lie in it."""
        incumbent = self._incumbent
        costing = Costing(
            cells=incumbent.objective.lattice.cells,
            aims=self.aims,
            stock_cost=dp.layout.stock_cost,
            terms=dp.layout.terms,
            first_choice=region.first_choice,
            last_choice=region.last_choice,
            objective=objective,
            deviations=dp.layout.deviations,
            penalty=_FIRST_PENALTY,
            value_scale=incumbent.score.value or 1.0,
            worst_scale=incumbent.score.worst or 1.0,
        )
        self.lp = MasterLP(self._tableau, self._store, costing, incumbent.objective.worst_set.graph)
        self._store.used[ENTRIES] = 0
        self._load(known)

    @property
    def value(self) -> float:
        """The mix's objective."""
        return master_lp.master_value(self._tableau, self.lp.costing)

    def make_room(self) -> None:
        """For one more plan, which the DP writes straight into the store."""
        if self._store.used[PLANS] == self._room:
            self.rebuild(Ending.CROWDED)

    def rebuild(self, reason: Ending) -> None:
        """Drops the rounding errors that have built up, and what is not in use."""
        if reason == Ending.HELD_BACK:
            costing = self.lp.costing
            self.lp = self.lp._replace(costing=costing._replace(penalty=costing.penalty * _PENALTY_GROWTH))
        # After a failed solve, there is no telling what is in use.
        self._load(self.known(spares=self._room if reason == Ending.STUCK else _SPARES))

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
        master_lp.restart(self._tableau, store, self.lp.costing, plans, scenarios)


def _in_use(distance: Floats, spares: int, most: int) -> Ints:
    """The indexes whose distance from use is negative, and then the closest."""
    return np.argsort(distance, kind="stable")[: min(np.count_nonzero(distance < 0) + spares, most)]
