"""Instances from a `.dat`, JSON, CSV or XLSX file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from solver_core.formats.dat import read_dat
from solver_core.formats.demand.sheet import read_items
from solver_core.formats.draft import Draft
from solver_core.formats.json_text import parse_json
from solver_core.formats.messages import FileWarning, Warnings, bad_file, blaming, quoted
from solver_core.formats.options import FileLimits, ImportOptions
from solver_core.formats.sheets.containers import is_workbook
from solver_core.formats.sheets.xlsx_parts import damaged
from solver_core.formats.text import file_text
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits

_NO_OPTIONS, _LIMITS, _FILE_LIMITS = ImportOptions(), Limits(), FileLimits()
# What the service adds to an instance, so that one can be fetched and imported again.
_STORED_FIELDS = ("id", "created_at", "import_id")


@dataclass(frozen=True)
class Imported:
    instances: list[Instance]
    warnings: list[FileWarning]


def read_instances(
    content: bytes,
    filename: str,
    options: ImportOptions = _NO_OPTIONS,
    limits: Limits = _LIMITS,
    file_limits: FileLimits = _FILE_LIMITS,
) -> Imported:
    """Raises `ValidationError`, naming the line or cell, unless the whole file is good."""
    warnings = Warnings()
    suffix = PurePath(filename.strip()).suffix.lower()
    drafts: Iterable[Draft]
    if not content:
        raise bad_file("is empty")
    if is_workbook(content) or suffix in (".csv", ".tsv", ".txt"):
        items = read_items(content, options, limits.max_periods, file_limits, warnings)
        _check_size([item.size() for item in items], options, file_limits)
        drafts = (item.draft() for item in items)
    elif suffix == ".dat":
        drafts = [read_dat(file_text(content, options.encoding, warnings))]
    elif suffix == ".json":
        drafts = _json_drafts(file_text(content, options.encoding, warnings), options, file_limits)
    elif suffix == ".xlsx":
        damaged()
    else:
        raise bad_file(f"expected a name that ends in .csv, .xlsx, .json or .dat, not {quoted(filename)}")
    return Imported([draft.finish(options.defaults, limits) for draft in drafts], warnings.summary())


def _json_drafts(text: str, options: ImportOptions, limits: FileLimits) -> list[Draft]:
    with blaming("file"):
        data = parse_json(text)
    if isinstance(data, dict) and data.keys() <= {"instances", "warnings", "import_id"}:
        data = data.get("instances", data)
    entries: list[Any] = data if isinstance(data, list) else [data]
    if len(entries) > limits.max_items:
        raise bad_file(f"has {len(entries):,} instances; a file can hold {limits.max_items:,}")
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise bad_file('expected an instance, a list of them, or {"instances": [...]}')
    _check_size([_count_values(entry) for entry in entries], options, limits)
    return [
        _json_draft(entry, f"instance {n}" if len(entries) > 1 else "") for n, entry in enumerate(entries, 1)
    ]


def _json_draft(entry: dict[str, Any], place: str) -> Draft:
    return Draft({key: value for key, value in entry.items() if key not in _STORED_FIELDS}, lambda _: place)


def _check_size(sizes: Sequence[int], options: ImportOptions, limits: FileLimits) -> None:
    """A few rows with far dates, or long lists in `defaults`, can stand for millions of numbers."""
    total = sum(sizes) + len(sizes) * _count_values(options.defaults)
    if total > limits.max_values:
        size = (
            f"its {len(sizes):,} instances would hold {total:,} numbers; the limit is {limits.max_values:,}"
        )
        raise bad_file(f"{size}. Split the file, or use fewer periods")


def _count_values(data: object) -> int:
    count, waiting = 0, [data]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict | list | tuple):
            waiting.extend(value.values() if isinstance(value, dict) else value)
        else:
            count += 1
    return count
