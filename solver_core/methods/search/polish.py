import numpy as np
from solver_core.methods.dp.one_pass import plan_dp
from solver_core.methods.dp.plan_dp import Region
from solver_core.methods.dp.sweeps import ON, OFF, FREE
from solver_core.methods.search.master import Known, Prices
from solver_core.methods.objective import scenario_weights
from solver_core.methods.search.relaxation import Relaxation, Estimate, STATS
from solver_core.scenarios.graph import best_scenario


class Polisher:
    def __init__(self, incumbent, master, clock):
        self.incumbent, self.master = incumbent, master
        objective = incumbent.objective
        self.dp = plan_dp(objective.with_best_scenario(objective.lattice.nominal), incumbent, clock)
        self.everything = self.dp.everything()
        self.tried = set()

    def best_arrivals(self, totals):
        o = self.incumbent.objective
        return best_scenario(o.lattice, o.best_set.graph, o.lattice.cell_costs(totals)).arrivals

    def first_plans(self):
        inc = self.incumbent
        o = inc.objective
        arrivals = self.best_arrivals(inc.totals)
        known = Known(inc.steps[None], arrivals[None], np.empty((0, len(o.lattice.need)), np.int64))
        self.estimate = Estimate(
            0.0,
            Prices(o.worst_weight * scenario_weights(o.lattice, o.lattice.nominal), o.worst_weight),
            known,
        )
        r = Relaxation(o.with_best_scenario(arrivals), self.dp, self.master)
        m = self.master
        e, solved = r.tighten(
            self.everything, self.estimate, inc.value, lambda b: m.value - b < 1e-3 * m.value
        )
        if solved:
            mix = m.mix()
            mix = mix._replace(arrivals=np.tile(arrivals, (len(mix.shares), 1)))
            inc.offer(mix.mean_steps())
            self.round(self.everything, e, mix)
        if o.best_weight:
            known = Known(inc.steps[None], self.best_arrivals(inc.totals)[None], e.known.closed)
            self.estimate = Estimate(0.0, e.prices, known)
        else:
            self.estimate = e

    def round(self, region, estimate, mix):
        placed = mix.shares @ (mix.steps[:, 1:] > mix.steps[:, :-1])
        arrivals = mix.arrivals[mix.shares.argmax()]
        for level in (0.5, 0.2):
            self.polish(placed > level, arrivals, estimate)

    def polish(self, placed, arrivals, estimate):
        inc, m = self.incumbent, self.master
        o = inc.objective
        key = (placed.tobytes(), arrivals[placed].tobytes() if o.best_weight else b"")
        if key in self.tried:
            return
        self.tried.add(key)
        STATS["polish"] += 1
        region = self.everything._replace(setups=np.where(placed & inc.grid.is_open, ON, OFF))
        r = Relaxation(o.with_best_scenario(arrivals), self.dp, m)
        e, solved = r.tighten(
            region,
            estimate._replace(bound=0.0),
            inc.cutoff,
            lambda b: not m.breaks_cap and m.value - b < max(0.1 * inc.gap, 1e-10) * m.value,
        )
        if solved and m.value < inc.value:
            before = inc.value
            inc.offer(m.mix().mean_steps())
            if inc.value < before and o.best_weight:
                self.polish(inc.quantities > 0, self.best_arrivals(inc.totals), e)
