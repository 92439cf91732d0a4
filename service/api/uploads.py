"""What the routes that take a file share."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from fastapi import Depends, Form, Request, UploadFile
from pydantic import ConfigDict, Field

from service.api.routing import refuse_repeats
from solver_core.problem.fields import Model

MULTIPART = Form(media_type="multipart/form-data")
# Reading holds Python's one lock, so more at once would only add up their memory and slow other requests.
_turns = asyncio.Semaphore(2)


def leave_blank(schema: dict[str, Any]) -> None:
    """Otherwise /docs fills in each optional text with the word "string", and sends that."""
    for name, field in schema["properties"].items():
        if name not in schema.get("required", ()) and field.get("default") is None:
            field.setdefault("examples", [""])


class Upload(Model):
    model_config = ConfigDict(json_schema_extra=leave_blank)

    file: UploadFile = Field(description="Sent as a file, with its name.")


async def _take_turn(request: Request) -> AsyncIterator[None]:
    refuse_repeats(await request.form())
    async with _turns:
        yield


IN_TURN = Depends(_take_turn, scope="function")
