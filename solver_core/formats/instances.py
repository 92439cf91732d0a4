"""Instances from a sheet, a JSON file or a `.dat` file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from statistics import fmean
from typing import Any

from pydantic import ValidationError

from solver_core.estimates.periods import periods_for
from solver_core.formats.dat import read_dat
from solver_core.formats.demand.sheet import read_demand
from solver_core.formats.draft import Draft, check_size, count_values
from solver_core.formats.items.values import PERIODS_A_YEAR
from solver_core.formats.json_text import parse_json
from solver_core.formats.messages import FileWarning, Warnings, bad_file, blaming, printable
from solver_core.formats.options import FileLimits, ImportOptions
from solver_core.formats.sheet_items import SheetItem
from solver_core.formats.sheets.containers import is_workbook
from solver_core.formats.sheets.reading import Reading
from solver_core.formats.text import file_text
from solver_core.problem.actions import LeftOut
from solver_core.problem.calendar import PeriodLength
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits

_NO_OPTIONS = ImportOptions()
_LIMITS = Limits()
_FILE_LIMITS = FileLimits()
# What the service adds to an instance, so that one can be fetched and imported again.
_STORED_FIELDS = ("id", "created_at", "import_id")
_REPLY_FIELDS = {"instances", "warnings", "import_id", "left_out", "reading"}


@dataclass(frozen=True)
class Imported:
    """A file's instances. `reading` tells how a sheet was read."""

    instances: list[Instance]
    warnings: list[FileWarning]
    left_out: list[LeftOut] = field(default_factory=list)
    reading: Reading | None = None


def read_instances(
    content: bytes,
    filename: str,
    options: ImportOptions = _NO_OPTIONS,
    limits: Limits = _LIMITS,
    file_limits: FileLimits = _FILE_LIMITS,
) -> Imported:
    """Reads a file. Raises `ValidationError`, naming the line or cell, for a fault that is not skipped.

    Args:
        content: The file.
        filename: Only `.json` and `.dat` count. Any other file is a sheet, told by its content.
        options: What settles its doubts, and the `defaults`.
        limits: How large an instance may be.
        file_limits: How large the file may be.
    """
    suffix = PurePath(filename.strip()).suffix.lower()
    if not content:
        raise bad_file("is empty")
    if is_workbook(content) or suffix not in (".dat", ".json"):
        sheet = read_demand(content, options, limits, file_limits)
        drafts = (_SheetDraft(item.fields, item.place_of, item, sheet.period) for item in sheet.items)
        instances, left_out = _finished(drafts, options, limits)
        return Imported(instances, sheet.warnings, [*sheet.left_out, *left_out], sheet.reading)
    warnings = Warnings()
    text = file_text(content, options.encoding, warnings)
    instances, left_out = _finished(
        [read_dat(text)] if suffix == ".dat" else _json_drafts(text, options, file_limits), options, limits
    )
    return Imported(instances, warnings.summary(), left_out)


def _finished(
    drafts: Iterable[Draft], options: ImportOptions, limits: Limits
) -> tuple[list[Instance], list[LeftOut]]:
    instances = []
    left_out = []
    first_fault = None
    for number, draft in enumerate(drafts, 1):
        try:
            instances.append(draft.finish(options.defaults, limits))
        except ValidationError as error:
            if not options.skip_bad_items:
                raise
            first_fault = first_fault or error
            fault = error.errors()[0]
            path = ".".join(str(part) for part in fault["loc"] if part != "file")
            name = printable(draft.fields.get("name") or f"(instance {number})")
            left_out.append(
                LeftOut(name=name, reason=printable(f"{path}: {fault['msg']}".removeprefix(": "), 1_000))
            )
    if first_fault and not instances:
        raise first_fault
    return instances, left_out


@dataclass(frozen=True)
class _SheetDraft(Draft):
    """A sheet's item, whose days and rates still have to become instance fields."""

    item: SheetItem
    period: PeriodLength | None

    def finish(self, defaults: Mapping[str, Any], limits: Limits) -> Instance:
        item = self.item
        fields = dict(self.fields)
        if item.lead_time_days is not None and self.period:
            nominal = periods_for(item.lead_time_days, self.period)
            fields["lead_time"] = fields.get("lead_time", {}) | {"nominal": nominal}
        if item.forecast_error and "demand_std" not in fields:
            fields["demand_std"] = [item.forecast_error * quantity for quantity in fields["demand"]]
        if item.carrying_rate and "holding_cost" not in fields:
            price = fields.get("unit_cost", defaults.get("unit_cost"))
            price = fmean(price) if "unit_cost" in fields and isinstance(price, list) else price
            if not isinstance(price, int | float) or not self.period:
                remedy = "give `unit_cost` and `calendar`, or list its column in `ignore_columns`"
                place = self.place_of(("carrying_rate",))
                raise bad_file(f"{place}: a carrying rate needs a price and a period; {remedy}")
            fields["holding_cost"] = price * item.carrying_rate / PERIODS_A_YEAR[self.period]
        return Draft(fields, self.place_of).finish(defaults, limits)


def _json_drafts(text: str, options: ImportOptions, limits: FileLimits) -> list[Draft]:
    with blaming("file"):
        data = parse_json(text)
    if isinstance(data, dict) and data.keys() <= _REPLY_FIELDS:
        data = data.get("instances", data)
    entries: list[Any] = data if isinstance(data, list) else [data]
    if len(entries) > limits.max_items:
        raise bad_file(f"has {len(entries):,} instances; a file can hold {limits.max_items:,}")
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise bad_file('expected an instance, a list of them, or {"instances": [...]}')
    check_size([count_values(entry) for entry in entries], options.defaults, limits)
    return [
        _json_draft(entry, f"instance {n}" if len(entries) > 1 else "") for n, entry in enumerate(entries, 1)
    ]


def _json_draft(entry: dict[str, Any], place: str) -> Draft:
    return Draft({key: value for key, value in entry.items() if key not in _STORED_FIELDS}, lambda _: place)
