"""Starts the parts, keeps them running, and stops them."""

import fcntl
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from urllib.parse import quote

import structlog

from lotwise.embedded.broker_program import broker_command
from lotwise.embedded.children import WORKER_COMMAND, Child
from service.api.listener import address_of, listen
from service.errors import CannotStart
from service.loading import loading
from service.logs import configure_logs
from service.settings import PREFIX, load_settings
from service.store import schema, workers
from service.store.database import Database

# A socket's path can have only about 100 bytes.
_LONGEST_TEMPORARY_FOLDER = 60

log = structlog.get_logger()


def serve(data_dir: Path, host: str, port: int) -> None:
    """Returns after SIGINT or SIGTERM, once the worker has handed its jobs back."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as parts:
        socket = _private_folder(parts) / "broker"
        urls = {
            "database_url": f"sqlite:///{quote(os.fsencode(data_dir.resolve() / 'lotwise.db'))}",
            "broker_url": f"redis+socket://{quote(os.fsencode(socket))}",
        }
        # A terminal shows only what goes wrong, unless more is asked for.
        os.environ.setdefault("LOTWISE_LOG_LEVEL", "warning" if sys.stderr.isatty() else "info")
        settings = load_settings(**urls)
        configure_logs(settings.log_level)
        parts.enter_context(_locked(data_dir))
        listener = parts.enter_context(listen(settings, host, port))
        schema.migrate(settings)
        database = Database(settings)
        with database.connect() as connection:
            workers.forget_all(connection)

        environment = os.environ | {f"{PREFIX}{name.upper()}": url for name, url in urls.items()}
        broker = parts.enter_context(closing(Child("broker", broker_command(socket))))
        worker = parts.enter_context(closing(Child("worker", WORKER_COMMAND, environment)))
        print("Starting Lotwise. The first start compiles the solver, which can take a minute.", flush=True)
        # Only now, so that the API and the worker load side by side.
        with loading():
            from service.api.server import ApiServer

            server = ApiServer(settings)
        _await_worker(database, broker, worker)
        parts.enter_context(_kept_running(broker, worker))
        address = address_of(listener)
        print(f"Lotwise is ready at {address}", flush=True)
        print(f"Open it to plan your orders, or to try the sample. The API is at {address}/docs", flush=True)
        print(f"Its data is in {data_dir}. Ctrl-C stops it.", flush=True)
        server.run([listener])


def _private_folder(parts: ExitStack) -> Path:
    parent = None if len(os.fsencode(gettempdir())) <= _LONGEST_TEMPORARY_FOLDER else "/tmp"
    return Path(parts.enter_context(TemporaryDirectory(prefix="lotwise-", dir=parent)))


@contextmanager
def _locked(data_dir: Path) -> Iterator[None]:
    """The system drops the lock when this process ends, however it ends."""
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (data_dir / "lock").open("w")
    except OSError as error:
        raise CannotStart(f"Cannot keep data in {data_dir}: {error.strerror}. See --data-dir.") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CannotStart(
                f"Another Lotwise is using {data_dir}. Stop it, or give another --data-dir."
            ) from None
        yield


def _await_worker(database: Database, *children: Child) -> None:
    while True:
        for child in children:
            if not child.running:
                raise CannotStart(f"The {child.name} did not start.")
        with database.connect() as connection:
            if workers.count_alive(connection):
                return
        time.sleep(0.05)


@contextmanager
def _kept_running(*children: Child) -> Iterator[None]:
    stop = threading.Event()

    def restart_the_dead() -> None:
        while not stop.wait(1):
            for child in children:
                if not child.running:
                    log.warning("restarting", part=child.name)
                    child.close()
                    child.start()

    keeper = threading.Thread(target=restart_the_dead)
    keeper.start()
    try:
        yield
    finally:
        stop.set()
        keeper.join()
