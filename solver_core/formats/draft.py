"""From the fields that a file gives to a checked instance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from pydantic import ValidationError

from solver_core.formats.messages import FieldPath, bad_file, refusals
from solver_core.formats.options import FileLimits
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits, check_instance

# An instance has one of these, so the file's overrules the other in `defaults`.
_SHORTAGE_FIELDS = ("service_level", "backorder_cost")


@dataclass(frozen=True)
class Draft:
    """An instance's fields, and a way to say where in the file one of them stands."""

    fields: Mapping[str, Any]
    place_of: Callable[[FieldPath], str]

    def finish(self, defaults: Mapping[str, Any], limits: Limits) -> Instance:
        """The instance, with whatever the file lacks taken from `defaults`."""
        try:
            instance = Instance.model_validate(_merged(defaults, self.fields))
            check_instance(instance, limits)
        except ValidationError as error:
            raise refusals(
                self._blame(fault["loc"], fault["type"], fault["msg"], defaults) for fault in error.errors()
            ) from None
        return instance

    def _blame(
        self, path: FieldPath, kind: str, message: str, defaults: Mapping[str, Any]
    ) -> tuple[FieldPath, str]:
        if kind == "missing":
            message = "is required; give it in the file or in `defaults`"
        place = self.place_of(path)
        source = "defaults" if _holds(defaults, path) and not _holds(self.fields, path) else "file"
        return (source, *path), f"{place}: {message}" if place and source == "file" else message


def check_size(sizes: Sequence[int], defaults: Mapping[str, Any], limits: FileLimits) -> None:
    """A few rows with far dates, or long lists in `defaults`, can stand for millions of numbers."""
    total = sum(sizes) + len(sizes) * count_values(defaults)
    if total > limits.max_values:
        size = (
            f"its {len(sizes):,} instances would hold {total:,} numbers; the limit is {limits.max_values:,}"
        )
        raise bad_file(f"{size}. Split the file, or use fewer periods")


def count_values(data: object) -> int:
    count = 0
    waiting = [data]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict | list | tuple):
            waiting.extend(value.values() if isinstance(value, dict) else value)
        else:
            count += 1
    return count


def _merged(defaults: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**defaults, **fields}
    for given, rival in permutations(_SHORTAGE_FIELDS):
        if fields.get(given) is not None and rival not in fields:
            merged.pop(rival, None)
    under = defaults.get("lead_time")
    over = fields.get("lead_time")
    if isinstance(under, dict) and isinstance(over, dict):
        merged["lead_time"] = under | over
    return merged


def _holds(fields: Mapping[str, Any], path: FieldPath) -> bool:
    lead_time = fields.get("lead_time")
    if len(path) > 1 and path[0] == "lead_time" and isinstance(lead_time, dict):
        return path[1] in lead_time
    return bool(path) and path[0] in fields
