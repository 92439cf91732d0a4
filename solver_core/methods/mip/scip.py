"""Runs a MIP on SCIP within the clock, and believes only what survives being costed again."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np
from pyscipopt import Model
from pyscipopt.scip import PY_SCIP_EVENTTYPE as EVENT

from solver_core.compiled import Floats
from solver_core.methods.mip.formulation import Formulation
from solver_core.methods.search.aims import no_aims
from solver_core.methods.search.master import Master
from solver_core.methods.search.polish import Polisher
from solver_core.methods.shared.clock import Clock, Stopped
from solver_core.methods.shared.incumbent import Incumbent, Solver
from solver_core.problem.results import StopReason

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.5
_STOPS: dict[str, StopReason] = {"timelimit": "time_limit", "memlimit": "memory_limit"}
# A bound that is this far above a real plan, relatively, is wrong and not merely rounded.
_BOUND_TOLERANCE = 1e-7
_LEAST_CHECK_SECONDS = 0.2
# SCIP's limits, as shares of the solve's own. Its plan may cost a little more once it is cleaned.
_MEMORY_SHARE = 0.5
_GAP_SHARE = 0.9


def solve_by_mip(
    build: Callable[[Formulation], None], check: Solver, incumbent: Incumbent, clock: Clock
) -> None:
    """Solves the MIP that `build` makes, and has its proof checked.

    SCIP's tolerances can hide a better plan beside a backorder cost of a million, or make one look cheaper
    than it is. So `check`, another solver, tries to beat its proof, or finishes one that it could not.
    It also takes over a model that SCIP refuses.
    """
    started = time.monotonic()
    known_bound = incumbent.bound
    clock = clock.watching(incumbent.last_gain)
    polisher = Polisher(incumbent, Master(incumbent, clock, no_aims(incumbent.objective.lattice)), clock)
    # A plan to return if SCIP finds none in time.
    polisher.first_plans()
    if not incumbent.is_proven:
        with _until_scip_fails():
            form = Formulation(incumbent, clock)
            build(form)
            _set_limits(form.model, incumbent, clock)
            _Run(form, incumbent, polisher).follow(clock)
    if incumbent.is_proven:
        rival = Incumbent(
            incumbent.objective,
            incumbent.grid,
            incumbent.gap,
            [incumbent.plan.steps],
            target=incumbent.target,
        )
        with suppress(Stopped):
            if not rival.is_proven:
                check(rival, clock.within(max((time.monotonic() - started) / 10, _LEAST_CHECK_SECONDS)))
        if rival.value * (1 + _BOUND_TOLERANCE) >= incumbent.bound:
            return
        incumbent.offer(rival.plan.steps)
    incumbent.bound = known_bound
    check(incumbent, clock)


@contextmanager
def _until_scip_fails() -> Iterator[None]:
    """Leaves the block quietly if SCIP reports an error, such as a number that it takes for infinite."""
    try:
        yield
    except Exception as error:
        # PySCIPOpt has no exception class of its own.
        if not str(error).startswith("SCIP:"):
            raise


def _set_limits(model: Model, incumbent: Incumbent, clock: Clock) -> None:
    model.setParams(
        {
            "misc/catchctrlc": False,
            "limits/time": clock.seconds_left(),
            "limits/memory": _MEMORY_SHARE * clock.memory_bytes / 2**20,
            "limits/gap": 0.0 if incumbent.target > 0 else _GAP_SHARE * incumbent.gap,
        }
    )


class _Run:
    """One run of SCIP. It gets a thread, since it may overrun its limit and cannot always be interrupted."""

    def __init__(self, form: Formulation, incumbent: Incumbent, polisher: Polisher) -> None:
        self._form = form
        self._incumbent = incumbent
        self._polisher = polisher
        self._plans: queue.SimpleQueue[Floats] = queue.SimpleQueue()
        self._bound = 0.0
        self._trusted_bound = incumbent.bound
        self._status = "unknown"
        form.model.attachEventHandlerCallback(self._on_plan, [EVENT.BESTSOLFOUND], "plan")
        form.model.attachEventHandlerCallback(self._on_bound, [EVENT.DUALBOUNDIMPROVED], "bound")
        self._thread = threading.Thread(target=self._optimise, daemon=True)

    def follow(self, clock: Clock) -> None:
        """Runs SCIP and hands its plans and bounds to the incumbent, until a proof or a stop."""
        self._thread.start()
        try:
            while self._thread.is_alive() and not self._incumbent.is_proven:
                self._thread.join(_POLL_SECONDS)
                self._collect()
                clock.check()
            self._collect()
        finally:
            stopper = threading.Thread(target=self._interrupt, daemon=True)
            stopper.start()
            stopper.join(_GRACE_SECONDS)
        if self._status in _STOPS:
            raise Stopped(_STOPS[self._status])

    def _optimise(self) -> None:
        model = self._form.model
        # PySCIPOpt reports numerical trouble as a bare Exception. The solve then keeps what it has.
        with suppress(Exception):
            model.optimizeNogil()
            self._status = model.getStatus()
            if model.getNSols():
                self._on_plan(model)
            self._on_bound(model)

    def _interrupt(self) -> None:
        # SCIP forgets a request made before it starts, and refuses one in some stages.
        while self._thread.is_alive():
            with suppress(Exception):
                self._form.model.interruptSolve()
            self._thread.join(_POLL_SECONDS)

    def _on_plan(self, model: Model, _event: object = None) -> None:
        solution = model.getBestSol()
        quantities = [model.getSolVal(solution, quantity) for quantity in self._form.quantities]
        self._plans.put(np.cumsum([0, *quantities]) / self._form.step)

    def _on_bound(self, model: Model, _event: object = None) -> None:
        bound = model.getDualbound()
        self._bound = math.inf if model.isInfinity(bound) else bound * self._form.money

    def _collect(self) -> None:
        """Takes over what SCIP's thread has found."""
        incumbent = self._incumbent
        bound = self._bound
        latest = None
        while not self._plans.empty():
            latest = self._plans.get()
            incumbent.offer(latest)
        if latest is not None:
            self._polisher.polish(incumbent.grid.clean(latest))
        if bound > incumbent.value * (1 + _BOUND_TOLERANCE):
            incumbent.bound = self._trusted_bound
        else:
            incumbent.raise_bound(bound)
