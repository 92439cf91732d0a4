"""The charts that compare a study's plans."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import NDArray

from service.report.candidates import Candidate
from service.report.canvas import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED, number_axis
from service.report.words import money
from solver_core.problem.results import Distribution

_MARKS = {
    "Nominal": ("X", INK),
    "Safety lead time": ("P", GREY),
    "Expected": ("^", PURPLE),
    "Min-max": ("D", GREEN),
    "Min-min": ("s", ORANGE),
    "R* and frontier": ("o", BLUE),
}
_FAMILIES = {"expected": "Expected", "min_max": "Min-max", "min_min": "Min-min", "r_star": "R* and frontier"}
_BINS = 90


def front(axes: Axes, plans: list[Candidate], picks: dict[str, Candidate]) -> None:
    edge = sorted(_place(plan) for plan in plans if plan.pareto)
    axes.plot(*zip(*edge, strict=True), "--", color=BLUE, linewidth=1, label="Pareto front")
    for family, (marker, colour) in _MARKS.items():
        if places := [_place(plan) for plan in plans if _family(plan) == family]:
            axes.plot(
                *zip(*places, strict=True), marker, color=colour, markersize=7, alpha=0.85, label=family
            )
    picked = [_place(plan) for plan in picks.values()]
    axes.plot(*zip(*picked, strict=True), "o", markersize=15, fillstyle="none", color=RED, label="A pick")
    worst = [plan.first.distribution.max for plan in plans]
    if stretched := 0 < 20 * min(worst) < max(worst):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.margins(0.12, 0.1)
    axes.grid()
    number_axis(axes.xaxis, "Best-case cost (further left is better)")
    number_axis(axes.yaxis, f"Worst-case cost (lower is better{'; log scale' if stretched else ''})")
    _number_marks(axes, plans, picks)


def _place(plan: Candidate) -> tuple[float, float]:
    return plan.first.distribution.min, plan.first.distribution.max


def _family(plan: Candidate) -> str:
    return _FAMILIES.get(
        plan.first.criterion, "Safety lead time" if plan.first.safety_lead_time else "Nominal"
    )


def _number_marks(axes: Axes, plans: list[Candidate], picks: dict[str, Candidate]) -> None:
    """Picks first, then the front. A label takes the first free corner, or is left out."""
    axes.autoscale_view()
    # Roughly in points: the axes get their exact size only when the figure is saved.
    to_points = (axes.transScale + axes.transLimits).transform
    spots = {plan.number: to_points(_place(plan)) * (570, 270) for plan in plans}
    taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in spots.values()]
    for plan in sorted(plans, key=lambda plan: (plan not in picks.values(), not plan.pareto)):
        names = ", ".join(name.lower() for name, pick in picks.items() if pick.number == plan.number)
        text = f"{plan.number} {names}".strip()
        (x, y), width, gap = spots[plan.number], 6 * len(text), 8 if names else 4
        corners = [(gap, gap), (gap, -gap - 9), (-gap - width, gap), (-gap - width, -gap - 9)]
        boxes = {(dx, dy): (x + dx, y + dy, x + dx + width, y + dy + 9) for dx, dy in corners}
        free = [at for at, box in boxes.items() if 0 < box[0] < 570 - width and not _overlaps(box, taken)]
        for corner in (free or corners[: bool(names)])[:1]:
            taken.append(boxes[corner])
            weight = "bold" if names else "normal"
            axes.annotate(text, _place(plan), corner, textcoords="offset points", weight=weight, va="bottom")


def _overlaps(box: tuple[float, ...], others: list[tuple[float, float, float, float]]) -> bool:
    left, low, right, high = box
    return any(
        left < other[2] and other[0] < right and low < other[3] and other[1] < high for other in others
    )


def common_scale(plans: list[Candidate]) -> NDArray[np.float64]:
    """Bin edges for all plans. One disastrous plan must not squeeze the others into a line."""
    low = min(plan.first.distribution.min for plan in plans)
    worst = sorted(plan.first.distribution.max for plan in plans)
    high = min(worst[-1], max(low + 10 * (worst[0] - low), 2 * worst[0])) or worst[-1]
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
    budgets = np.array([plan.first.cost_budget for plan in plans], dtype=float)
    if not np.isnan(budgets).all():
        axes.vlines(budgets, rows, rows + 0.8, color=RED, linewidth=2, label="Cost budget")
    axes.set_yticks(rows + 0.3, [f"{plan.number}  {plan.first.label}" for plan in plans])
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
