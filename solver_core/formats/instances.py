"""Instances from a file."""

from dataclasses import dataclass
from pathlib import PurePath

from pydantic import ValidationError

from solver_core.formats.dat import read_dat
from solver_core.formats.draft import Draft
from solver_core.formats.json_text import parse_json
from solver_core.formats.messages import FileWarning, bad_file, refusals
from solver_core.formats.options import ImportOptions
from solver_core.formats.text import decode
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits


@dataclass(frozen=True)
class Imported:
    instances: list[Instance]
    warnings: list[FileWarning]


def read_instances(
    content: bytes,
    filename: str,
    options: ImportOptions = ImportOptions(),  # noqa: B008
    limits: Limits = Limits(),  # noqa: B008
) -> Imported:
    """Raises `ValidationError`, naming the line or cell, unless the whole file is good."""
    suffix = PurePath(filename).suffix.lower()
    try:
        text = decode(content).content
        data = parse_json(text) if suffix != ".dat" else None
    except ValidationError as error:
        raise refusals((("file", *fault["loc"]), fault["msg"]) for fault in error.errors()) from None
    if suffix == ".dat":
        return Imported([read_dat(text).finish(options.defaults, limits)], [])
    entries = data if isinstance(data, list) else [data]
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise bad_file("expected an instance, or a list of them")
    return Imported([Draft(entry, lambda _: "").finish(options.defaults, limits) for entry in entries], [])
