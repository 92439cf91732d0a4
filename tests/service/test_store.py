"""The rules on a job's state, on Postgres and SQLite alike, in orders that processes rarely meet."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import exc, select, update

from service.broker import Broker, BrokerDown
from service.errors import Unavailable
from service.store import attempts, batches, due, endings, idempotency, instances, jobs, tables
from service.store.attempts import Ending
from service.store.database import now
from service.store.records import FORMAT_VERSION, new_id
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.solve import solve
from tests.support.items import ITEM
from worker.lease import OVERRAN
from worker.sweeper import Sweeper

DAY = 86_400


def new_solve(connection, inline=True):
    instance_id = new_id()
    instances.add(connection, "ann", {instance_id: Instance(**ITEM)}, inline=inline)
    return jobs.NewJob(new_id(), instance_id, SolveRequest(criterion="nominal"))


@pytest.fixture
def db(database):
    with database.connect() as connection:
        yield connection


@pytest.fixture
def job_id(db):
    new = new_solve(db)
    jobs.add(db, "ann", "solve", [new])
    return new.id


def claim(db, lane="solve", lease_seconds=60, last_owner=""):
    return attempts.claim(db, lane, last_owner, "slot", lease_seconds)


def test_one_of_many_claims_wins(database, job_id):
    def try_to_claim(_):
        with database.connect() as connection:
            return claim(connection)

    with ThreadPoolExecutor(6) as threads:
        assert [job.attempts for job in threads.map(try_to_claim, range(6)) if job] == [1]


def test_owners_take_turns_and_each_keeps_their_order(db):
    queued = {"bob": 3, "ann": 2, "cy": 1}
    ids = {}
    for owner, count in queued.items():
        solves = [new_solve(db) for _ in range(count)]
        jobs.add(db, owner, "solve", solves)
        ids |= {solve.id: f"{owner} {number}" for number, solve in enumerate(solves, 1)}
    served, last_owner = [], ""
    while job := claim(db, last_owner=last_owner):
        served.append(ids[job.id])
        last_owner = job.owner
    assert served == ["ann 1", "bob 1", "cy 1", "ann 2", "bob 2", "bob 3"]


def test_only_the_latest_attempt_writes_and_only_once(db, job_id):
    old = claim(db)
    attempts.release(db, old, "it froze")
    new = claim(db, "retry")
    assert not attempts.renew(db, old, 60, None)
    assert attempts.finish(db, old, Ending(error="old")) is None
    assert attempts.release(db, old, "it froze") == []
    assert attempts.finish(db, new, Ending(error="new")) == []
    assert attempts.finish(db, new, Ending(error="again")) is None
    assert jobs.get(db, "ann", job_id).error == "new"


def test_a_lease_renewed_at_the_last_moment_is_kept(db, job_id):
    job = claim(db, lease_seconds=-1)
    [expired] = attempts.expired(db)
    assert attempts.renew(db, job, 60, None)
    attempts.release(db, expired, "it froze")
    assert jobs.get(db, "ann", job_id).status == "running"


def test_handing_back_never_fails_a_job(db, job_id):
    for lane in ["solve"] + ["retry"] * attempts.MOST_CRASHES:
        attempts.release(db, claim(db, lane), None)
    assert jobs.get(db, "ann", job_id).status == "queued"


def test_a_cancelled_job_whose_worker_dies_does_not_run_again(db, job_id):
    job = claim(db)
    endings.cancel(db, job)
    attempts.release(db, job, "it was killed")
    assert jobs.get(db, "ann", job_id).status == "cancelled"


def test_a_solve_that_is_cancelled_after_its_search_ends_as_cancelled(db, job_id):
    job = claim(db)
    result = solve(Instance(**ITEM), jobs.request_of(job))
    assert result.stop_reason == "gap"
    endings.cancel(db, job)
    attempts.finish(db, job, Ending(result.model_dump_json()))
    assert jobs.get(db, "ann", job_id).status == "cancelled"
    assert jobs.result_of(db, job) == result


@pytest.mark.parametrize("change", [{"status": "succeeded"}, {"status": "running"}, {"due_at": None}])
def test_the_database_refuses_a_job_that_could_get_stuck(db, job_id, change):
    with pytest.raises(exc.IntegrityError):
        db.execute(update(tables.jobs).values(change))


def test_a_job_in_a_newer_format_waits_for_a_newer_worker(db, job_id):
    assert jobs.get(db, "ann", job_id).format_version == FORMAT_VERSION
    assert due.count(db, "solve", most=9) == 1
    db.execute(update(tables.jobs).values(format_version=FORMAT_VERSION + 1))
    assert claim(db) is None
    with pytest.raises(Unavailable, match="newer Lotwise"):
        jobs.describe(jobs.get(db, "ann", job_id))


def test_retention_removes_only_what_has_ended_long_ago(settings, database, db):
    old, recent, queued = new_solve(db), new_solve(db), new_solve(db)
    on_stored_instance = new_solve(db, inline=False)
    jobs.add(db, "ann", "solve", [old, recent, queued, on_stored_instance])
    old_batch, open_batch, recent_batch = ([new_solve(db), new_solve(db)] for _ in range(3))
    for solves in (old_batch, open_batch, recent_batch):
        batches.add(db, "ann", new_id(), solves)
    idempotency.reserve(db, "ann", "key", "fingerprint", old.id)
    for table in (tables.jobs, tables.batches, tables.instances, tables.idempotency_keys):
        db.execute(update(table).values(created_at=now(-9 * DAY)))
    ages = {
        8: [old, on_stored_instance, *old_batch, open_batch[0], recent_batch[0]],
        6: [recent, recent_batch[1]],
    }
    for days, ended in ages.items():
        which = tables.jobs.c.id.in_([job.id for job in ended])
        endings.end(db, which, "failed")
        db.execute(update(tables.jobs).where(which).values(finished_at=now(-days * DAY)))

    def sweep(**changes):
        with pytest.raises(BrokerDown):
            Sweeper(settings.model_copy(update=changes), database, Broker(settings)).sweep()

    sweep()
    assert len(db.execute(select(tables.jobs)).all()) == 10, "nothing is removed unless that is asked for"
    sweep(retention_days=7)
    kept = [recent, queued, *open_batch, *recent_batch]
    assert set(db.scalars(select(tables.jobs.c.id))) == {job.id for job in kept}
    assert set(db.scalars(select(tables.instances.c.id))) == {
        job.instance_id for job in [*kept, on_stored_instance]
    }
    assert len(db.execute(select(tables.batches)).all()) == 2
    assert db.execute(select(tables.idempotency_keys)).all() == []


_HANG = """
import sys, threading
from service.settings import Settings
from service.store import attempts
from service.store.database import Database
from worker.lease import Lease

database = Database(Settings(database_url=sys.argv[1], broker_url="redis://"))
with database.connect() as connection:
    job = attempts.claim(connection, "solve", "", "slot", 60)
with Lease(database, job, seconds=0.1, time_limit=0.1):
    threading.Event().wait()
"""


@pytest.mark.parametrize("settings", ["postgres"], indirect=True)
def test_a_solver_that_hangs_loses_its_process(settings, job_id):
    command = [sys.executable, "-c", _HANG, settings.database_url.get_secret_value()]
    assert subprocess.run(command, capture_output=True, timeout=60).returncode == OVERRAN
