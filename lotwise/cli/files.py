"""The files that the planning commands read and write."""

import os
from pathlib import Path

from pydantic import ValidationError

from lotwise.cli.terminal import FAILED, CommandError, complain
from service.settings import load_limits
from solver_core.formats.instances import read_instances
from solver_core.formats.json_text import read_json
from solver_core.formats.messages import listed, quoted
from solver_core.formats.options import ImportOptions
from solver_core.problem.instance import Instance


def read_items(
    file: Path, item: str | None, defaults: str | None, options: list[str] | None
) -> list[Instance]:
    """The file's instances, or just the one named, whatever faults the others have. Doubts go to stderr."""
    given = _import_options(defaults, options or [])
    lenient = given.model_copy(update={"skip_bad_items": True})
    settings = load_limits()
    imported = read_instances(
        read(file), file.name, given if item is None else lenient, settings.limits, settings.file_limits
    )
    for warning in imported.warnings:
        complain("warning", warning.message)
    for bad in imported.left_out:
        if bad.name == item:
            raise CommandError(f"--item: {bad.reason}")
        # A row that names no item may be the chosen one's.
        if item is None or bad.name.startswith("(row "):
            complain("warning", f"{quoted(bad.name)} was left out: {bad.reason}")
    chosen = [instance for instance in imported.instances if item in (None, instance.name)]
    if not chosen:
        raise CommandError(f"--item: the file has no {quoted(item)}; it has {_names(imported.instances)}")
    return chosen


def only_item(instances: list[Instance], purpose: str) -> Instance:
    if len(instances) > 1:
        advice = f"choose one of {_names(instances)} with --item"
        raise CommandError(f"{purpose} is for one item, and the file has {len(instances)}: {advice}")
    return instances[0]


def write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}", FAILED) from None
    complain("wrote", str(path))


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None


def json_option(text: str | None, flag: str) -> object:
    """The value of a flag that takes a JSON object, or the name of a file with one."""
    if text is None:
        return None
    is_inline = text.lstrip().startswith("{")
    try:
        return read_json(os.fsencode(text) if is_inline else read(Path(text)))
    except ValidationError as error:
        raise CommandError(f"{flag}: {error.errors()[0]['msg']}") from None


def _names(instances: list[Instance]) -> str:
    return listed(instance.name or "" for instance in instances)


def option_fields(options: list[str], known: list[str]) -> dict[str, object]:
    """The values of `--option NAME=VALUE`, by name."""
    fields: dict[str, object] = {}
    for option in options:
        name, equals, value = option.partition("=")
        name = name.replace("-", "_")
        if not equals or name not in known:
            raise CommandError(
                f"--option {quoted(option)}: expected NAME=VALUE with one of {', '.join(known)}"
            )
        fields[name] = value
    return fields


def _import_options(defaults: str | None, options: list[str]) -> ImportOptions:
    fields = option_fields(options, [name for name in ImportOptions.model_fields if name != "defaults"])
    if defaults is not None:
        fields["defaults"] = json_option(defaults, "--defaults")
    return ImportOptions.model_validate(fields)
