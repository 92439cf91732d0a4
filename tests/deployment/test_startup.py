"""What the commands refuse to start on."""

import socket

import pytest

from service.api.listener import listen
from service.errors import CannotStart
from service.settings import Settings, load_settings
from tests.support.processes import free_port, lotwise

URLS = {"database_url": "sqlite:///lotwise.db", "broker_url": "redis://127.0.0.1/0"}
SECRET = "s3cret-0123456789abcdef"


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("DATABASE_URL", "", "is not set"),
        ("DATABASE_URL", f"mysql://me:{SECRET}@db/x", "expected postgresql://"),
        ("BROKER_URL", f"amqp://me:{SECRET}@broker", "expected redis://"),
        ("API_KEYS", SECRET, "entry 1 is not OWNER:KEY"),
        ("API_KEYS", "ann:short", "entry 1 is not OWNER:KEY"),
        ("API_KEYS", f"ann:{SECRET},bob:{SECRET}", "entry 2 gives another owner's key"),
        ("ALLOWED_HOSTS", "plan.example,https://erp.example", "entry 2 is not a name"),
        ("METRICS_KEY", "short", "expected 16 to 256"),
        ("ROOT_PATH", "lotwise", "expected a path"),
        ("CONCURRENCY", "0", "greater than or equal to 1"),
        ("RETENTION_DAYS", "nan", ""),
        ("API_KEYZ", f"ann:{SECRET}", "did you mean LOTWISE_API_KEYS"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not(monkeypatch, variable, value, message):
    for name, url in URLS.items():
        monkeypatch.setenv(f"LOTWISE_{name.upper()}", url)
    monkeypatch.setenv(f"LOTWISE_{variable}", value)
    with pytest.raises(CannotStart, match=f"LOTWISE_{variable}: .*{message}") as refusal:
        load_settings()
    assert SECRET not in str(refusal.value)


@pytest.mark.parametrize("name", ["", "DATABASE_", "BROKER_", "API_", "METRICS_", "WORKER_"])
def test_the_variables_of_a_kubernetes_service_are_no_misspellings(monkeypatch, name):
    link = (
        "PORT PORT_5432_TCP PORT_5432_TCP_ADDR PORT_5432_TCP_PORT SERVICE_HOST SERVICE_PORT SERVICE_PORT_HTTP"
    )
    for ending in link.split():
        monkeypatch.setenv(f"LOTWISE_{name}{ending}", "tcp://127.0.0.1:5432")
    assert load_settings(**URLS) == Settings(**URLS)


@pytest.mark.parametrize("command", ["api", "worker"])
def test_an_unmigrated_database_is_refused(postgres, command):
    run = lotwise(command, **URLS | {"database_url": postgres.new_database()})
    assert run.returncode == 1
    assert (
        run.stderr == "lotwise: The database is not migrated to this version. Run `lotwise migrate` first.\n"
    )


def test_a_database_that_is_down_is_explained_without_its_password():
    run = lotwise("migrate", database_url=f"postgresql://me:{SECRET}@127.0.0.1:{free_port()}/x")
    assert run.returncode == 1
    assert run.stderr.startswith("lotwise: Cannot use the database") and SECRET not in run.stderr


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_with_no_keys_only_loopback_is_served(host):
    with pytest.raises(CannotStart, match="LOTWISE_API_KEYS"):
        listen(Settings(**URLS), host, 0)


@pytest.mark.parametrize("consent", [{"api_keys": f"ann:{SECRET}"}, {"allow_anonymous": True}])
def test_keys_or_consent_open_other_addresses(consent):
    with listen(Settings(**URLS, **consent), "0.0.0.0", 0) as listener:
        assert listener.getsockname()[0] == "0.0.0.0"


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(CannotStart, match="--port"):
        listen(Settings(**URLS), "127.0.0.1", taken.getsockname()[1])
