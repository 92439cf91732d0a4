"""Debian's nginx and PgBouncer on loopback, in front of a test's own servers."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.processes import Process, free_port, installed, until

_NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path temporary;
    proxy_temp_path temporary;
    fastcgi_temp_path temporary;
    uwsgi_temp_path temporary;
    scgi_temp_path temporary;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {certificate};
        ssl_certificate_key {key};
        {locations}
    }}
}}
"""
_PGBOUNCER = """
[databases]
* = host=127.0.0.1 port={postgres_port} user=lotwise
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
"""


def self_signed(folder):
    """A certificate for 127.0.0.1, and its key."""
    certificate = folder / "certificate.pem"
    key = folder / "key.pem"
    command = [installed("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-nodes", "-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    return certificate, key


@contextmanager
def nginx(folder, locations):
    """The HTTPS address of a server with these `location` blocks."""
    port = free_port()
    certificate, key = self_signed(folder)
    configuration = folder / "nginx.conf"
    configuration.write_text(_NGINX.format(port=port, certificate=certificate, key=key, locations=locations))
    command = [installed("nginx"), "-p", folder, "-c", configuration, "-e", "stderr"]
    with Process(command, folder / "nginx.log") as process:
        _await_port(process, port)
        yield f"https://127.0.0.1:{port}"


@contextmanager
def pgbouncer(postgres):
    """The port of a pooler in transaction mode. Its few sessions pass from client to client."""
    port = free_port()
    with TemporaryDirectory(prefix="lotwise-pgbouncer-") as name:
        folder = Path(name)
        (folder / "pgbouncer.ini").write_text(_PGBOUNCER.format(port=port, postgres_port=postgres.port))
        # Like Postgres, it refuses to run as root.
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        with Process(
            [installed("pgbouncer"), "pgbouncer.ini"], folder / "log", cwd=folder, user=user
        ) as process:
            _await_port(process, port)
            yield port


def _await_port(process, port):
    def listens():
        assert process.running, process.log
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return True

    until(listens)
