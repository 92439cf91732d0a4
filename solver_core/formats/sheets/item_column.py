"""Which column names the item. In SAP's lists, and in others, "Item" is the number of an order's line."""

from collections.abc import Hashable, Sequence

from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Role
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.rows import Cell, cell_text

_LINE_STEP = 10
_LAST_LINE = 9_999


def item_role(named: str | None = None, option: str = "item_column") -> Role:
    """The role of the item's column. `named` is the header that the caller gave in `option`."""
    return Role("item", ("item_code", "item", "item_name", "item_guess"), option, named, narrow=_narrow)


def may_be_line_numbers(heading: Heading, cells: Sequence[Cell | None]) -> bool:
    """Whether a column is called "Item", and counts 1, 2, 3 or 10, 20, 30."""
    texts = {cell_text(cell) for cell in set(cells) if cell is not None}
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) <= 6]
    counts = len(numbers) * 2 > len(texts) and max(numbers) <= _LAST_LINE
    return (
        heading.means("line_or_item", "code") and counts and (min(numbers) <= _LINE_STEP or _in_tens(cells))
    )


def _in_tens(cells: Sequence[Cell | None]) -> bool:
    return all(text.endswith("0") for text in map(cell_text, set(cells)) if text.isdecimal())


def _narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    filled = [[at for at in group if at in columns] for group in groups]
    positions = [at for group in filled for at in group]
    lines = [at for at in positions if may_be_line_numbers(headings[at], columns[at])]
    others = [at for at in positions if at not in lines]
    if not others:
        return filled if positions else groups
    if not headings[others[0]].means("item"):
        # 1, 2, 3 beside a name each may well be the items' codes.
        lines = [
            at for at in lines if _in_tens(columns[at]) or not determines(columns[at], columns[others[0]])
        ]
    return [[at for at in group if at not in lines] for group in filled]


def determines(codes: Sequence[Hashable], names: Sequence[Hashable]) -> bool:
    """Whether each code always has the same name."""
    pairs = {pair for pair in zip(codes, names, strict=True) if None not in pair}
    return len(pairs) == len({code for code, _ in pairs})
