"""Which column holds what."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solver_core.formats.messages import Warnings, bad_file, listed, quoted
from solver_core.formats.sheets.rows import Row, cell_name

# Patterns are matched against `spelling`, so they have no spaces, capitals or accents.
ANY_NOTE = r"(\(.*\))?"
CODE = "(code|no|nr|num|number|nummer|id|ref|reference)"
ITEM_HEADERS = (
    f"((item|material|sku|part|article|artikel|articulo){CODE}?|(product|stock|produkt){CODE}|matnr){ANY_NOTE}",
    "product|produkt|produit|producto|(item|material|part|product|article)(name|description)",
)
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Role:
    """A kind of column. `patterns` go from the surest to the weakest, and `named` overrules them."""

    what: str
    patterns: Sequence[str]
    option: str = ""
    named: str | None = None

    def columns(self, spellings: Mapping[int, str]) -> list[list[int]]:
        """The columns that fit, in groups from the surest down."""
        patterns = [re.escape(spelling(self.named))] if self.named else self.patterns
        groups = ([c for c, text in spellings.items() if re.fullmatch(p, text)] for p in patterns)
        return [group for group in groups if group]


def spelling(header: object) -> str:
    """A header without its case, accents, spaces and punctuation. A note in brackets keeps them."""
    text = f"{header:.15g}" if isinstance(header, float) else str(header)[:_LONGEST_HEADER]
    text = unicodedata.normalize("NFKD", text).casefold().replace("[", "(").replace("]", ")")
    return re.sub(r"[^\w()%$€£]|_", "", text.replace("#", "no")) or text


@dataclass(frozen=True)
class Layout:
    """The columns to look for. A header has one role from each group in `required`."""

    roles: Mapping[str, Role]
    required: Sequence[Sequence[str]]
    ignored: frozenset[str] = frozenset()

    def match(self, row: Row) -> dict[str, list[list[int]]]:
        """The roles that a row has columns for. A column that the caller named has no other role."""
        spellings = {column: spelling(cell) for column, cell in row.cells.items()}
        taken = self.ignored | {spelling(role.named) for role in self.roles.values() if role.named}
        free = {column: text for column, text in spellings.items() if text not in taken}
        found = {name: role.columns(spellings if role.named else free) for name, role in self.roles.items()}
        return {name: groups for name, groups in found.items() if groups}

    def missing(self, found: Mapping[str, object]) -> list[list[Role]]:
        groups = [[name] for name, role in self.roles.items() if role.named] + list(map(list, self.required))
        return [[self.roles[name] for name in group] for group in groups if not found.keys() & group]

    def choose(self, header: Row, warnings: Warnings) -> dict[str, int]:
        """One column for each role found. Of the roles in a required group, the first found is kept."""
        found = self.match(header)
        for group in self.required:
            first, *others = (name for name in group if name in found)
            found[first] += [columns for name in others for columns in found.pop(name)]
        return {name: _surest(self.roles[name], groups, header, warnings) for name, groups in found.items()}


def _surest(role: Role, groups: list[list[int]], header: Row, warnings: Warnings) -> int:
    best, *rivals = groups[0]
    if rivals:
        both = [f"{cell_name(header.number, c)} ({quoted(header.cells[c])})" for c in (best, rivals[0])]
        differ = spelling(header.cells[best]) != spelling(header.cells[rivals[0]])
        fix = f"name the right one with `{role.option}`" if role.option and differ else "rename one"
        raise bad_file(f"the headers in cells {' and '.join(both)} could both be the {role.what}; {fix}")
    if others := [header.cells[column] for group in groups[1:] for column in group if column != best]:
        choice = f"{quoted(header.cells[best])} was taken as the {role.what}, and not {listed(others)}"
        warnings.add("column_chosen", f"{choice}; `{role.option}` changes that", role.what)
    return best
