"""The chart of each plan's best case against its worst case."""

from functools import partial
from math import dist

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from service.report.candidates import Candidate, found_by
from service.report.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Panel, number_axis
from solver_core.problem.criteria import CRITERIA

_MARKS = {
    "nominal": ("X", INK, CRITERIA["nominal"].label),
    "padded": ("P", GREY, "safety lead time"),
    "textbook": ("*", RED, "textbook safety stock"),
    "expected": ("^", PURPLE, CRITERIA["expected"].label),
    "min_max": ("D", GREEN, CRITERIA["min_max"].label),
    "min_min": ("s", ORANGE, CRITERIA["min_min"].label),
    "r_star": ("o", BLUE, f"{CRITERIA['r_star'].label} and frontier"),
}
# In points, roughly: the axes get their exact size only when the figure is saved.
_WIDTH = 570
_NEAR_HEIGHT = 250
_FAR_HEIGHT = 85
_NUMBER_OFFSETS = ((6, 0), (-6, 0), (4, 8), (-4, -8), (4, -8), (-4, 8))
_PICK_OFFSETS = tuple((dx, dy) for dy in (-12, 14, -32, 32) for dx in (30, -30))
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}

Spot = tuple[float, float]
Box = tuple[float, float, float, float]


def panels(plans: list[Candidate], picks: dict[str, Candidate]) -> list[Panel]:
    """Plans far above the front get a panel of their own, or they would flatten it to a line."""
    worst = [_place(plan)[1] for plan in plans if plan.pareto or plan in picks.values()]
    ceiling = max(2 * max(worst) - min(worst), 1.2 * min(worst))
    far = [plan for plan in plans if _place(plan)[1] > ceiling]
    near = [plan for plan in plans if _place(plan)[1] <= ceiling]
    bests = [_place(plan)[0] for plan in plans]
    margin = 0.08 * (max(bests) - min(bests)) or 0.05 * max(bests) or 1
    span = min(bests) - margin, max(bests) + margin
    lower: Panel = partial(_near, plans=near, picks=picks, span=span), 4.2
    return [(partial(_far, plans=far, span=span), 1.4), lower] if far else [lower]


def _near(axes: Axes, plans: list[Candidate], picks: dict[str, Candidate], span: tuple[float, float]) -> None:
    edge = sorted(_place(plan) for plan in plans if plan.pareto)
    axes.plot(*zip(*edge, strict=True), "--", color=BLUE, linewidth=1, label="Pareto front")
    picked = [_place(plan) for plan in picks.values()]
    axes.plot(*zip(*picked, strict=True), "o", markersize=15, fillstyle="none", color=RED, label="A pick")
    _marks(axes, plans, span, "Worst-case cost (lower is better)")
    _number_marks(axes, plans, picks, _NEAR_HEIGHT)


def _far(axes: Axes, plans: list[Candidate], span: tuple[float, float]) -> None:
    _marks(axes, plans, span, "Far riskier\n(other scale)")
    axes.set_facecolor("#faf4ef")
    axes.set_ymargin(0.22)
    if axes.get_yscale() == "linear":
        axes.locator_params("y", nbins=3)
    _number_marks(axes, plans, {}, _FAR_HEIGHT)


def _marks(axes: Axes, plans: list[Candidate], span: tuple[float, float], title: str) -> None:
    for family, (marker, colour, label) in _MARKS.items():
        if places := [_place(plan) for plan in plans if _family(plan) == family]:
            axes.plot(*zip(*places, strict=True), marker, color=colour, markersize=7, alpha=0.85, label=label)
    worst = [_place(plan)[1] for plan in plans]
    if 0 < 30 * min(worst) < max(worst):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set(xlim=span, ymargin=0.1)
    axes.grid()
    number_axis(axes.xaxis, "Best-case cost (further left is better)")
    number_axis(axes.yaxis, title)


def _place(plan: Candidate) -> tuple[float, float]:
    return plan.first.distribution.min, plan.first.distribution.max


def _family(plan: Candidate) -> str:
    if plan.first.safety_lead_time:
        return "padded"
    if plan.first.textbook_safety_stock:
        return "textbook"
    criterion = found_by(plan.first)
    # The end of the frontier is drawn like the steps that lead to it.
    return "r_star" if criterion == "hurwicz" else criterion


def _number_marks(axes: Axes, plans: list[Candidate], picks: dict[str, Candidate], height: float) -> None:
    """Picks first, then the front. A number that could be taken for another mark's is left out."""
    axes.autoscale_view()
    to_shares = (axes.transScale + axes.transLimits).transform
    spots = {plan.number: tuple(to_shares(_place(plan)) * (_WIDTH, height)) for plan in plans}
    room = _Room(list(spots.values()), height)
    for plan in sorted(plans, key=lambda plan: (plan not in picks.values(), not plan.pareto)):
        names = ", ".join(name.lower() for name, pick in picks.items() if pick.number == plan.number)
        text = f"{plan.number} {names}".strip()
        if offset := room.take(spots[plan.number], 6 * len(text), is_pick=bool(names)):
            line = {"arrowstyle": "-", "color": RED, "shrinkB": 7, "relpos": (offset[0] < 0, 0.5)}
            axes.annotate(
                text,
                _place(plan),
                offset,
                textcoords="offset points",
                ha="left" if offset[0] > 0 else "right",
                va="center",
                weight="bold" if names else "normal",
                bbox=_BACKING,
                arrowprops=line if names else None,
            )


class _Room:
    """The space that is left for labels in a panel."""

    def __init__(self, marks: list[Spot], height: float) -> None:
        self._marks = marks
        self._height = height
        self._taken: list[Box] = [(x - 3, y - 3, x + 3, y + 3) for x, y in marks]

    def take(self, mark: Spot, width: float, is_pick: bool) -> Spot | None:
        """The first free offset from the mark. A pick always gets one, since a line ties it to its label."""
        boxes = {}
        for dx, dy in _PICK_OFFSETS if is_pick else _NUMBER_OFFSETS:
            x = mark[0] + dx
            y = mark[1] + dy
            left = x if dx > 0 else x - width
            is_clear = is_pick or min(self._marks, key=partial(dist, (x, y))) == mark
            if is_clear and 0 < left < _WIDTH - width and 4 < y < self._height - 4:
                boxes[dx, dy] = left - 5 * is_pick, y - 4.5, left + width + 5 * is_pick, y + 4.5
        free = [offset for offset, box in boxes.items() if not any(_overlap(box, b) for b in self._taken)]
        offset = next(iter(free or (boxes if is_pick else ())), None)
        if offset:
            self._taken.append(boxes[offset])
        return offset


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
