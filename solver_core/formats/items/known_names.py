"""Tells a table's item column by the names that a run's other tables have."""

from collections.abc import Callable
from dataclasses import replace

from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Layout
from solver_core.formats.sheets.rows import cell_text

# Whether another table has an item of that name.
IsKnown = Callable[[str], object]


def with_known_items(layout: Layout, is_known: IsKnown | None) -> Layout:
    """Of the columns that may be the item, the layout then takes the one with the most known names.

    So a table with a code and a name fits a forecast that has either.
    """
    if is_known is None:
        return layout
    role = layout.roles["item"]

    def narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
        fitting = role.narrow(groups, headings, columns) if role.narrow else groups
        positions = [position for group in fitting for position in group]
        if len(positions) < 2:
            return fitting
        names = {at: set(map(cell_text, set(columns.get(at, ())))) - {""} for at in positions}
        counts = {at: sum(1 for name in names[at] if is_known(name)) for at in positions}
        return [[max(counts, key=counts.__getitem__)]] if any(counts.values()) else fitting

    return replace(layout, roles={**layout.roles, "item": replace(role, narrow=narrow)})
