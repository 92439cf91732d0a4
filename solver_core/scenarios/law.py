"""How likely each scenario is: one chance per cell that the next order arrives there."""

import math
from collections.abc import Callable

import numpy as np

from solver_core.compiled import Floats, Ints, kernel
from solver_core.scenarios.lattice import NO_MOVE, Cells, Lattice

# This many samples are drawn whatever the time: they take at most a few tenths of a second.
_ALWAYS_SAMPLED = 10_000
# Random numbers are drawn this many at a time.
_DRAWS = 100_000


class Law:
    """The scenarios as a Markov chain on the lattice.

    It follows `lead_time.probabilities` if given, else the paper's law: all scenarios equally likely.
    `close_probability` is, by cell, the chance that its period closes there.
    """

    def __init__(self, lattice: Lattice) -> None:
        cells = lattice.cells
        self._cells = cells
        weights = lattice.instance.lead_time.weights()
        self._chance = _given_chance(cells, weights) if weights else _uniform_chance(cells)
        self.close_probability = _close_probability(cells, self._chance)

    def mean_and_std(self, cell_costs: Floats) -> tuple[float, float]:
        """The exact mean and standard deviation of the stock cost, given the cost of closing each cell."""
        mean, variance = _moments(self._cells, self._chance, cell_costs)
        return mean, math.sqrt(variance)

    def sample(self, cell_costs: Floats, samples: int, seed: int, has_time: Callable[[], bool]) -> Floats:
        """The stock cost in sampled scenarios. The scenarios depend on the seed, not on the plan."""
        cells = self._cells
        random = np.random.default_rng(seed)
        moves = int(cells.arrived[-1] + cells.period[-1] - cells.period[0])
        costs = np.empty(samples)
        done = 0
        for part in np.array_split(costs, math.ceil(samples * moves / _DRAWS)):
            draws = random.random((moves, len(part)))
            _walk(cells.after_close, cells.after_arrival, self._chance, cell_costs, draws, part)
            done += len(part)
            if done >= _ALWAYS_SAMPLED and not has_time():
                break
        return costs[:done]


def _given_chance(cells: Cells, weights: dict[int, float]) -> Floats:
    """By cell: the chance that the next order arrives there, given `weights` by lead time.

    Each order keeps exactly that law and none overtakes. With p the law and F its running sum, order k+1
    arrives with chance p[k+1](t) / (F[k](t) - F[k+1](t-1)). For one common law that is
    p(l) / (p(l) + p(l+1)), and for the first order p(l) / P(lead time >= l).
    """
    law = np.zeros(max(weights) + 2)
    law[list(weights)] = list(weights.values())
    receives = cells.after_arrival != NO_MOVE
    lead = np.where(receives, cells.period - cells.arrived - 1, 0)
    waiting = np.where(cells.arrived == 0, np.cumsum(law[::-1])[::-1][lead], law[lead] + law[lead + 1])
    chance = np.divide(law[lead], waiting, out=np.zeros(len(lead)), where=receives & (waiting > 0))
    return np.where(receives & (cells.after_close == NO_MOVE), 1.0, chance)


@kernel
def _uniform_chance(cells: Cells) -> Floats:
    """The share of paths that take each arrival. Counted in logarithms: 104 periods have 1e53 paths."""
    count = len(cells.period)
    chance = np.empty(count)
    log_paths = np.empty(count + 1)
    chance[count - 1] = 0.0
    log_paths[count - 1] = 0.0
    log_paths[NO_MOVE] = -np.inf
    for cell in range(count - 2, -1, -1):
        closing = log_paths[cells.after_close[cell]]
        arriving = log_paths[cells.after_arrival[cell]]
        log_paths[cell] = max(closing, arriving) + math.log1p(math.exp(-abs(closing - arriving)))
        chance[cell] = math.exp(arriving - log_paths[cell])
    return chance


@kernel
def _close_probability(cells: Cells, chance: Floats) -> Floats:
    """By cell: the chance that its period closes there, by one forward pass."""
    # A cell's entry is first the chance of reaching it, and then of closing it.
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
    """The mean and the variance of the stock cost, by one backward pass over those from each cell on."""
    count = len(chance)
    mean = np.empty(count)
    variance = np.empty(count)
    mean[-1] = 0.0
    variance[-1] = 0.0
    for cell in range(count - 2, -1, -1):
        closed = cells.after_close[cell]
        received = cells.after_arrival[cell]
        share = chance[cell]
        closing = cell_costs[cell] + mean[closed]
        mean[cell] = share * mean[received] + (1 - share) * closing
        between = share * (1 - share) * (mean[received] - closing) ** 2
        variance[cell] = share * variance[received] + (1 - share) * variance[closed] + between
    return float(mean[0]), float(variance[0])


@kernel
def _walk(
    after_close: Ints, after_arrival: Ints, chance: Floats, cell_costs: Floats, draws: Floats, costs: Floats
) -> None:
    """Random paths through the lattice, whose stock costs go into `costs`.

    `draws` are uniform numbers by move and sample. Every path has the same number of moves.
    """
    at = np.empty(len(costs), np.int64)
    at[:] = 0
    costs[:] = 0.0
    for move in range(len(draws)):
        for sample in range(len(costs)):
            cell = at[sample]
            arrives = draws[move, sample] < chance[cell]
            costs[sample] += cell_costs[cell] * (1 - arrives)
            at[sample] = after_close[cell] + arrives * (after_arrival[cell] - after_close[cell])
