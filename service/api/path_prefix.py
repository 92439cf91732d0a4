"""Lets the service stand behind a proxy, under another scheme, host and path than it listens on."""

import re

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SCHEME_AND_HOST = re.compile(r"^https?://[^/]*")


class PathPrefix:
    """Serves each route with and without `prefix`, so a proxy may strip it or pass it on.

    Routes write a `Location` as if there were no prefix. It leaves with the prefix and with no scheme or
    host, which the caller knows better.
    """

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        scope["root_path"] = self._prefix
        if not f"{scope['path']}/".startswith(f"{self._prefix}/"):
            scope["path"] = self._prefix + scope["path"]

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    headers["location"] = self._public(location)
            await send(message)

        await self.app(scope, receive, send_with_prefix)

    def _public(self, location: str) -> str:
        if location.startswith("/"):
            return self._prefix + location
        # Starlette's redirect for a final slash is a whole URL, which has the prefix already.
        return _SCHEME_AND_HOST.sub("", location)
