"""docker-compose.yml without Docker: its own commands, settings and health checks, as plain processes."""

import os
import re
import secrets
import shutil
import subprocess
import warnings
from contextlib import ExitStack
from graphlib import TopologicalSorter
from pathlib import Path

import psycopg
import yaml

from lotwise.embedded.broker_program import broker_program
from tests.support.items import SOLVE
from tests.support.processes import LOTWISE, START_SECONDS, Process, environment, free_port, until
from tests.support.servers import Postgres
from tests.support.service import Client

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker-compose.yml").read_text()
KEY = secrets.token_hex(16)
SECRETS = {"LOTWISE_API_KEYS": f"erp:{KEY}", "POSTGRES_PASSWORD": f"p@ss/{secrets.token_hex(8)}"}


def test_no_secret_has_a_default_and_only_the_api_is_published():
    assert set(re.findall(r"\$\{(\w+)(..)", COMPOSE)) == {(name, ":?") for name in SECRETS}
    services = yaml.safe_load(COMPOSE)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert [name for name, service in services.items() if "healthcheck" not in service] == ["migrate"]
    assert services["postgres"]["volumes"] == ["data:/var/lib/postgresql/data"]
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[-1] not in (
        "root",
        "0",
    )


def on_this_machine(postgres_port, api_port):
    """The services, with the secrets filled in, loopback for each host and a free port for each port."""
    text = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda variable: SECRETS[variable[1]], COMPOSE)
    text = re.sub(r"(?<=[@/])(postgres|redis)(?=:\d)|(?<=--host, )[^,]+", "127.0.0.1", text)
    ports = {"5432": postgres_port, "6379": free_port(), "8000": api_port}
    text = re.sub(rf"\b({'|'.join(ports)})\b", lambda port: str(ports[port[0]]), text)
    text = text.replace("[redis-server,", f"[{broker_program()}, --bind, 127.0.0.1,")
    return yaml.safe_load(text)["services"]


def start_postgres_as_its_image_does(postgres, variables):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {variables['POSTGRES_DB']}")
        connection.execute(
            f"ALTER USER {variables['POSTGRES_USER']} PASSWORD '{variables['POSTGRES_PASSWORD']}'"
        )
    (postgres.folder / "data" / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
    postgres.stop()
    postgres.start()


def test_the_compose_file_runs_a_job(tmp_path):
    with ExitStack() as running:
        postgres, port = running.enter_context(Postgres()), free_port()
        services = on_this_machine(postgres.port, port)
        path = os.pathsep.join(map(str, [LOTWISE.parent, postgres.binaries, os.environ["PATH"]]))
        order = TopologicalSorter({name: service.get("depends_on", ()) for name, service in services.items()})
        checks = []
        for name in order.static_order():
            service = services[name]
            options = {
                "env": environment() | service.get("environment", {}) | {"PATH": path},
                "cwd": tmp_path,
            }
            if name == "postgres":
                start_postgres_as_its_image_does(postgres, service["environment"])
            else:
                process = running.enter_context(
                    Process(service["command"], tmp_path / f"{name}.log", **options)
                )
            if name == "migrate":
                assert process.popen.wait(60) == 0, process.log
            else:
                checks.append((service["healthcheck"]["test"][1:], options))

        with Client(f"http://127.0.0.1:{port}", KEY) as client, Client(client.base_url) as stranger:
            until(client.is_ready, START_SECONDS)
            assert client.run("solve", SOLVE)["objective"] == 50
            stranger.expect(401, "GET", "/v1/jobs")
        for command, options in checks:
            if command[0] == "redis-cli" and not shutil.which("redis-cli"):
                warnings.warn("redis-cli is not installed, so that health check was not run", stacklevel=1)
            else:
                subprocess.run(command, check=True, **options)
