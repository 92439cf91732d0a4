"""Totals and subtotals, known by their words and by adding up."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from math import isclose

from solver_core.formats.messages import quoted
from solver_core.formats.sheets.number_spellings import QUANTITY_UNITS, readings, with_unit
from solver_core.formats.sheets.rows import Cell, cell_text
from solver_core.formats.sheets.table import Key, Table
from solver_core.formats.words import means, plain_words, spelling, with_a_word_for

# Enough to tell a total from chance.
_FIGURES_ADDED = 6
_LONGEST_TOTAL = 3
_ROUNDING = 0.02
# A row's figures added together, read with a decimal point as the real part and a comma as the imaginary.
Amount = complex


def find_totals(
    table: Table,
    labels: Sequence[Key],
    figures: Sequence[Key],
    time: Key | None,
    timeless: set[int],
    passed: set[int],
) -> set[int]:
    """The rows that add up others.

    Args:
        table: With its blanks filled.
        labels: The columns that say what a row is about.
        figures: The columns of numbers.
        time: The column that every row of data has, if there is one.
        timeless: The rows that were blank in that column.
        passed: The rows that are no data anyway.
    """
    texts = [at for at in sorted(table.cells) if at not in figures and at not in table.title_rows]
    worded = _rows_by_total_word(table, texts, passed)
    times = table.column(time) if time is not None else []
    unlabelled = {row for row in timeless if times[row] is None} | _without_any_text(table, texts)
    if time is None and "item" in table.columns and table.distinct("item"):
        unlabelled.update(table.rows_with("item", {None}))
    marked = {row for rows in worded.values() for row in rows}
    sums = _Sums(table, labels, figures, marked | unlabelled | passed, marked)
    totals = {row for row in unlabelled - passed if row in marked or sums.adds_up(row)}
    others = []
    for (position, cell), rows in worded.items():
        is_a_time = time is not None and position == table.position(time)
        if is_a_time or _is_a_total(table, sums, position, cell, rows, timed=time is not None):
            totals.update(rows)
        else:
            others.append((position, cell))
    proven = {position for position, _ in worded.keys() - others}
    for position, cell in others:
        rows = worded[position, cell]
        # Among other totals, one that equals a single row is the total of a group of one.
        if position in proven and all(sums.adds_up(row) for row in rows):
            totals.update(rows)
        elif (means(cell, "total") or position == table.positions.get("item")) and not totals.issuperset(
            rows
        ):
            message = f"{table.place(position, rows[0])}: {quoted(cell)} adds up no other rows, and was kept"
            table.warnings.add("total_kept", message)
    return totals | _blank_details(table, _Sums(table, labels, figures, totals | passed), texts)


def _rows_by_total_word(
    table: Table, texts: list[int], passed: set[int]
) -> dict[tuple[int, Cell], list[int]]:
    worded: dict[tuple[int, Cell], list[int]] = defaultdict(list)
    for position in texts:
        cells = table.texts(position)
        likely = [*with_a_word_for(cells, "total"), *(cell for cell in cells if cell[0] == "*")]
        if found := {cell for cell in likely if beside_total(cell) is not None}:
            for row, cell in enumerate(table.cells[position]):
                if cell is not None and cell in found and row not in passed:
                    worded[position, cell].append(row)
    return worded


def beside_total(cell: Cell) -> str | None:
    """The spelling of what stands beside a word for total, if there is one: "a" in "A Total"."""
    if not isinstance(cell, str) or cell[0] in "=@":
        return None
    if not cell.strip("* "):  # How SAP marks its totals.
        return ""
    words = plain_words(cell)
    for count in range(min(_LONGEST_TOTAL, len(words)), 0, -1):
        for total, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            if means(" ".join(total), "total"):
                return "".join(word for word in rest if len(rest) == 1 or not means(word, "total_of"))
    return None


def is_the_sum(whole: Decimal | None, parts: Sequence[Decimal | None]) -> bool:
    """Allows for parts that were rounded one by one."""
    amount = float(whole or 0)
    gap = abs(amount - sum(float(part or 0) for part in parts))
    return gap <= min(len(parts) / 2, abs(amount) * _ROUNDING)


def _without_any_text(table: Table, texts: list[int]) -> set[int]:
    rows: Iterable[int] = range(len(table.numbers)) if texts else ()
    for column in (table.cells[position] for position in texts):
        rows = [row for row in rows if column[row] is None]
    return set(rows)


def _is_a_total(
    table: Table, sums: "_Sums", position: int, cell: Cell, rows: list[int], *, timed: bool
) -> bool:
    """An item or a customer may be called Total, so a row with all that data has must also add up."""
    if len(rows) == len(table.numbers):
        return False
    rest = beside_total(cell)
    names_the_item = position == table.positions.get("item")
    if rest and rest in sums.spellings(position) and (not timed or names_the_item):
        return True
    if not timed and not names_the_item and _are_their_items_only_rows(table, rows):
        return False
    if not rest and (not timed or (names_the_item and rows == [len(table.numbers) - 1])):
        return True
    if not timed and "item" in table.columns and table.columns["item"][rows[0]] is None:
        return True
    if not rest and all(sums.amounts[row] is None for row in rows):
        return True
    if sum(sums.adds_up(row, position) for row in rows) * 2 <= len(rows):
        return False
    # "Total Care" that happens to equal one other row is an item.
    return not rest or any(sums.adds_up(row, position, least=2) for row in rows)


def _are_their_items_only_rows(table: Table, rows: list[int]) -> bool:
    """The row for "All" customers is the data, if its item has no other."""
    items = table.columns.get("item", [])
    own = Counter(items[row] for row in rows if items)
    if not own or None in own or any(beside_total(item) is not None for item in own if item):
        return False
    return sum(item in own for item in items) == len(rows)


def _blank_details(table: Table, sums: "_Sums", texts: list[int]) -> set[int]:
    """Subtotals with no word: their item and time stand again, and a column such as the customer is blank."""
    for position in texts:
        column = table.cells[position]
        if position in sums.labels or not sums.labels or not 0 < column.count(None) * 2 <= len(column):
            continue
        rows = {row for row, cell in enumerate(column) if cell is None} - sums.others
        details = _Sums(table, sums.labels, sums.figures, sums.others | rows)
        if all(map(details.adds_up_its_group, rows)) and any(
            details.adds_up_its_group(row, least=2) for row in rows
        ):
            return rows
    return set()


@dataclass
class _Sums:
    """The sums that a total might show. They leave out `others`, of which `worded` have a word for total."""

    table: Table
    labels: Sequence[Key]
    figures: Sequence[Key]
    others: set[int]
    worded: Container[int] = ()
    _groups: dict[tuple[Key, ...], dict[tuple[Cell | None, ...], tuple[Amount, int]]] = field(
        default_factory=dict
    )
    _spellings: dict[int, set[str]] = field(default_factory=dict)

    @cached_property
    def amounts(self) -> list[Amount | None]:
        """None for a row with a figure that is no number, such as a formula that was never calculated."""
        columns = [map(_amount, self.table.column(key)) for key in self.figures[:_FIGURES_ADDED]]
        rows = zip(*columns, strict=True) if columns else [()] * len(self.table.numbers)
        return [None if None in row else sum(row) for row in rows]

    def spellings(self, position: int) -> set[str]:
        if position not in self._spellings:
            self._spellings[position] = {spelling(cell_text(cell)) for cell in self.table.distinct(position)}
        return self._spellings[position]

    def adds_up(self, row: int, position: int | None = None, least: int = 1) -> bool:
        """Whether a row is the sum of those with its labels, of the run above or below it, or of all."""
        wholes = (self._run(row, -1), self._run(row, 1), self._sums(()).get((), (0, 0)))
        runs = any(self._equals(row, whole, least if position is None else 2) for whole in wholes)
        return runs or self.adds_up_its_group(row, position, least)

    def adds_up_its_group(self, row: int, position: int | None = None, least: int = 1) -> bool:
        keys = tuple(
            key for key in self.labels if key != position and self.table.column(key)[row] is not None
        )
        group = tuple(self.table.column(key)[row] for key in keys)
        return self._equals(row, self._sums(keys).get(group, (0, 0)), least)

    def _equals(self, row: int, whole: tuple[Amount, int], least: int) -> bool:
        amount = self.amounts[row]
        total, count = whole
        if amount is None or count < least:
            return False
        if isclose(amount.real, total.real, rel_tol=1e-6) or isclose(amount.imag, total.imag, rel_tol=1e-6):
            return True
        # A total of figures that were rounded one by one. Only a word vouches for so loose a match.
        slack = min(count * len(self.figures[:_FIGURES_ADDED]) / 2, abs(total.real) * _ROUNDING)
        return count > 1 and row in self.worded and abs(amount.real - total.real) <= slack

    def _run(self, row: int, step: int) -> tuple[Amount, int]:
        rows = []
        while 0 <= (row := row + step) < len(self.amounts) and row not in self.others:
            rows.append(row)
        return sum(self.amounts[row] or 0 for row in rows), len(rows)

    def _sums(self, keys: tuple[Key, ...]) -> dict[tuple[Cell | None, ...], tuple[Amount, int]]:
        if keys not in self._groups:
            sums = self._groups[keys] = {}
            columns = [self.table.column(key) for key in keys]
            for row, amount in enumerate(self.amounts):
                if row not in self.others:
                    group = tuple(column[row] for column in columns)
                    total, count = sums.get(group, (0, 0))
                    sums[group] = total + (amount or 0), count + 1
        return self._groups[keys]


@lru_cache(maxsize=2**14)
def _amount(cell: Cell | None) -> Amount | None:
    if cell is None:
        return 0
    read = readings(cell) or readings(with_unit(cell, QUANTITY_UNITS)[0])
    if not read:
        return None
    either = next(iter(read.values()))
    return complex(float(read.get("point", either)), float(read.get("comma", either)))
