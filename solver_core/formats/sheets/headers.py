"""Roles for columns: which column holds what."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

from solver_core.formats.messages import listed, quoted
from solver_core.formats.options import SheetOptions
from solver_core.formats.sheets.headings import Heading, column_label
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.words import pattern, spelling
from solver_core.problem.fields import refusal

# What the titles between a table's rows are called, once they are a column.
SECTION = "Section"
Headings = Mapping[int, Heading]
Columns = Mapping[int, Sequence[Cell | None]]
# The positions of the columns that fit a role, in groups from the surest down.
Candidates = list[list[int]]
Narrowing = Callable[[Candidates, Headings, Columns], Candidates]


class Period(Protocol):
    """What one column of a wide sheet stands for. Equal ones are the same period."""

    @property
    def has_year(self) -> bool: ...


@dataclass(frozen=True)
class Role:
    """A kind of column.

    Attributes:
        what: Its name in a message.
        meanings: What its header may mean in the table of words, from the surest to the weakest.
        option: The option that names its column, if it has one besides `columns`.
        named: The header that the caller gave, which overrules `meanings`.
        many: Whether it takes every column that fits. `Table.keys` lists them.
        narrow: Rules candidates out by their headings and cells, before the surest is taken.
    """

    what: str
    meanings: Sequence[str]
    option: str = ""
    named: str | None = None
    many: bool = False
    narrow: Narrowing | None = None


@dataclass(frozen=True)
class Layout:
    """The columns to look for.

    Attributes:
        roles: By the key under which the table will hold each.
        required: A header has a role from each group. Of a group, only the first role found is kept.
        ignored: The `spelling` of each header to leave out.
        period_columns: For a layout that may have a column for each period: what each such column stands for.
            A header that has them needs nothing in `required`.
        other_tables: What the title of a table that is not wanted may mean.
        may_be_empty: Whether a header with no rows under it is a table.
        says_enough: Rules out a header that has the required roles and little else.
    """

    roles: Mapping[str, Role]
    required: Sequence[Sequence[str]]
    ignored: frozenset[str] = frozenset()
    period_columns: Callable[[Headings], Mapping[int, Period]] | None = None
    other_tables: Sequence[str] = ()
    may_be_empty: bool = False
    says_enough: Callable[[Headings, Mapping[str, Candidates]], bool] = lambda headings, found: True
    _ranks: dict[Heading, dict[str, int]] = field(default_factory=dict, init=False, compare=False)

    def adjusted(self, options: SheetOptions) -> Self:
        """With the columns that the caller names or ignores."""
        roles = dict(self.roles)
        for key, header in options.named_columns().items():
            if key not in roles:
                raise refusal(
                    "columns", f"there is no role {quoted(key)}; expected one of {', '.join(roles)}"
                )
            roles[key] = replace(roles[key], named=header, option="columns")
        ignored = self.ignored | {spelling(header) for header in options.ignored_columns()}
        return replace(self, roles=roles, ignored=ignored)

    def wanted(self, headings: Headings) -> dict[int, Heading]:
        """Less the ignored columns."""
        unwanted = {position for name in self.ignored for position in columns_called(name, headings)}
        return {position: heading for position, heading in headings.items() if position not in unwanted}

    def match(self, headings: Headings) -> dict[str, Candidates]:
        """The roles that a header has columns for. A column that the caller named has no other role."""
        named = {key: columns_called(role.named, headings) for key, role in self.roles.items() if role.named}
        taken = {position for positions in named.values() for position in positions}
        ranked: dict[str, dict[int, list[int]]] = {}
        for position, heading in self.wanted(headings).items():
            for key, rank in self._fitting(heading).items():
                if position not in taken and key not in named:
                    ranked.setdefault(key, {}).setdefault(rank, []).append(position)
        found = {key: [groups[rank] for rank in sorted(groups)] for key, groups in ranked.items()}
        found |= {key: [positions] for key, positions in named.items() if positions}
        return {key: found[key] for key in self.roles if key in found}

    def missing(self, found: Mapping[str, object], *, wide: bool = False) -> list[list[str]]:
        """The groups of roles of which a header should have one, and has none."""
        named = {key: spelling(role.named) for key, role in self.roles.items() if role.named}
        groups = [[key] for key, name in named.items() if (key, name) != ("item", spelling(SECTION))]
        if wide:
            groups = [group for group in groups if group != list(self.required[0])]
        else:
            groups += map(list, self.required)
        return [group for group in groups if not found.keys() & group]

    def _fitting(self, heading: Heading) -> dict[str, int]:
        """The rank of each role that fits the fullest spelling that any role fits."""
        if heading not in self._ranks:
            fits = (self._ranks_of(spelled) for spelled in heading.spellings)
            self._ranks[heading] = next(filter(None, fits), {})
        return self._ranks[heading]

    def _ranks_of(self, spelled: str) -> dict[str, int]:
        ranks: dict[str, int] = {}
        for key, role in self.roles.items():
            for rank, meaning in enumerate(role.meanings):
                if pattern(meaning).fullmatch(spelled):
                    ranks.setdefault(key, rank)
        return ranks


def columns_called(name: str, headings: Headings) -> list[int]:
    """The columns that a caller means by a header, a part of one, or a label such as "column C"."""
    wanted = spelling(name)
    whole = [position for position, heading in headings.items() if spelling(heading.title) == wanted]
    lettered = [position for position in headings if spelling(column_label(position)) == wanted]
    return whole or lettered or [at for at, heading in headings.items() if wanted in heading.spellings]


def no_such_column(option: str, name: str, headings: Headings, row: int) -> Exception:
    seen = listed(heading.title for heading in headings.values() if heading.parts)
    return refusal(option, f"there is no column {quoted(name)}; row {row} has {seen}")
