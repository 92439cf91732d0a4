"""A broker URL either works as Redis's own clients would read it, or is refused at the start."""

from urllib.parse import quote

import pytest
import redis

from service.broker import Broker, Message, queue_name, require_usable
from service.errors import CannotStart
from service.settings import load_settings
from tests.support.processes import free_port, installed
from tests.support.proxies import self_signed
from tests.support.servers import Redis

PASSWORD = "s3cret;/?#@+%"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("redis")
    options = ["--requirepass", PASSWORD, "--unixsocket", "socket"]
    with Redis(folder, *options, "--user", "erp", "on", ">s3cret", "~*", "&*", "+@all") as server:
        yield server


def started(url):
    """A broker, after the checks with which the API and a worker start."""
    settings = load_settings(database_url="sqlite:///unused.db", broker_url=url)
    require_usable(settings)
    return Broker(settings)


def filled_in(form, server):
    login = f":{quote(PASSWORD, safe='')}@"
    return form.format(login=login, host=f"127.0.0.1:{server.port}", socket=server.folder / "socket")


@pytest.mark.parametrize(
    ("form", "number"),
    [
        ("redis://{login}{host}", 0),
        ("redis://{login}{host}/", 0),
        ("redis://{login}{host}//", 0),
        ("redis://{login}{host}/3", 3),
        ("redis://erp:s3cret@{host}/4", 4),
        ("redis://{login}{host}/5;redis://{login}{host}/5", 5),
        ("redis+socket://{login}{socket}", 0),
        ("redis+socket://{login}{socket}?virtual_host=6", 6),
    ],
)
def test_messages_reach_the_database_that_the_url_names(server, form, number):
    started(filled_in(form, server)).publish([Message("solve")])
    with redis.Redis("127.0.0.1", server.port, number, PASSWORD) as direct:
        assert direct.delete(queue_name("solve")) == 1


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ("redis://{login}{host}/lotwise", "expected redis://"),
        ("redis://{login}{host}/0/1", "expected redis://"),
        ("redis://{login}{host}/-1", "expected redis://"),
        ("REDIS://{login}{host}/0", "expected redis://"),
        (" redis://{login}{host}/0", "expected redis://"),
        ("redis://:s3cret;x@{host}/0", "written as %XX"),
        ("redis://:s3cret#x@{host}/0", "written as %XX"),
        ("redis://:s3cret/x@{host}/0", "written as %XX"),
        ("redis://:1?s3cret@{host}/0", "written as %XX"),
        ("redis://{login}{host}/0;", "expected redis://"),
        ("rediss://{login}{host}/0?ssl_cert_reqs=yes", "cannot use its options"),
        ("redis://{login}{host}/99", "no database with this number"),
        ("redis://{login}{host}/0;redis://{login}{host}/99", "no database with this number"),
        ("redis://{host}/0", "refuses this user or password"),
        ("redis://nobody:s3cret@{host}/0", "refuses this user or password"),
        ("redis://{login}{host}?db=3", "cannot use its options"),
        ("redis://{login}{host}/0?socket_timeout=5", "cannot use its options"),
        ("redis://{login}{host}/0?ssl=true", "cannot use its options"),
        ("redis+socket://{login}{socket}?virtual_host=lotwise", "cannot use its options"),
        ("redis+socket://{login}{socket}?db=3", "virtual_host"),
    ],
)
def test_a_url_that_cannot_work_is_refused_without_its_password(server, form, reason):
    with pytest.raises(CannotStart, match=f"LOTWISE_BROKER_URL: .*{reason}") as refusal:
        started(filled_in(form, server))
    assert "s3cret" not in str(refusal.value)


def test_a_redis_that_is_down_is_waited_for():
    assert not started(f"redis://127.0.0.1:{free_port()}/0").takes_messages()


def test_tls_needs_a_trusted_certificate(tmp_path):
    installed("redis-server")
    certificate, key = self_signed(tmp_path)
    port = free_port()
    options = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key]
    with Redis(tmp_path, *options, "--tls-auth-clients", "no"):
        assert started(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}").takes_messages()
        assert not started(f"rediss://127.0.0.1:{port}/0").takes_messages()
