"""What the routes that take a file share."""

from typing import Annotated, Any

from fastapi import Depends, Form, Request, UploadFile
from pydantic import ConfigDict, Field

from service.api.routing import refuse_repeats
from service.api.turns import in_turn
from solver_core.problem.fields import Model

MULTIPART = Form(media_type="multipart/form-data")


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
