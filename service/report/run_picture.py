"""An item's stock over time as a picture the size of a word, in a few hundred bytes."""

from collections.abc import Sequence
from math import ceil

from markupsafe import Markup

from solver_core.runs.actions import ItemReview

_WIDTH = 240
_HEIGHT = 60
_MARGIN = 4
_MOST_POINTS = 60


def stock_picture(item: ItemReview) -> Markup:
    """The mean stock from today as a line, its likely range as a band, and any backlog in red."""
    mean, low, high = (_thinned([item.on_hand, *series]) for series in item.outlook)
    top = max(*high, *mean, 0)
    bottom = min(*low, *mean, 0)
    scale = (_HEIGHT - 2 * _MARGIN) / (top - bottom or 1)
    step = _WIDTH / (len(mean) - 1)

    def height(stock: float) -> int:
        return round(_HEIGHT - _MARGIN - (stock - bottom) * scale)

    def points(series: Sequence[float]) -> list[str]:
        return [f"{round(index * step)} {height(stock)}" for index, stock in enumerate(series)]

    zero = height(0)
    shapes = {"zero": f"0 {zero}H{_WIDTH}", "mean": " ".join(points(mean))}
    if low != high:
        shapes = {"band": " ".join(points(high) + points(low)[::-1]), **shapes}
    if height(min(mean)) > zero:
        backlog = points([min(stock, 0) for stock in mean])
        shapes["short"] = " ".join([f"0 {zero}", *backlog, f"{_WIDTH} {zero}"])
    paths = "".join(f'<path class="{kind}" d="M{path}"/>' for kind, path in shapes.items())
    label = f"Stock from {min(mean):z,.0f} to {max(mean):z,.0f}"
    return Markup(f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{label}">{paths}</svg>')


def _thinned(series: Sequence[float]) -> list[float]:
    """The lowest of each few periods, so that no shortage is lost."""
    size = ceil(len(series) / _MOST_POINTS)
    return [min(series[start : start + size]) for start in range(0, len(series), size)]
