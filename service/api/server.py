"""Runs the API on a socket."""

import socket

import uvicorn

from service.api.app import create_app
from service.settings import Settings


class ApiServer(uvicorn.Server):
    """`run([listener])` serves until SIGINT or SIGTERM, and then calls the handler that the signal had."""

    def __init__(self, settings: Settings) -> None:
        self._app = create_app(settings)
        config = uvicorn.Config(
            self._app,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=3,
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # A poll that is waiting gets its job's present state, and its caller asks again.
        self._app.state.waiting_for_jobs.close()
        self._app.state.waiting_for_batches.close()
        await super().shutdown(sockets)
