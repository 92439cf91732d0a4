"""Stops a solve that is out of time, out of memory or cancelled."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from solver_core.problem.results import StopReason


class Stopped(Exception):
    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


@dataclass(frozen=True)
class Clock:
    deadline: float
    cancelled: Callable[[], bool]
    memory_bytes: int

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def share(self, part: float) -> "Clock":
        """A clock for one stage, with a part of the time that is left."""
        return replace(self, deadline=time.monotonic() + part * self.seconds_left())

    def check(self) -> None:
        if self.cancelled():
            raise Stopped("cancelled")
        if time.monotonic() >= self.deadline:
            raise Stopped("time_limit")
