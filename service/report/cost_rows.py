"""The chart of a study's histograms: one row a plan, all on one cost scale."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from service.report.candidates import Candidate
from service.report.canvas import BLUE, INK, PALE, RED, number_axis
from service.report.words import money
from solver_core.problem.results import Distribution

_BINS = 90


def common_scale(plans: list[Candidate]) -> NDArray[np.float64]:
    """Bin edges for all plans. One disastrous plan must not squeeze the others into a line."""
    low = min(plan.first.distribution.min for plan in plans)
    worst = sorted(plan.first.distribution.max for plan in plans)
    high = min(worst[-1], max(low + 5 * (worst[0] - low), 1.25 * worst[0])) or worst[-1]
    return np.linspace(low, max(high, low * 1.001) or 1, _BINS + 1)


def histograms(axes: Axes, plans: list[Candidate], edges: NDArray[np.float64]) -> None:
    rows = -np.arange(len(plans))
    for row, plan in zip(rows, plans, strict=True):
        spread = plan.first.distribution
        counts = _counts(spread, edges)
        heights = row + 0.8 * counts / (counts.max() or 1)
        axes.stairs(heights, edges, baseline=row, fill=True, color=PALE)
        if spread.max > edges[-1] * (1 + 1e-9):
            axes.text(edges[-1], row + 0.2, f"up to {money(spread.max)} →", ha="right", size=8)
    spreads = [plan.first.distribution for plan in plans]
    ends = [spread.min for spread in spreads], [spread.max for spread in spreads]
    axes.hlines(rows, *ends, color=BLUE, linewidth=1, label="Best to worst case")
    axes.plot([spread.mean for spread in spreads], rows, "o", color=BLUE, markersize=4, label="Average")
    likely = [spread.quantiles["0.9"] for spread in spreads]
    axes.vlines(likely, rows, rows + 0.8, color=INK, label="9 in 10 cost at most")
    cost_budgets = np.array([plan.first.cost_budget for plan in plans], dtype=float)
    if not np.isnan(cost_budgets).all():
        axes.vlines(cost_budgets, rows, rows + 0.8, color=RED, linewidth=2, label="Cost budget")
    axes.set_yticks(rows + 0.3, [f"{plan.first.label}  (plan {plan.number})" for plan in plans])
    axes.tick_params(axis="y", length=0)
    margin = 0.01 * (edges[-1] - edges[0])
    axes.set(xlim=(edges[0] - margin, edges[-1] + margin), ylim=(rows[-1] - 0.3, 1))
    axes.grid(axis="x")
    number_axis(axes.xaxis, "Total cost")


def _counts(spread: Distribution, edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """A plan's own histogram on the common bins, each of its bins taken as evenly filled."""
    if spread.max - spread.min <= 1e-9 * spread.max:
        return np.histogram([spread.mean], edges)[0].astype(float)
    below = np.cumsum([0, *spread.histogram.counts])
    return np.asarray(np.diff(np.interp(edges, spread.histogram.edges, below)), dtype=float)
