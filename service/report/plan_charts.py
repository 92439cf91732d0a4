"""The charts of one plan."""

from matplotlib.axes import Axes

from service.report.canvas import BLUE, GREEN, INK, ORANGE, PALE, PURPLE, RED, number_axis, time_axis
from service.report.words import Timeline, money, units
from solver_core.problem.fields import spread
from solver_core.problem.instance import Instance
from solver_core.problem.results import Assessment, Order


def windows(axes: Axes, orders: list[Order], time: Timeline) -> None:
    rows = range(len(orders))
    placed = [order.period for order in orders]
    earliest = [order.arrival.earliest - 0.4 for order in orders]
    widths = [order.arrival.latest - order.arrival.earliest + 0.8 for order in orders]
    axes.hlines(rows, placed, earliest, color=PALE, linestyle=":")
    axes.barh(rows, widths, left=earliest, height=0.6, color=PALE, label="May arrive")
    axes.plot(placed, rows, ">", color=INK, label="Place the order")
    axes.plot([order.arrival.nominal for order in orders], rows, "o", color=BLUE, label="Due")
    axes.set_yticks(rows, [units(order.quantity) for order in orders])
    axes.set(ylim=(len(orders) - 0.4, -0.6), ylabel="Quantity")
    axes.grid(axis="x")
    time_axis(axes, time, 1, max(orders[-1].arrival.latest, time.instance.last_demand_period))


def stock(axes: Axes, result: Assessment, time: Timeline) -> None:
    first = time.instance.first_demand_period
    last = time.instance.last_demand_period
    periods = range(first, last + 1)
    marker = "o" if last - first < 30 else ""
    if result.stock and result.stock.low != result.stock.high:
        band = (result.stock.low, result.stock.high)
        axes.fill_between(periods, *band, color=PALE, alpha=0.6, linewidth=0, label="Likely range (8 in 10)")
    # Each line is thinner than the one before, so that lines which coincide all show.
    scale = 1 if last - first < 120 else 0.35
    for label, outcome, colour, style, width in (
        ("Best case", result.best, GREEN, "-", 3.4),
        ("All on time (nominal)", result.nominal, INK, "--", 1.6),
        ("Worst case", result.worst, RED, "-", 1.4),
    ):
        size = {"linewidth": width * scale, "markersize": 2 + 1.5 * width}
        axes.plot(periods, outcome.net_stock, style + marker, color=colour, label=label, **size)  # type: ignore[arg-type]
    _stock_limits(axes, time.instance, periods)
    axes.axhline(0, color=INK, linewidth=0.7)
    low, high = axes.get_ylim()
    axes.axhspan(low, 0, color=RED, alpha=0.07, linewidth=0)
    axes.set_ylim(low, high)
    axes.grid(axis="y")
    number_axis(axes.yaxis, f"Stock at the end of the {time.unit}")
    time_axis(axes, time, first, last)


def _stock_limits(axes: Axes, instance: Instance, periods: range) -> None:
    safety_stock = spread(instance.safety_stock, len(periods))
    if any(safety_stock):
        axes.step(periods, safety_stock, ":", where="mid", color=ORANGE, label="Safety stock")
    # A far-off maximum would flatten the stock to a line.
    if instance.max_stock is not None and instance.max_stock <= 2 * axes.get_ylim()[1]:
        axes.axhline(instance.max_stock, linestyle=":", color=PURPLE, label="Maximum stock")


def shortage_risk(axes: Axes, chances: list[float], time: Timeline) -> None:
    first = time.instance.first_demand_period
    last = time.instance.last_demand_period
    axes.stairs(chances, [period - 0.5 for period in range(first, last + 2)], fill=True, color=RED, alpha=0.7)
    top = next((top for top in (0.02, 0.1, 0.2, 0.5) if max(chances) <= top), 1)
    axes.set(ylim=(0, top), ylabel="Chance of\nshortage", yticks=(0, top / 2, top))
    axes.yaxis.set_major_formatter(_percent)
    axes.grid(axis="y")
    time_axis(axes, time, first, last)


def histogram(axes: Axes, result: Assessment) -> None:
    costs = result.distribution
    cost_budget = result.cost_budget
    counts = costs.histogram.counts
    likely = costs.quantiles["0.9"]
    total = sum(counts)
    axes.stairs([count / total for count in counts], costs.histogram.edges, fill=True, color=PALE)
    axes.axvline(costs.mean, color=BLUE, linestyle=":", label=f"Average: {money(costs.mean)}")
    axes.axvline(likely, color=INK, label=f"9 in 10 cost at most {money(likely)} (0.9-quantile)")
    if cost_budget is not None:
        # A far-off cost budget would squeeze the bars into a sliver.
        width = costs.max - costs.min
        near = costs.min - 2 * width <= cost_budget <= costs.max + 2 * width
        label = f"Cost budget: {money(cost_budget)}{'' if near else ' (off the scale)'}"
        axes.axvline(cost_budget if near else float("nan"), color=RED, linestyle="--", label=label)
    axes.set_ylabel("Share of scenarios")
    axes.yaxis.set_major_formatter(_percent)
    axes.grid(axis="y")
    number_axis(axes.xaxis, "Total cost")


def _percent(share: float, _position: float) -> str:
    return f"{100 * share:.3g}%"
