"""Postgres as companies run it: behind a pooler, on several hosts, and in their own encodings and locales."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from service.errors import CannotStart
from service.settings import Settings
from service.store import batches, instances, jobs, records, tables
from service.store.database import opened
from service.store.schema import migrate, require_migrated
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from tests.support.items import BATCH, ITEM, SOLVE, STUDY
from tests.support.processes import free_port, lacking
from tests.support.proxies import pgbouncer
from tests.support.service import Deployment


def settings_of(url):
    return Settings(database_url=url, broker_url="redis+socket:///unused")


def test_jobs_run_behind_pgbouncer_in_transaction_mode(postgres, tmp_path):
    direct = postgres.new_database()
    with pgbouncer(postgres) as port:
        pooled = direct.replace(f":{postgres.port}/", f":{port}/")
        with Deployment(postgres, tmp_path, database_url=pooled, concurrency=2) as site:
            worker = site.spawn("worker")
            site.start_api()
            client = site.client()
            with ThreadPoolExecutor(8) as callers:
                results = list(callers.map(lambda _: client.run("solve", SOLVE), range(40)))
            assert [result["objective"] for result in results] == [50] * 40
            assert client.run("study", STUDY)["missing"] == []
            assert client.run("batch", BATCH)["counts"]["succeeded"] == 2
            assert '"level": "warning"' not in site.api.log + worker.log
            assert '"level": "error"' not in site.api.log + worker.log


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://lotwise@127.0.0.1:{down},127.0.0.1:{up}/{name}?target_session_attrs=read-write",
        "postgres://lotwise:p%40ss,word@[::1]:{down},127.0.0.1:{up}/{name}",
        "postgresql://lotwise@/{name}?host=127.0.0.1,127.0.0.1&port={down},{up}",
        "postgresql://lotwise@/{name}?host=127.0.0.1:{down}&host=127.0.0.1:{up}",
    ],
)
def test_of_several_hosts_the_one_that_is_up_is_used(postgres, form):
    url = form.format(down=free_port(), up=postgres.port, name="postgres")
    with opened(settings_of(url)) as database, database.connect() as connection:
        assert connection.exec_driver_sql("SELECT inet_server_port()").scalar() == postgres.port


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_in_another_encoding_is_refused(postgres, encoding):
    settings = settings_of(postgres.new_database(f"ENCODING {encoding}"))
    for start in (migrate, require_migrated):
        with pytest.raises(CannotStart, match=f"encoding is {encoding}, and Lotwise needs UTF8"):
            start(settings)


def test_a_servers_own_defaults_change_nothing(postgres):
    url = postgres.new_database()
    defaults = {
        "DateStyle": "German",
        "TimeZone": "Asia/Kathmandu",
        "client_encoding": "LATIN1",
        "default_transaction_isolation": "serializable",
    }
    with psycopg.connect(url, autocommit=True) as connection:
        for name, value in defaults.items():
            connection.execute(f"ALTER DATABASE {connection.info.dbname} SET {name} = '{value}'")
    migrate(settings_of(url))
    with opened(settings_of(url)) as database, database.transaction() as connection:
        instances.add(connection, "ann", {"a" * 32: Instance(**ITEM | {"name": "垫片"})})
        stored = instances.describe(instances.get(connection, "ann", "a" * 32))
        assert (stored.name, stored.created_at.tzname()) == ("垫片", "UTC")
        assert connection.exec_driver_sql("SHOW transaction_isolation").scalar() == "read committed"


def test_order_is_kept_under_a_danish_collation(postgres):
    try:
        settings = settings_of(postgres.new_database("LOCALE_PROVIDER icu ICU_LOCALE 'da-DK'"))
    except (psycopg.NotSupportedError, psycopg.errors.SyntaxError):
        lacking("Postgres 15 or later with ICU")
    migrate(settings)
    ids = [start.ljust(32, "0") for start in ("a9", "aa", "ab", "ff")]
    with opened(settings) as database, database.connect() as connection:
        assert connection.exec_driver_sql("SELECT 'aa' > 'ff'").scalar()
        instances.add(connection, "ann", dict.fromkeys(ids, Instance(**ITEM)), import_id=ids[0])
        solves = [jobs.NewJob(id, id, SolveRequest(criterion="nominal")) for id in ids]
        batches.add(connection, "ann", ids[0], solves)

        assert [row.id for row in batches.outcomes(connection, ids[0], after=ids[0], limit=9)] == ids[1:]
        assert [row.id for row in instances.of_import(connection, "ann", ids[0])] == ids
        newest_first, _ = records.page(connection, tables.jobs, "ann", limit=9, cursor=ids[3])
        assert [row.id for row in newest_first] == ids[2::-1]
