"""Stops a solve that is out of time, out of patience, out of memory or cancelled."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from solver_core.problem.results import StopReason


class Stopped(Exception):
    """A solver ends without a proof. The incumbent keeps what it has found."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


@dataclass(frozen=True)
class Clock:
    """What a solver may still use. Times are those of `time.monotonic`.

    `patience` is the request's, in seconds. It runs only on a clock from `watching`, so that it never cuts
    short a single pass of the DP.
    """

    deadline: float
    cancelled: Callable[[], bool]
    memory_bytes: int
    patience: float = math.inf
    last_gain: Callable[[], float] = lambda: math.inf

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def within(self, seconds: float) -> "Clock":
        """A clock for one stage."""
        return replace(self, deadline=min(time.monotonic() + seconds, self.deadline))

    def share(self, part: float) -> "Clock":
        return self.within(part * self.seconds_left())

    def memory_share(self, part: float) -> "Clock":
        return replace(self, memory_bytes=int(part * self.memory_bytes))

    def watching(self, last_gain: Callable[[], float]) -> "Clock":
        """A clock that also stops once `patience` has passed since now, and since the last gain."""
        started = time.monotonic()
        return replace(self, last_gain=lambda: max(last_gain(), started))

    def has_time(self) -> bool:
        return bool(self.seconds_left()) and not self.cancelled()

    def check(self) -> None:
        """Raises `Stopped` if the solver must stop now."""
        if self.cancelled():
            raise Stopped("cancelled")
        if time.monotonic() >= min(self.deadline, self.last_gain() + self.patience):
            raise Stopped("time_limit")
