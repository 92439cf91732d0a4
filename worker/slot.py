"""A process that runs one job at a time: a Celery worker with the solo pool.

One prefork pool cannot keep a process free for evaluations, nor say which job a dead process held.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Sequence
from ctypes import c_bool
from typing import Any

import structlog
from celery.worker.consumer import Consumer

from service.broker import TASK, Broker, celery_app, queue_name
from service.job_models import Lane
from service.logs import configure_logs
from service.settings import Settings
from service.store.database import Database
from service.store.records import new_id
from solver_core.solve import warm_up
from worker.lease import OVERRAN
from worker.runner import Runner

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
# A forked slot starts at once and shares the loaded solver's memory. macOS's libraries do not survive a fork.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

log = structlog.get_logger()


class Slot:
    """One child process of the supervisor, which serves `lanes`."""

    def __init__(self, settings: Settings, lanes: Sequence[Lane]) -> None:
        self.id = new_id()
        self.lanes = lanes
        self.started = time.monotonic()
        context: Any = multiprocessing.get_context(START_METHOD)
        self._connected = context.RawValue(c_bool)
        self._process = context.Process(target=_serve, args=(settings, self.id, lanes, self._connected))
        self._process.start()
        self.pid = self._process.pid

    @property
    def ready(self) -> bool:
        """It has reached the broker."""
        return bool(self._connected.value)

    @property
    def failed_to_start(self) -> bool:
        """It gave up by itself before it reached the broker."""
        return not self.ready and (self._process.exitcode or 0) > 0

    @property
    def death(self) -> str | None:
        """What ended the process, if it has ended."""
        code = self._process.exitcode
        if code is None:
            return None
        if code == OVERRAN:
            return "the solver did not stop when it should have"
        if code == -signal.SIGKILL:
            return "its process was killed (SIGKILL), as happens when memory runs out"
        return f"its process died of signal {-code}" if code < 0 else f"its process exited with status {code}"

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(settings: Settings, slot_id: str, lanes: Sequence[Lane], connected: c_bool) -> None:
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Ctrl-C and init systems signal the whole group. The supervisor acts on that, so it counts as no crash.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_die_with_supervisor, daemon=True).start()
    # A spawned slot has inherited neither.
    configure_logs(settings.log_level)
    warm_up()

    runner = Runner(settings, Database(settings), Broker(settings), slot_id)
    app = celery_app(settings, socket_timeout=5, health_check_interval=5)
    app.conf.update(
        # The solo pool reads no message while it runs a job, so it needs no cap on prefetching. With a cap,
        # one acknowledgement that fails with the broker down would use it up for good.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
    )
    app.task(name=TASK)(runner.run)
    app.WorkController(
        queues=[queue_name(lane) for lane in lanes],
        pool_cls="solo",
        consumer_cls=_EagerToReconnect,
        concurrency=1,
        ready_callback=lambda _: setattr(connected, "value", True),
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


class _EagerToReconnect(Consumer):  # type: ignore[misc]
    """Celery's own pause grows to 32 s, which jobs would wait after the broker is back."""

    def ensure_connected(self, connection: Any) -> Any:
        def warn(error: Exception, _pause: float) -> None:
            log.warning("broker unavailable", error=str(error))

        return connection.ensure_connection(warn, interval_start=0.2, interval_step=0.2, interval_max=3)


def _die_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
    os._exit(1)
