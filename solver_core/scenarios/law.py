"""How likely each scenario is: one chance per cell that the next order arrives there."""

import math
from collections.abc import Callable

import numpy as np

from solver_core.compiled import Floats, Ints, kernel
from solver_core.scenarios.lattice import Cells, Lattice

# These take at most a few tenths of a second.
_ALWAYS_SAMPLED = 10_000


class Law:
    """`lead_time.probabilities` if given, else the paper's law: all scenarios equally likely."""

    def __init__(self, lattice: Lattice) -> None:
        self._cells = cells = lattice.cells
        weights = lattice.instance.lead_time.weights()
        self._chance = _given_chance(cells, weights) if weights else _uniform_chance(cells)
        self.close_probability = _close_probability(cells, self._chance)

    def mean_and_std(self, cell_costs: Floats) -> tuple[float, float]:
        mean, variance = _moments(self._cells, self._chance, cell_costs)
        return mean, math.sqrt(variance)

    def sample(self, cell_costs: Floats, samples: int, seed: int, has_time: Callable[[], bool]) -> Floats:
        """The stock cost in sampled scenarios. The scenarios depend on the seed, not on the plan."""
        cells, random = self._cells, np.random.default_rng(seed)
        steps = int(cells.arrived[-1] + cells.period[-1] - cells.period[0])
        costs, done = np.empty(samples), 0
        for part in np.array_split(costs, math.ceil(samples * steps / 100_000)):
            draws = random.random((steps, len(part)))
            _walk(cells.after_close, cells.after_arrival, self._chance, cell_costs, draws, part)
            done += len(part)
            if done >= _ALWAYS_SAMPLED and not has_time():
                break
        return costs[:done]


def _given_chance(cells: Cells, weights: dict[int, float]) -> Floats:
    """Each order keeps exactly the given law and none overtakes.

    With p the law and F its running sum, order k+1 arrives with chance p[k+1](t) / (F[k](t) - F[k+1](t-1)).
    For one common law that is p(l) / (p(l) + p(l+1)), and for the first order p(l) / P(lead time >= l).
    """
    law = np.zeros(max(weights) + 2)
    law[list(weights)] = list(weights.values())
    receives = cells.after_arrival >= 0
    lead = np.where(receives, cells.period - cells.arrived - 1, 0)
    waiting = np.where(cells.arrived == 0, np.cumsum(law[::-1])[::-1][lead], law[lead] + law[lead + 1])
    chance = np.divide(law[lead], waiting, out=np.zeros(len(lead)), where=receives & (waiting > 0))
    return np.where(receives & (cells.after_close < 0), 1.0, chance)


@kernel
def _uniform_chance(cells: Cells) -> Floats:
    """The share of paths that take each arrival. Counted in logarithms: 104 periods have 1e53 paths."""
    count = len(cells.period)
    chance, log_paths = np.empty(count), np.empty(count + 1)
    chance[count - 1], log_paths[count - 1], log_paths[count] = 0.0, 0.0, -np.inf
    for cell in range(count - 2, -1, -1):
        closing, arriving = log_paths[cells.after_close[cell]], log_paths[cells.after_arrival[cell]]
        log_paths[cell] = max(closing, arriving) + math.log1p(math.exp(-abs(closing - arriving)))
        chance[cell] = math.exp(arriving - log_paths[cell])
    return chance


@kernel
def _close_probability(cells: Cells, chance: Floats) -> Floats:
    reached = np.empty(len(chance) + 1)
    reached[:] = 0.0
    reached[0] = 1.0
    for cell in range(len(chance)):
        reached[cells.after_arrival[cell]] += reached[cell] * chance[cell]
        reached[cell] *= 1 - chance[cell]
        reached[cells.after_close[cell]] += reached[cell]
    return reached[:-1]


@kernel
def _moments(cells: Cells, chance: Floats, cell_costs: Floats) -> tuple[float, float]:
    count = len(chance)
    mean, variance = np.empty(count), np.empty(count)
    mean[-1] = variance[-1] = 0.0
    for cell in range(count - 2, -1, -1):
        closed, received, share = cells.after_close[cell], cells.after_arrival[cell], chance[cell]
        closing = cell_costs[cell] + mean[closed]
        mean[cell] = share * mean[received] + (1 - share) * closing
        between = share * (1 - share) * (mean[received] - closing) ** 2
        variance[cell] = share * variance[received] + (1 - share) * variance[closed] + between
    return float(mean[0]), float(variance[0])


@kernel
def _walk(
    after_close: Ints, after_arrival: Ints, chance: Floats, cell_costs: Floats, draws: Floats, costs: Floats
) -> None:
    """Every path has the same number of moves, so all samples step together."""
    at = np.empty(len(costs), np.int64)
    at[:], costs[:] = 0, 0.0
    for step in range(len(draws)):
        for sample in range(len(costs)):
            cell = at[sample]
            arrives = draws[step, sample] < chance[cell]
            costs[sample] += cell_costs[cell] * (1 - arrives)
            at[sample] = after_close[cell] + arrives * (after_arrival[cell] - after_close[cell])
