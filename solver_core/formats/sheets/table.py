"""The table that a file holds: every column under the header, and the role of each."""

import re
from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import compress

from pydantic import ValidationError

from solver_core.formats.messages import Choice, Warnings, doubt, listed, printable, quoted
from solver_core.formats.options import FileLimits, SheetOptions
from solver_core.formats.sheets.body import Body, read_body
from solver_core.formats.sheets.containers import raw_sheets
from solver_core.formats.sheets.header_search import Found, find_header, name_of, naming
from solver_core.formats.sheets.headers import SECTION, Candidates, Layout, columns_called, no_such_column
from solver_core.formats.sheets.headings import Heading, column_label
from solver_core.formats.sheets.reading import ColumnRead, Reading, RoleKnown, RowsDropped, row_runs
from solver_core.formats.sheets.rows import Cell, Row, cell_name, cell_text, column_letters
from solver_core.formats.words import spelling

# A column, by its role or by its position from 0.
Key = str | int


@dataclass
class Table:
    """The rows under a header. Row `index` is row `numbers[index]` of the file.

    Attributes:
        cells: Every column that holds anything, by position.
        columns: The same lists by role, for the columns that have one.
        faults: Set it to `{}` to read on past bad cells. It then gets the first fault of each row, by number.
    """

    found: Found
    body: Body
    layout: Layout
    options: SheetOptions
    warnings: Warnings
    headings: dict[int, Heading]
    numbers: list[int]
    cells: dict[int, list[Cell | None]]
    positions: dict[str, int] = field(default_factory=dict)
    columns: dict[str, list[Cell | None]] = field(default_factory=dict)
    faults: dict[int, str] | None = None
    first_fault: ValidationError | None = None
    # For a column made of section titles, the row of the title above each row, by number.
    title_rows: dict[int, dict[int, int]] = field(default_factory=dict)
    # What the titles, notes and totals among the rows held, by number.
    set_aside: dict[int, list[Cell]] = field(default_factory=dict)
    # For a column that was split off another, the position of that one.
    _origins: dict[int, int] = field(default_factory=dict)
    _uses: dict[int, str] = field(default_factory=dict)
    _dropped: dict[str, list[int]] = field(default_factory=dict)

    @property
    def header(self) -> Row:
        titles: dict[int, Cell] = {
            at: heading.title for at, heading in self.headings.items() if heading.parts
        }
        return Row(self.found.header.number, titles)

    @property
    def separator(self) -> str:
        return self.found.sheet.separator

    def position(self, key: Key) -> int:
        return key if isinstance(key, int) else self.positions[key]

    def column(self, key: Key) -> list[Cell | None]:
        position = self.position(key)
        if position not in self.cells:
            self.cells[position] = [None] * len(self.numbers)
        return self.cells[position]

    def heading(self, key: Key) -> Heading:
        return self.headings[self.position(key)]

    def title(self, key: Key) -> str:
        return self.heading(key).title or column_label(self.position(key))

    def titles(self) -> list[Cell]:
        """The cells above the header's lowest row."""
        above = [cell for row in self.found.above for cell in row.cells.values()]
        return above + [part for heading in self.headings.values() for part in heading.parts[:-1]]

    def keys(self, role: str) -> list[str]:
        """The keys of the columns of a role that takes many."""
        return [key for key in self.columns if key.partition("#")[0] == role]

    def distinct(self, key: Key) -> list[Cell]:
        """A column's values in the file's order, each once, so that each is parsed once."""
        return [cell for cell in dict.fromkeys(self.column(key)) if cell is not None]

    def texts(self, key: Key) -> list[str]:
        """Those of a column's different values that are text."""
        return [cell for cell in dict.fromkeys(self.column(key)) if isinstance(cell, str)]

    def rows_with(self, key: Key, cells: Container[Cell | None]) -> list[int]:
        """The rows that have one of `cells` in a column."""
        return [row for row, cell in enumerate(self.column(key)) if cell in cells]

    def item_cells(self) -> list[Cell | None]:
        """Each row's item as it is written. With no such column all rows are one item."""
        return self.columns.get("item") or [None] * len(self.numbers)

    def has_heading(self, meaning: str) -> bool:
        return any(heading.means(meaning) for heading in self.headings.values())

    def filled_cells(self, index: int) -> list[Cell]:
        """What a row holds, from left to right."""
        return [cell for at in sorted(self.cells) if (cell := self.cells[at][index]) is not None]

    def unread(self) -> list[int]:
        """The columns that hold something, have no use, and that the caller has not set aside."""
        wanted = self.layout.wanted(self.headings)
        unused = (at for at in sorted(self.cells) if at in wanted and at not in self._uses)
        return [at for at in unused if any(cell is not None for cell in self.cells[at])]

    def called(self, option: str, name: str) -> list[int]:
        """The columns that an option means by `name`. There is at least one."""
        positions = columns_called(name, self.headings)
        if not positions:
            raise no_such_column(option, name, self.headings, self.header.number)
        return positions

    def is_vouched_for(self, key: Key, cells: Collection[Cell | None]) -> bool:
        """Whether the caller has asked by `keep_rows` for the rows with just such cells."""
        for header, values, negated in self.options.row_filters():
            if not negated and self.called("keep_rows", header)[0] == self.position(key):
                return {spelling(cell) for cell in cells} <= {spelling(value.strip()) for value in values}
        return False

    def place(self, key: Key, index: int) -> str:
        row = self.numbers[index]
        position = self.position(key)
        if position in self.title_rows:
            return f"the title in row {self.title_rows[position].get(row, row)}"
        title = self.heading(key).title
        column = f", column {quoted(title)}" if title else ""
        return f"cell {cell_name(row, self._origin(position))} (row {row}{column})"

    def first_place(self, key: Key, cell: Cell | None) -> str:
        return self.place(key, self.column(key).index(cell))

    def header_place(self, key: Key) -> str:
        return f"cell {cell_name(self.found.header.number, self._origin(key))} ({quoted(self.title(key))})"

    def add_copy(self, position: int) -> int:
        """Adds a column that stands where another does in the file, and returns its position."""
        copy = max(self.headings) + 1
        self.headings[copy] = self.headings[position]
        self._origins[copy] = position
        self._uses[copy] = self._uses[position]
        return copy

    def _origin(self, key: Key) -> int:
        return self._origins.get(self.position(key), self.position(key))

    def assign(self, key: str, position: int) -> None:
        """Gives a role to a column."""
        self.positions[key] = position
        self.columns[key] = self.column(position)
        role = self.layout.roles[key.partition("#")[0]]
        self._uses.setdefault(position, role.what)

    def unassign(self, key: str) -> None:
        position = self.positions.pop(key)
        del self.columns[key], self._uses[position]
        for other, at in list(self.positions.items()):
            if at == position:
                self.assign(other, position)

    def use(self, position: int, what: str, *, again: bool = False) -> None:
        """Notes what a column with no role was read for. With `again`, that replaces an earlier note."""
        if again or position not in self._uses:
            self._uses[position] = what

    def drop(self, indices: Collection[int], reason: str = "") -> None:
        """Takes rows out. `reason` goes on from "The row", as in "is a total"."""
        if not indices:
            return
        if reason:
            self.note_dropped([self.numbers[index] for index in sorted(indices)], reason)
        kept = [True] * len(self.numbers)
        for index in indices:
            kept[index] = False
        self.numbers[:] = compress(self.numbers, kept)
        for cells in self.cells.values():
            cells[:] = compress(cells, kept)

    def note_dropped(self, numbers: list[int], reason: str, *, warn: bool = True) -> None:
        """Tells the caller that these rows of the file count for nothing. `warn` adds a warning too."""
        if numbers:
            self._dropped.setdefault(reason, []).extend(numbers)
        if numbers and warn:
            message = f"row {numbers[0]} {reason}, and was left out"
            self.warnings.add("skipped_rows", message, reason, times=len(numbers))

    def reject(self, index: int, message: str, choices: Iterable[Choice] = ()) -> None:
        """Refuses the file for a fault in one row, or only notes the fault if `faults` is set."""
        if self.first_fault is None:
            self.first_fault = doubt(message, choices)
        if self.faults is None:
            raise self.first_fault
        self.faults.setdefault(self.numbers[index], message)

    def reject_cells(self, key: Key, faults: Mapping[Cell | None, str]) -> None:
        """Rejects each row whose cell is among `faults`, which says what is wrong with it."""
        for index in self.rows_with(key, faults) if faults else ():
            cell = self.column(key)[index]
            self.reject(index, f"{self.place(key, index)}{' ' if cell is None else ': '}{faults[cell]}")

    def naming(self, role: str, key: Key) -> Choice:
        """The answer that gives a role to a column."""
        if role == "item" and self.position(key) in self.title_rows:
            return Choice(option="item_column", value=SECTION, label="The titles name the items")
        return naming(role, self.layout, self.options, self.position(key), self.headings)

    def ignoring(self, key: Key, label: str = "") -> Choice:
        """The answer that leaves a column out."""
        name = self.name(key)
        return self.options.adding("ignore_columns", name, label or f"Leave out the column {quoted(name)}")

    def keeping(
        self, key: Key, cells: Iterable[Cell | None], label: str = "", *, negated: bool = False
    ) -> Choice:
        """The answer that reads only the rows with one of `cells`, or with `negated` all the others."""
        values = [" ".join(re.sub("[,;=]", " ", printable(cell_text(cell))).split()) for cell in cells]
        label = label or f"{'Leave out' if negated else 'Read only'} the rows with {listed(values)}"
        rule = f"{self.name(key)}{'!' if negated else ''}={','.join(values)}"
        return self.options.adding("keep_rows", rule, label)

    def name(self, key: Key) -> str:
        """What an option must say to mean a column."""
        return name_of(self.position(key), self.headings)

    def reading(self) -> Reading:
        shown = [at for at, heading in self.headings.items() if heading.parts or any(self.cells.get(at, ()))]
        return Reading(
            sheet=printable(self.found.sheet.name) or None,
            header_row=self.found.header.number,
            rows=len(self.numbers),
            columns=[
                self._column_read(position) for position in sorted(shown) if position not in self._origins
            ],
            dropped=[
                RowsDropped(reason=reason, count=len(numbers), rows=row_runs(numbers))
                for reason, numbers in self._dropped.items()
            ],
            roles=[RoleKnown(role=role.what, key=key) for key, role in self.layout.roles.items()],
        )

    def _column_read(self, position: int) -> ColumnRead:
        letters = "" if position in self.title_rows else column_letters(position)
        return ColumnRead(
            column=letters, header=printable(self.headings[position].title), role=self._uses.get(position)
        )


def read_table(
    content: bytes, layout: Layout, options: SheetOptions, limits: FileLimits, warnings: Warnings
) -> Table:
    """The one table in a file that fits a layout, with its rows as they stand."""
    layout = layout.adjusted(options)
    found = find_header(raw_sheets(content, options, limits, warnings), layout, options, warnings)
    body = read_body(found, layout, limits)
    table = Table(
        found, body, layout, options, warnings, dict(found.header.headings), body.numbers, body.cells
    )
    table.note_dropped(body.other_table, "belongs to another table")
    candidates = {key: _narrowed(table, key, groups) for key, groups in found.header.found.items()}
    for group in layout.required:
        # Where the cells rule out every candidate, the header's word stands.
        if not any(map(candidates.get, group)):
            candidates |= {key: list(found.header.found[key]) for key in group if key in candidates}
        keys = [key for key in group if candidates.get(key)]
        if found.header.periods:
            candidates |= {key: [] for key in keys}
        for other in keys[1:]:
            candidates[keys[0]] += candidates.pop(other)
    for key, groups in candidates.items():
        others = (at for other, rest in candidates.items() if other != key and rest for at in rest[0])
        _assign(table, key, groups, set(others))
    return table


def _narrowed(table: Table, key: str, groups: Candidates) -> Candidates:
    role = table.layout.roles[key]
    if role.narrow is None or role.named:
        return list(groups)
    return [group for group in role.narrow(groups, table.headings, table.cells) if group]


def _assign(table: Table, key: str, groups: Candidates, shared: Collection[int]) -> None:
    """Gives a role to the surest of its candidates. `shared` are those that another role has too."""
    role = table.layout.roles[key]
    positions = list(dict.fromkeys(position for group in groups for position in group))
    if role.many:
        for count, position in enumerate(positions):
            table.assign(f"{key}#{count + 1}" if count else key, position)
    elif positions:
        best, *rivals = groups[0]
        if rivals := [at for at in rivals if table.cells.get(at) != table.cells.get(best)]:
            both = " and ".join(table.header_place(at).removeprefix("cell ") for at in (best, rivals[0]))
            same = spelling(table.title(best)) == spelling(table.title(rivals[0]))
            how = f"`{role.option or 'columns'}`" + (f", as in {quoted(column_label(best))}" if same else "")
            message = (
                f"the headers in cells {both} could both be the {role.what}; name the right one with {how}"
            )
            raise doubt(message, [table.naming(key, position) for position in groups[0]])
        table.assign(key, best)
        if others := [table.title(position) for position in positions[1:] if position not in shared]:
            choice = f"{quoted(table.title(best))} was taken as the {role.what}, and not {listed(others)}"
            table.warnings.add("column_chosen", f"{choice}; `{role.option or 'columns'}` changes that", key)
