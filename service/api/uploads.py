"""What the routes that take a file share."""

from typing import Annotated, Any, TypeVar

from fastapi import Depends, Form, Request, UploadFile
from pydantic import BeforeValidator, ConfigDict, Field, WithJsonSchema
from starlette.datastructures import UploadFile as Uploaded

from service.api.routing import refuse_repeats
from service.api.turns import in_turn
from solver_core.formats.json_text import parse_json, read_json
from solver_core.problem.fields import Model

Parsed = TypeVar("Parsed")

MULTIPART = Form(media_type="multipart/form-data")


def _parsed(value: object) -> object:
    if isinstance(value, Uploaded):
        return read_json(value.file.read())
    return parse_json(value) if isinstance(value, str) else value


# A form's field that holds JSON, sent as text or as a file.
AsJson = Annotated[Parsed, BeforeValidator(_parsed), WithJsonSchema({"type": "string"})]


def leave_blank(schema: dict[str, Any]) -> None:
    """Otherwise /docs fills in each optional text with the word "string", and sends that."""
    for name, field in schema["properties"].items():
        if name not in schema.get("required", ()) and field.get("default") is None:
            field.setdefault("examples", [""])


class Upload(Model):
    model_config = ConfigDict(json_schema_extra=leave_blank)

    file: UploadFile = Field(description="Sent as a file, with its name.")


async def _checked_form(request: Request, _turn: Annotated[None, in_turn()]) -> None:
    refuse_repeats(await request.form())


IN_TURN = Depends(_checked_form, scope="function")
