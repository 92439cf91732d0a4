"""Keeps the slots running, sweeps, and hands their jobs back when it is told to stop."""

import os
import select
import signal
import socket
import time
from collections.abc import Sequence
from contextlib import suppress

import structlog

from service.broker import Broker, BrokerDown
from service.errors import CannotStart
from service.job_models import LANES, Lane
from service.settings import Settings
from service.store import attempts, workers
from service.store.database import OUTAGES, Database
from service.store.records import new_id
from worker.slot import STOP_SIGNALS, Slot
from worker.sweeper import Sweeper

# To hand jobs back. If the database does not answer by then, their leases run out instead.
_STOP_SECONDS = 5
# For each slot, in a row.
_MOST_FAILED_STARTS = 3

log = structlog.get_logger()


class Supervisor:
    """The worker's main process. It has no threads, so it can fork a new slot at any time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._id = new_id()
        self._database = Database(settings)
        self._sweeper = Sweeper(settings, self._database, Broker(settings))
        self._slots: list[Slot] = []
        self._failed_starts = 0
        self._announced = False
        self._stopping = False

    def run(self) -> None:
        """Call `warm_up` first, so that the slots share the loaded solver."""
        alarm = self._listen_for_signals()
        try:
            # The last slot takes only quick jobs, so that they never wait for a solve.
            for lanes in (*[LANES] * self._settings.concurrency, ("quick",)):
                self._slots.append(self._new_slot(lanes))
            while not self._stopping:
                self._look_after_jobs()
                if select.select([alarm], [], [], self._sweeper.pause if self._announced else 0.1)[0]:
                    os.read(alarm, 1024)
        finally:
            self._stop()

    def _new_slot(self, lanes: Sequence[Lane]) -> Slot:
        # A process forked with SQLite open would believe that it holds the file's locks.
        self._database.engine.dispose()
        return Slot(self._settings, lanes)

    def _listen_for_signals(self) -> int:
        """Returns a pipe that becomes readable on a signal to stop, and when a slot dies."""
        alarm, bell = os.pipe()
        os.set_blocking(bell, False)
        signal.set_wakeup_fd(bell)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        for number in STOP_SIGNALS:
            signal.signal(number, self._on_stop_signal)
        return alarm

    def _on_stop_signal(self, *_: object) -> None:
        if not self._stopping:
            self._stopping = True
            signal.alarm(_STOP_SECONDS)

    def _look_after_jobs(self) -> None:
        dead = [slot for slot in self._slots if slot.death]
        for slot in dead:
            log.warning("slot died", pid=slot.pid, cause=slot.death)
            self._failed_starts = self._failed_starts + 1 if slot.failed_to_start else 0
            if self._failed_starts >= _MOST_FAILED_STARTS * len(self._slots):
                raise CannotStart(
                    "The worker's processes keep failing as they start. The log above says why."
                )
            # A slot that cannot start must not be forked without pause.
            time.sleep(max(slot.started + 1 - time.monotonic(), 0))
            self._slots[self._slots.index(slot)] = self._new_slot(slot.lanes)
        try:
            for slot in dead:
                self._release(slot, slot.death)
            if all(slot.ready for slot in self._slots):
                self._check_in()
            self._sweeper.sweep()
        except (*OUTAGES, BrokerDown) as error:
            log.warning("sweep put off", error=type(error).__name__)
        except Exception:
            # The running jobs should not pay for it.
            log.exception("sweep failed")

    def _check_in(self) -> None:
        with self._database.connect() as connection:
            workers.check_in(connection, self._id, socket.gethostname(), self._settings.lease_seconds)
        if not self._announced:
            log.info("worker ready", concurrency=self._settings.concurrency)
        self._announced = True

    def _stop(self) -> None:
        """A solve cannot be resumed, so there is nothing to wait for."""
        for slot in self._slots:
            slot.kill()
        with suppress(*OUTAGES):
            for slot in self._slots:
                self._release(slot, None)
            with self._database.connect() as connection:
                workers.check_out(connection, self._id)
        log.info("worker stopped")

    def _release(self, slot: Slot, crash: str | None) -> None:
        with self._database.connect() as connection:
            held = attempts.held_by(connection, slot.id)
        self._sweeper.release(held, crash)
