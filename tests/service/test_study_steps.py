"""The steps of a study, taken one at a time in this process, on Postgres and SQLite alike."""

from collections import Counter

import pytest
from sqlalchemy import event, update

from service.broker import Broker
from service.store import attempts, due, endings, instances, jobs, tables
from service.store.attempts import Step
from service.store.records import FORMAT_VERSION, new_id
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.study import StudyRequest
from tests.support.items import ITEM
from worker import job_store, runner
from worker.runner import Runner


@pytest.fixture
def db(database):
    with database.connect() as connection:
        yield connection


@pytest.fixture
def slot(settings, database):
    return Runner(settings, database, Broker(settings), "slot")


@pytest.fixture
def study_id(db):
    instance_id, study_id = new_id(), new_id()
    instances.add(db, "ann", {instance_id: Instance(**ITEM)})
    request = StudyRequest(budgets=[], cost_budget_ratios=[1 + step / 10 for step in range(8)], samples=10)
    jobs.add(db, "ann", "study", [jobs.NewJob(study_id, instance_id, request)])
    return study_id


def run_to_the_end(slot, db, study_id):
    """A step follows each solve, which is the most steps there can be."""
    while (study := jobs.get(db, "ann", study_id)).finished_at is None:
        slot.run("study")
        slot.run("quick")
    return study


def start_step(db, slot_id="other"):
    return attempts.claim(db, "quick", "", slot_id, 60)


def test_a_study_reads_each_result_about_once_and_under_no_lock(slot, database, db, study_id):
    reads = Counter()

    @event.listens_for(database.engine, "before_cursor_execute")
    def watch(connection, cursor, statement, *_):
        if "results.document" in statement:
            driver = cursor.connection
            is_locking = (
                driver.in_transaction if hasattr(driver, "in_transaction") else driver.info.transaction_status
            )
            reads["in a transaction" if is_locking else "outside"] += 1

    assert run_to_the_end(slot, db, study_id).status == "succeeded"
    solves = len(jobs.of_study(db, study_id))
    assert reads.keys() == {"outside"}
    # Once for the ranking, and two for each of the 8 solves that build on others.
    assert solves <= reads["outside"] <= solves + 2 * 8


def test_a_solve_that_ends_during_a_step_brings_another(slot, db, study_id):
    slot.run("quick")
    slot.run("study")
    held = start_step(db)
    slot.run("study")
    assert start_step(db, "a third") is None
    assert attempts.end_step(db, held, Step([], '{"done": 1, "total": 9}')) == [("quick",)]
    assert run_to_the_end(slot, db, study_id).status == "succeeded"


def test_a_step_starts_nothing_once_it_is_cancelled_or_has_lost_the_study(db, study_id):
    old = start_step(db, "frozen")
    step = Step([jobs.NewJob(new_id(), old.instance_id, SolveRequest(criterion="nominal"), "nominal")], "")
    attempts.release(db, old, "it froze")
    new = start_step(db)
    assert attempts.end_step(db, old, step) is None
    endings.cancel(db, new)
    assert attempts.end_step(db, new, step) == [("quick",)]
    assert jobs.of_study(db, study_id) == []


def test_a_step_that_keeps_killing_its_slot_fails_the_study_and_stops_its_solves(slot, db, study_id):
    slot.run("quick")
    slot.run("study")
    for _ in range(attempts.MOST_CRASHES):
        attempts.release(db, start_step(db), "its process was killed")
    study = jobs.get(db, "ann", study_id)
    assert (study.status, "was killed" in study.error) == ("failed", True)
    assert {solve.status for solve in jobs.of_study(db, study_id)} == {"succeeded", "cancelled"}


def test_a_cancelled_study_that_is_handed_back_still_gathers_its_plans(slot, db, study_id):
    slot.run("quick")
    slot.run("study")
    endings.cancel(db, jobs.get(db, "ann", study_id))
    attempts.release(db, start_step(db), None)
    study = run_to_the_end(slot, db, study_id)
    assert (study.status, len(jobs.result_of(db, study).plans)) == ("cancelled", 1)


def test_a_step_that_raises_fails_the_study(slot, db, study_id, monkeypatch):
    monkeypatch.setattr(runner, "take_step", lambda *_: bytearray(2**60))
    assert run_to_the_end(slot, db, study_id).error == "The worker ran out of memory."


@pytest.mark.parametrize("settings", ["postgres"], indirect=True)
def test_a_result_that_the_database_keeps_refusing_fails_its_job(slot, db, study_id, monkeypatch):
    monkeypatch.setattr(job_store, "_RETRY_SECONDS", 0)
    db.exec_driver_sql("""
        CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
        CREATE TRIGGER hang_up BEFORE INSERT ON results FOR EACH ROW
          WHEN (strpos(NEW.document, '"picks"') > 0) EXECUTE FUNCTION hang_up()
    """)
    assert "kept refusing" in run_to_the_end(slot, db, study_id).error


def test_a_study_with_a_newer_result_waits_for_a_newer_worker(slot, db, study_id):
    slot.run("quick")
    while due.count(db, "study", most=1):
        slot.run("study")
    db.execute(update(tables.results).values(format_version=FORMAT_VERSION + 1))
    slot.run("quick")
    assert due.count(db, "quick", most=9) == 1
    assert jobs.get(db, "ann", study_id).status == "running"
