"""Solves a run's items on this machine."""

from collections.abc import Callable, Iterator

from solver_core.control import Control
from solver_core.pool import SolverPool
from solver_core.runs.actions import Solved
from solver_core.runs.prepare import PreparedRun


def solve_run(
    run: PreparedRun,
    control: Control,
    workers: int,
    on_step: Callable[[int, int], None] = lambda done, total: None,
) -> Iterator[Solved]:
    """Every item once, as it finishes. `on_step` gets the items done and their total."""
    waiting = dict(enumerate(run.instances))
    with SolverPool[int](workers, control) as pool:
        for index, instance in waiting.items():
            pool.submit(index, instance, run.request)
        for index, outcome in pool.outcomes():
            instance = waiting.pop(index)
            on_step(len(run.instances) - len(waiting), len(run.instances))
            result = f"its solve failed: {outcome!r}" if isinstance(outcome, Exception) else outcome
            yield Solved(instance.name or "", instance, result)
    for instance in waiting.values():
        yield Solved(instance.name or "", instance, "its solve was cancelled")
