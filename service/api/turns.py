"""Lets only a few requests at a time do long work in Python, such as reading a file."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from fastapi import Depends

# Such work holds Python's one lock, so more at once would only add up their memory and slow other requests.
_AT_ONCE = 2


def in_turn() -> Any:
    """A dependency for the routes that share one queue. A request waits in it without holding a thread."""
    turns = asyncio.Semaphore(_AT_ONCE)

    async def take_turn() -> AsyncIterator[None]:
        async with turns:
            yield

    return Depends(take_turn, scope="function")
