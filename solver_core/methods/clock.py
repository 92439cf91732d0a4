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

    def within(self, seconds: float) -> "Clock":
        """A clock for one stage."""
        return replace(self, deadline=min(time.monotonic() + seconds, self.deadline))

    def share(self, part: float) -> "Clock":
        return self.within(part * self.seconds_left())

    def memory_share(self, part: float) -> "Clock":
        return replace(self, memory_bytes=int(part * self.memory_bytes))

    def has_time(self) -> bool:
        return bool(self.seconds_left()) and not self.cancelled()

    def check(self) -> None:
        if self.cancelled():
            raise Stopped("cancelled")
        if time.monotonic() >= self.deadline:
            raise Stopped("time_limit")
