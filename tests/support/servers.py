"""Throwaway Postgres and Redis servers on loopback."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from lotwise.embedded.broker_program import broker_program
from tests.support.processes import Process, free_port

_NO_POSTGRES = (
    "Postgres is not installed. Run `sudo apt install postgresql` or `conda install -c conda-forge "
    "postgresql`, or put the folder with `postgres` and `initdb` on the PATH. It need not be running."
)


class Postgres:
    """The installed server, on a new data folder."""

    def __init__(self, durable=False):
        self.binaries = _postgres_binaries()
        self.folder = Path(tempfile.mkdtemp(prefix="lotwise-postgres-"))
        self.port = free_port()
        self._durable = durable
        # Postgres refuses to run as root.
        self._options = {"cwd": self.folder, "env": os.environ | {"LC_ALL": "C"}}
        if os.geteuid() == 0:
            self._options["user"] = "nobody"
            shutil.chown(self.folder, "nobody")

    def __enter__(self):
        create = [self.binaries / "initdb", "data", "-U", "lotwise", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **self._options)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        command = [self.binaries / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        if not self._durable:
            command.append("-F")
        self.process = Process(command, self.folder / "log", **self._options)
        self.process.await_log("ready to accept connections")

    def stop(self):
        """With no checkpoint, as in a crash."""
        self.process.stop(signal.SIGQUIT)

    def url(self, database):
        return f"postgresql://lotwise@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE template0 {options}")
        return self.url(name)


def _postgres_binaries():
    """Debian keeps them off the PATH."""
    on_path = shutil.which("postgres")
    if found := on_path or max(Path("/usr/lib/postgresql").glob("*/bin/postgres"), default=None):
        return Path(found).resolve().parent
    pytest.fail(_NO_POSTGRES, pytrace=False)


class Redis:
    """Keeps nothing on disk, so it restarts empty."""

    def __init__(self, folder, *options):
        self.folder = folder
        self.port = free_port()
        self._options = options
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [broker_program(), "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self.process = Process([*command, *self._options], self.folder / "redis.log", cwd=self.folder)
        self.process.await_log("Ready to accept connections")

    def stop(self):
        self.process.kill()
