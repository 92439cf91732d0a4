"""The master problem: which mix of known plans is cheapest, and what each scenario is worth against it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from solver_core.compiled import Flags, Floats, Ints
from solver_core.methods.clock import Clock
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.dp.sweeps import ON
from solver_core.methods.incumbent import Incumbent
from solver_core.methods.objective import Objective
from solver_core.methods.search import mixing
from solver_core.methods.search.mixing import BUSY, CROWDED, EXCESS, FIXED, SOLVED, SPEND, Book, Costing
from solver_core.methods.search.simplex import TOLERANCE, empty_tableau

_FIRST_PENALTY, _LAST_PENALTY = 10.0, 1e10
# Plans and scenarios that are not in use, but are the closest to it, are kept for the next master.
_SPARES = 10
# A plan that comes back more often than this improves the mix only by rounding, and would do so for ever.
_MOST_ENTRIES = 8
_MOST_CELL_COSTS = 4_000_000


class Prices(NamedTuple):
    """Weights on some worst-case scenarios, summed by cell and in all, and a price on the best case's budget.

    Any such prices give a bound.
    """

    by_cell: Floats
    total: float
    spend: float = 0.0

    def towards(self, other: "Prices", share: float) -> "Prices":
        rest = 1 - share
        return Prices(
            rest * self.by_cell + share * other.by_cell,
            rest * self.total + share * other.total,
            rest * self.spend + share * other.spend,
        )


class Known(NamedTuple):
    """Plans, each with its best-case arrivals, and worst-case scenarios as the cells that they close."""

    steps: Floats
    arrivals: Ints
    closed: Ints

    def only(self, plans: Flags) -> "Known":
        return Known(self.steps[plans], self.arrivals[plans], self.closed)


class Mix(NamedTuple):
    shares: Floats
    steps: Floats
    arrivals: Ints

    def placed(self) -> Floats:
        """The share of the mix that orders in each period."""
        return self.shares @ (self.steps[:, 1:] > self.steps[:, :-1])

    def mean_steps(self) -> Floats:
        # Measured from one plan, so that a total on which all agree stays exact.
        return np.asarray(self.steps[0] + self.shares @ (self.steps - self.steps[0]))


class Master:
    """One is enough for a solve, since `start` empties it."""

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        self._incumbent, self._clock = incumbent, clock
        lattice = incumbent.objective.lattice
        orders, cells = lattice.orders, len(lattice.cells.period)
        room = min(100 + 3 * orders, 600, max(_MOST_CELL_COSTS // cells, 40))
        self._tableau = empty_tableau(FIXED + room, FIXED + room)
        self._book = Book(
            np.empty((room, orders + 1)),
            np.empty((room, orders), np.int64),
            np.empty((room, cells)),
            np.empty(room),
            np.empty((room + 1, len(lattice.need)), np.int64),
            np.zeros(2, np.int64),
            *np.zeros((3, FIXED + room)),
        )
        self._room = room
        self.effort = 0  # of all the rounds that it has taken part in, in rows of the DP

    def start(self, objective: Objective, dp: PlanDP, setups: Ints, known: Known) -> None:
        lattice, score = objective.lattice, self._incumbent.score
        self._graph = objective.worst_set.graph
        self._entries: Counter[bytes] = Counter()
        self._costing = Costing(
            lattice.cells,
            self._incumbent.grid.step,
            lattice.setup_cost,
            lattice.unit_cost,
            (setups == ON).astype(np.int64),
            objective.cell_weights,
            objective.best_weight,
            objective.worst_weight,
            objective.cap,
            dp.layout.spend,
            dp.budget,
            penalty=_FIRST_PENALTY,
            value_scale=score.value or 1.0,
            worst_scale=score.worst or 1.0,
        )
        self._load(known)

    def _load(self, known: Known) -> None:
        book, plans, scenarios = self._book, len(known.steps), len(known.closed)
        book.steps[:plans], book.arrivals[:plans], book.closed[:scenarios] = known
        book.variables[:] = book.surpluses[:] = 0.0
        mixing.restart(self._tableau, book, self._costing, plans, scenarios)

    def add(self, steps: Floats, arrivals: Ints) -> bool:
        """Enters a plan, and tells whether it can improve the mix."""
        book = self._book
        if book.used[0] == self._room:
            self.refresh()
            self.solve(np.inf)
        book.steps[book.used[0]], book.arrivals[book.used[0]] = steps, arrivals
        key = steps.tobytes() + (arrivals.tobytes() if self._costing.best_weight else b"")
        self._entries[key] += 1
        improves = mixing.enter_plan(self._tableau, book, self._costing) < -TOLERANCE
        return improves and self._entries[key] <= _MOST_ENTRIES

    def solve(self, tolerance: float = 0.0) -> Prices | None:
        """The prices that are best against the known plans, or None if rounding keeps it from finding any.

        The mix's worst cost may be up to `tolerance` above what the master believes.
        """
        costing, weights = self._costing, np.empty(self._book.cell_costs.shape[1])
        for _ in range(4):
            ending = BUSY
            while ending == BUSY:
                self._clock.check()
                ending, total = mixing.settle(
                    self._tableau, self._book, costing, self._graph, tolerance, weights
                )
            if ending == SOLVED:
                break
            self._load(self.known() if ending == CROWDED else self.known(spares=self._room))
        else:
            return None
        # A bound needs the prices to sum to the worst weight exactly; only a cap allows more.
        wanted = costing.worst_weight if costing.cap == np.inf else max(total, costing.worst_weight)
        spend = max(-self._book.surpluses[SPEND], 0.0) * costing.value_scale / (costing.budget + 1)
        return Prices(weights * (wanted / total), wanted, spend) if total else Prices(weights, 0.0, spend)

    @property
    def value(self) -> float:
        return float(self._tableau.values[0, 0]) * self._costing.value_scale

    @property
    def breaks_cap(self) -> bool:
        return bool(self._book.variables[EXCESS] > 10 * TOLERANCE)

    def raise_penalty(self) -> bool:
        """Makes breaking the cap dearer, unless it is as dear as floats allow."""
        if self._costing.penalty >= _LAST_PENALTY:
            return False
        self._costing = self._costing._replace(penalty=self._costing.penalty * 30)
        self.refresh()
        return True

    def refresh(self) -> None:
        """Drops what is not in use, and the rounding errors that have built up."""
        self._load(self.known())

    def known(self, spares: int = _SPARES) -> Known:
        book, most = self._book, self._room * 3 // 4
        plans = _in_use(-book.variables[FIXED : FIXED + book.used[0]], spares, most)
        scenarios = _in_use(book.surpluses[FIXED : FIXED + book.used[1]], spares, most)
        return Known(book.steps[plans], book.arrivals[plans], book.closed[scenarios])

    def mix(self) -> Mix:
        book = self._book
        shares = book.variables[FIXED : FIXED + book.used[0]]
        used = np.flatnonzero(shares > 10 * TOLERANCE)
        return Mix(shares[used] / shares[used].sum(), book.steps[used], book.arrivals[used])


def _in_use(distance: Floats, spares: int, most: int) -> Ints:
    return np.argsort(distance, kind="stable")[: min(np.count_nonzero(distance < 0) + spares, most)]
