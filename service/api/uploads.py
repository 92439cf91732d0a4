"""What the routes that take a file share."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from typing import Any

from fastapi import Depends, Form, Request, UploadFile
from pydantic import ConfigDict, Field

from solver_core.formats.messages import refusals
from solver_core.problem.fields import Model

MULTIPART = Form(media_type="multipart/form-data")
# Reading holds Python's one lock, so more at once would only add up their memory and slow other requests.
_turns = asyncio.Semaphore(2)


def _leave_blank(schema: dict[str, Any]) -> None:
    """Otherwise /docs fills in each optional text with the word "string", and sends that."""
    for name, field in schema["properties"].items():
        if name != "file" and field.get("default") is None:
            field.setdefault("examples", [""])


class Upload(Model):
    model_config = ConfigDict(json_schema_extra=_leave_blank)

    file: UploadFile = Field(description="Sent as a file, with its name.")


async def _take_turn(request: Request) -> AsyncIterator[None]:
    counts = Counter(name for name, _ in (await request.form()).multi_items())
    if repeated := [name for name, count in counts.items() if count > 1]:
        # FastAPI would take the last, and drop the others unseen.
        raise refusals(((ascii(name)[1:-1],), "is given more than once; send one") for name in repeated)
    async with _turns:
        yield


IN_TURN = Depends(_take_turn, scope="function")
