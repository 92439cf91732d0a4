"""The commands that run the service."""

import os
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.errors import CannotStart
from service.loading import loading

if TYPE_CHECKING:
    from service.settings import Settings

Host = Annotated[str, typer.Option(help="The address to listen on. All but loopback need API keys.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="The folder that holds all data.")] = Path("lotwise-data"),
) -> None:
    """Run the whole service on this machine, with nothing to set up."""
    if os.name != "posix":
        raise CannotStart("The service needs Linux. On Windows, use WSL or Docker.")
    with loading():
        from lotwise.embedded import serve

    serve.serve(data_dir, host, port)


def migrate() -> None:
    """Create or upgrade the tables in LOTWISE_DATABASE_URL."""
    from service.settings import load_settings
    from service.store import schema

    # Migrating needs no broker.
    schema.migrate(load_settings(broker_url="redis://"))
    typer.echo("The database is up to date.")


def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Serve the HTTP API on LOTWISE_DATABASE_URL and LOTWISE_BROKER_URL."""
    with loading():
        import structlog

        from service.api.listener import address_of, listen

        settings = _start_up()
        listener = listen(settings, host, port)
        from service.api.server import ApiServer

        server = ApiServer(settings)
    with listener:
        structlog.get_logger().info("listening", url=address_of(listener))
        server.run([listener])


def worker(
    check: Annotated[
        bool, typer.Option("--check", help="Only check that a worker is alive on this host, and exit.")
    ] = False,
) -> None:
    """Run jobs from LOTWISE_DATABASE_URL and LOTWISE_BROKER_URL."""
    if check:
        _check_worker()
        return
    with loading():
        import structlog

        settings = _start_up()
        structlog.get_logger().info("loading the solver")
        # Only now, so that a refusal to start does not wait for the solver's libraries.
        from solver_core.solve import warm_up
        from worker.supervisor import Supervisor

        warm_up()
    Supervisor(settings).run()


def _start_up() -> "Settings":
    """What the API and a worker do first. Raises `CannotStart` for whatever they could not work with."""
    from service.broker import require_usable
    from service.logs import configure_logs
    from service.settings import load_settings
    from service.store.schema import require_migrated

    settings = load_settings()
    configure_logs(settings.log_level)
    require_migrated(settings)
    require_usable(settings)
    return settings


def _check_worker() -> None:
    from service.settings import load_settings
    from service.store import workers
    from service.store.database import opened

    with opened(load_settings()) as database, database.connect() as connection:
        if not workers.count_alive(connection, socket.gethostname()):
            raise CannotStart("No worker is alive on this host.")
