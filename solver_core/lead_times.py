"""Lead times from an order history: the file is read, and each group's orders are estimated from."""

from collections.abc import Iterable, Iterator

from solver_core.estimates.groups import Group, estimate_groups, estimate_items
from solver_core.estimates.sample import FEW_ORDERS, Clock
from solver_core.formats.history.deliveries import OrderHistory, read_history
from solver_core.formats.history.ledger import NEGATIVE
from solver_core.formats.history.options import HistoryOptions
from solver_core.formats.history.reply import (
    EstimatedLeadTime,
    GroupEstimate,
    LeadTimeEstimates,
    Outliers,
    Overtaking,
)
from solver_core.formats.messages import FileWarning, Warnings, bad_file, listed, printable, quoted
from solver_core.formats.options import FileLimits

_ENOUGH_ROWS = 20
_NOTABLE_SHARE = 0.05
_NO_OPTIONS = HistoryOptions()
_FILE_LIMITS = FileLimits()


def estimate_lead_times(
    content: bytes, options: HistoryOptions = _NO_OPTIONS, limits: FileLimits = _FILE_LIMITS
) -> LeadTimeEstimates:
    """A `lead_time` for each supplier or item. Raises `ValidationError`, naming the cell, for a bad file.

    Args:
        content: A spreadsheet of purchase orders, with their order and receipt dates.
        options: What to estimate, and answers to the file's doubts.
        limits: How large the file may be.

    >>> history = b"Supplier,Order Date,Received Date\\nAcme,2027-03-01,2027-03-11"
    >>> estimate_lead_times(history).groups[0].lead_time.probabilities
    {'2': 1.0}
    """
    warnings = Warnings()
    history = read_history(content, options, limits, warnings)
    clock = Clock(options.today, options.period, options.receiving_days)
    estimate = estimate_items if history.grouped_by == "item" else estimate_groups
    groups = estimate(history.groups, clock)
    if not groups:
        raise _nothing_delivered(history)
    if undelivered := [key for key in history.groups if key not in groups]:
        warnings.add("no_deliveries", f"no delivery gives a lead time for {listed(undelivered)}")
    _warn_of_impossible_dates(history, groups.values(), warnings)
    replies = [_reply(key, group, options) for key, group in groups.items()]
    table = history.table
    return LeadTimeEstimates(
        period=options.period,
        ordered_column=printable(table.title("ordered")),
        received_column=printable(table.title("received")),
        group_by=printable(table.title(history.grouped_by)) if history.grouped_by else None,
        groups=sorted(replies, key=lambda group: (-group.observations, group.key)),
        skipped=history.skipped,
        warnings=warnings.summary(),
        reading=table.reading(),
    )


def _nothing_delivered(history: OrderHistory) -> Exception:
    reasons = [
        f"{entry.reason} ({entry.rows:,}, first in row {entry.first_row})" for entry in history.skipped
    ]
    if history.groups:
        reasons.append("the orders are still open, or their years are mistyped")
    columns = f"{quoted(history.table.title('ordered'))} to {quoted(history.table.title('received'))}"
    return bad_file(f"no row gives a lead time from {columns}: {'; '.join(reasons) or 'there is no order'}")


def _warn_of_impossible_dates(history: OrderHistory, groups: Iterable[Group], warnings: Warnings) -> None:
    negative = sum(entry.rows for entry in history.skipped if entry.reason == NEGATIVE)
    impossible = negative + sum(group.mistyped for group in groups)
    usable = sum(map(len, history.groups.values()))
    if impossible >= max(_NOTABLE_SHARE * usable, FEW_ORDERS):
        message = f"the dates of {impossible:,} rows cannot be true, so others may be wrong too"
        warnings.add("impossible_dates", f"{message}; a spreadsheet may have swapped day, month and year")


def _reply(key: str, group: Group, options: HistoryOptions) -> GroupEstimate:
    estimate = group.estimate
    lead_time = estimate.lead_time(options.order_every)
    observations = estimate.deliveries + group.mistyped
    return GroupEstimate(
        key=key,
        observations=observations,
        open_orders=estimate.open_orders,
        median_days=group.median_days,
        lead_time=EstimatedLeadTime.model_validate(
            lead_time.model_dump(include={"nominal", "probabilities"})
        ),
        basis=" ".join(_basis(group, options)),
        outliers=Outliers(rows=group.mistyped, below_days=group.fewest_days, above_days=group.most_days),
        overtaking=Overtaking(rows=group.overtaken, share=round(group.overtaken / max(observations, 1), 4)),
        warnings=list(_doubts(group, options)),
    )


def _basis(group: Group, options: HistoryOptions) -> Iterator[str]:
    yield group.estimate.basis
    yield "Recent orders weigh more."
    if options.receiving_days:
        yield f"Each has {options.receiving_days} more day{'s' * (options.receiving_days > 1)} for receiving."
    if options.period != "day":
        yield f"Days are rounded up to {options.period}s."
    if options.order_every and group.estimate.independence:
        yield "Orders overtake, so it allows for the next order to cover for a late one."
    elif options.order_every:
        yield "No order has overtaken another, so none is counted on to cover for a late one."


def _doubts(group: Group, options: HistoryOptions) -> Iterator[FileWarning]:
    rows = group.estimate.deliveries
    if rows < _ENOUGH_ROWS:
        message = f"too few rows to trust: {rows}, where {_ENOUGH_ROWS} or more would show the rare delays"
        yield FileWarning(code="too_few_rows", message=message)
    if group.mistyped:
        message = (
            f"{group.mistyped:,} of {rows + group.mistyped:,} deliveries were left out for a mistyped year"
        )
        yield FileWarning(
            code="outliers_trimmed", message=f"{message}: no other took over {group.most_days} days"
        )
    if group.forgotten:
        message = f"open orders far slower than any delivery were left out as forgotten: {group.forgotten:,}"
        yield FileWarning(code="forgotten_orders", message=message)
    if group.suppliers > 1:
        message = f"it mixes the orders to {group.suppliers} suppliers; `keep_rows` can choose one"
        yield FileWarning(code="several_suppliers", message=message)
    if group.overtaken >= max(_NOTABLE_SHARE * rows, 1) and not options.order_every:
        message = f"{group.overtaken / rows:.0%} of orders were overtaken by a later one"
        yield FileWarning(
            code="overtaking", message=f"{message}; without `order_every` the risk is overstated"
        )
