"""What all charts share: the style, the axes' labels, and the way from a figure to inline SVG."""

import io
import re
import threading
from collections.abc import Callable

import matplotlib.style
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from service.report.words import Timeline

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072b2"
GREEN = "#009e73"
RED = "#d55e00"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
INK = "#1c2530"
GREY = "#6b7682"
PALE = "#a9cde3"

# What to draw, and its height in inches.
Panel = tuple[Callable[[Axes], None], float]

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lotwise",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
}
# matplotlib keeps its style and its fonts in globals.
_DRAWING = threading.Lock()
_ONLY_FOR_FILES = re.compile(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"')


def svg(description: str, *panels: Panel) -> Markup:
    """One chart as wide as the page, its panels on one x-axis. They must draw no text of a user's."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]):
        heights = [height for _, height in panels]
        figure = Figure(figsize=(9, sum(heights)), layout="constrained")
        figure.subplots(len(panels), sharex=True, height_ratios=heights)
        for axes, (draw, _) in zip(figure.axes, panels, strict=True):
            draw(axes)
            axes.label_outer()
        _add_legend(figure)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    drawing = _ONLY_FOR_FILES.sub("", text.getvalue().partition("<svg")[2])
    return Markup('<figure><svg role="img" aria-label="{}"{}</figure>').format(description, Markup(drawing))


def _add_legend(figure: Figure) -> None:
    """One for all panels, with each label once."""
    marks: dict[str, Artist] = {}
    for axes in reversed(figure.axes):
        handles, labels = axes.get_legend_handles_labels()
        marks.update(zip(labels, handles, strict=True))
    figure.legend(list(marks.values()), list(marks), loc="outside upper center", ncols=4)


def number_axis(axis: Axis, label: str) -> None:
    axis.set_label_text(label)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.12g}"))
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))


def time_axis(axes: Axes, time: Timeline, first: int, last: int) -> None:
    dated = time.instance.calendar is not None
    ticks = range(first, last + 1, (last - first) // (7 if dated else 20) + 1)
    axes.set_xticks(ticks, [time.name(tick) if dated else str(tick) for tick in ticks])
    axes.set_xlim(first - 0.5, last + 0.5)
    axes.set_xlabel("" if dated else "Period")
