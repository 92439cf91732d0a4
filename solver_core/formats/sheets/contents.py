"""What kind of cells a column holds."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Narrowing
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell

Cells = Sequence[Cell | None]
_SAMPLE = 200


def sample(cells: Iterable[Cell | None]) -> list[Cell]:
    """The first of a column's different cells."""
    return list(islice((cell for cell in dict.fromkeys(cells) if cell is not None), _SAMPLE))


def mostly(cells: Iterable[Cell | None], test: Callable[[Cell], object]) -> bool:
    """Whether at least half of a column's different cells pass a test. An empty column does not."""
    some = sample(cells)
    return bool(some) and sum(bool(test(cell)) for cell in some) * 2 >= len(some)


def is_date(cell: Cell) -> bool:
    return not is_number(cell) and bool(spelled(cell).days)


def passing(test: Callable[[Heading, Cells], object]) -> Narrowing:
    """For `Role.narrow`: keeps the columns that pass a test."""

    def narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
        return [[at for at in group if test(headings[at], columns.get(at, ()))] for group in groups]

    return narrow


def holding(test: Callable[[Cell], object]) -> Narrowing:
    """For `Role.narrow`: keeps the columns whose cells mostly pass a test."""
    return passing(lambda _, cells: mostly(cells, test))
