"""The commands that run the service."""

from typing import Annotated

import typer

Host = Annotated[str, typer.Option(help="The address to listen on. All but loopback need API keys.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


def migrate() -> None:
    """Create or upgrade the tables in LOTWISE_DATABASE_URL."""
    from service.settings import load_settings
    from service.store import schema

    # Migrating needs no broker.
    schema.migrate(load_settings(broker_url="redis://"))
    typer.echo("The database is up to date.")


def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Serve the HTTP API on LOTWISE_DATABASE_URL and LOTWISE_BROKER_URL."""
    import structlog

    from service.api.server import address_of, listen, run_api
    from service.logs import configure_logs
    from service.settings import load_settings
    from service.store.schema import require_migrated

    settings = load_settings()
    configure_logs(settings.log_level)
    require_migrated(settings)
    with listen(settings, host, port) as listener:
        structlog.get_logger().info("listening", url=address_of(listener))
        run_api(settings, listener)
