"""Run a whole study on this machine."""

import logging
from collections.abc import Callable

from solver_core.control import Control
from solver_core.pool import SolverPool
from solver_core.problem.instance import Instance
from solver_core.problem.limits import check_instance
from solver_core.problem.results import SolveResult
from solver_core.problem.study import StudyRequest, StudyResult
from solver_core.study.ranking import study_result
from solver_core.study.schedule import Schedule, check_study

_log = logging.getLogger(__name__)
_DEFAULT_STUDY = StudyRequest()
_UNWATCHED = Control()


def run_study(
    instance: Instance,
    request: StudyRequest = _DEFAULT_STUDY,
    control: Control = _UNWATCHED,
    on_step: Callable[[int, int], None] = lambda done, total: None,
    *,
    workers: int = 1,
) -> StudyResult:
    """Plans for one item under every criterion, ranked. A cancel or a failed solve keeps the other plans.

    Args:
        instance: The item.
        request: Which plans to look for, and for how long.
        control: Its limits and its cancel reach every solve. Its `on_progress` hears those that run in
            this process, which with one worker is all of them.
        on_step: Gets the number of solves done and their total, at the start and after each solve.
        workers: The most solves to run at once. Each beyond the first takes a process of its own.
    """
    check_instance(instance, control.limits)
    check_study(instance, request, control.limits)
    schedule = Schedule(instance, request, control.limits)
    results: dict[str, SolveResult] = {}
    ended: dict[str, bool] = {}
    submitted: set[str] = set()

    def advance(pool: SolverPool[str]) -> None:
        on_step(len(ended), schedule.total(ended))
        for label in schedule.ready(ended):
            if label not in submitted:
                submitted.add(label)
                pool.submit(label, instance, schedule.request(label, results.get))

    with SolverPool[str](workers, control) as pool:
        advance(pool)
        for label, outcome in pool.outcomes():
            if isinstance(outcome, SolveResult):
                results[label] = outcome
            else:
                _log.error("The solve for %s failed", label, exc_info=outcome)
            ended[label] = label in results
            advance(pool)
    return study_result(instance, request, results, {}, control.limits)
