"""Hands waiting solves to this process and to its helpers, whichever is free."""

import logging
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, Generic, Self, TypeVar

from solver_core.control import Control
from solver_core.pool.helper import Helper
from solver_core.problem.instance import Instance
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.solve import solve, warm_up

Key = TypeVar("Key")

_log = logging.getLogger(__name__)
# A helper takes over a second to load, so work that is done sooner than this starts none.
_SECONDS_ALONE = 0.25
_POLL_SECONDS = 0.05


class SolverPool(Generic[Key]):
    """Runs up to `workers` solves at once: one in this process, and the others in helper processes.

    Threads would not do, as the search holds Python's lock for most of its time. This process solves while
    the helpers load, and carries on alone if they cannot. `control.on_progress` hears only its solves.

    >>> item = Instance(demand=[0, 10], holding_cost=1, backorder_cost=5, lead_time={"nominal": 1})
    >>> with SolverPool(workers=2) as pool:
    ...     pool.submit("gasket", item, SolveRequest(criterion="expected"))
    ...     [(key, result.plan.quantities) for key, result in pool.outcomes()]
    [('gasket', [10.0])]
    """

    def __init__(self, workers: int, control: Control | None = None) -> None:
        if workers < 1:
            raise ValueError("workers must be at least 1")
        self._workers = workers
        self._control = control or Control()
        self._is_closed = False
        # Each thread either solves or waits for a helper.
        self._threads = ThreadPoolExecutor(workers)
        self._helpers: list[Helper] = []
        self._loading: dict[Future[None], Helper] = {}
        # Here and below, None stands for this process.
        self._free: list[Helper | None] = [None]
        self._waiting: deque[tuple[Key, Instance, SolveRequest]] = deque()
        self._running: dict[Future[SolveResult], tuple[Key, Helper | None]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        for helper in self._helpers:
            helper.kill()
        self._threads.shutdown()
        for helper in self._helpers:
            helper.close()

    def submit(self, key: Key, instance: Instance, request: SolveRequest) -> None:
        """Queues a solve, also from inside a loop over `outcomes`. Solves start in this order."""
        self._waiting.append((key, instance, request))

    def outcomes(self) -> Iterator[tuple[Key, SolveResult | Exception]]:
        """Each solve's key with its result or its error, as they end.

        After a cancel the running solves give their best plans, and the waiting ones never start.
        """
        # The very first run compiles the solver. The helpers then find it on disk.
        warm_up()
        alone_until = time.monotonic() + _SECONDS_ALONE
        while True:
            if self._control.cancelled():
                self._cancel()
            self._start_waiting()
            if not self._running:
                return
            if time.monotonic() > alone_until:
                self._add_helpers()
            busy: list[Future[Any]] = [*self._running, *self._loading]
            wait(busy, _POLL_SECONDS, FIRST_COMPLETED)
            self._collect_helpers()
            yield from self._collect_solves()

    def _cancel(self) -> None:
        self._waiting.clear()
        for _, helper in self._running.values():
            if helper:
                helper.cancel()

    def _start_waiting(self) -> None:
        while self._waiting and self._free:
            key, instance, request = self._waiting.popleft()
            helper = self._free.pop()
            future = self._threads.submit(helper.solve if helper else self._solve_here, instance, request)
            self._running[future] = (key, helper)

    def _solve_here(self, instance: Instance, request: SolveRequest) -> SolveResult:
        control = replace(self._control, cancelled=lambda: self._is_closed or self._control.cancelled())
        return solve(instance, request, control)

    def _add_helpers(self) -> None:
        while len(self._loading) < len(self._waiting) and len(self._helpers) + 1 < self._workers:
            helper = Helper(self._control.limits)
            self._helpers.append(helper)
            self._loading[self._threads.submit(helper.load)] = helper

    def _collect_helpers(self) -> None:
        for future in [future for future in self._loading if future.done()]:
            helper = self._loading.pop(future)
            if error := future.exception():
                _log.warning("A helper process did not start, so there is one worker fewer: %s", error)
            else:
                self._free.append(helper)

    def _collect_solves(self) -> Iterator[tuple[Key, SolveResult | Exception]]:
        for future in [future for future in self._running if future.done()]:
            key, helper = self._running.pop(future)
            if helper is None or helper.is_alive:
                self._free.append(helper)
            else:
                # As when it ran out of memory. Another takes its place.
                self._helpers.remove(helper)
                helper.close()
            try:
                outcome: SolveResult | Exception = future.result()
            except Exception as error:
                outcome = error
            yield key, outcome
