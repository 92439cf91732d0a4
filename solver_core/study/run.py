"""Run a whole study in this process, one solve after another."""

import logging
from collections.abc import Callable

from solver_core.control import Control
from solver_core.problem.instance import Instance
from solver_core.problem.limits import check_instance
from solver_core.problem.results import SolveResult
from solver_core.problem.study import StudyRequest, StudyResult
from solver_core.solve import solve
from solver_core.study.ranking import study_result
from solver_core.study.solves import check_study, study_solves

_log = logging.getLogger(__name__)
_DEFAULT_STUDY = StudyRequest()
_UNWATCHED = Control()


def run_study(
    instance: Instance,
    request: StudyRequest = _DEFAULT_STUDY,
    control: Control = _UNWATCHED,
    on_step: Callable[[int, int], None] = lambda done, total: None,
) -> StudyResult:
    """`control` goes to every solve. If it cancels, or a solve fails, the plans found so far are kept.

    `on_step` gets the number of solves done and their total, at the start and after each solve.
    """
    check_instance(instance, control.limits)
    check_study(instance, request, control.limits)
    finished: dict[str, SolveResult | None] = {}
    while True:
        solves = study_solves(instance, request, finished)
        on_step(len(finished), solves.total)
        label = next((label for label in solves.ready if label not in finished), None)
        if label is None or control.cancelled():
            return study_result(instance, request, finished, {})
        try:
            finished[label] = solve(instance, solves.ready[label], control)
        except Exception:
            _log.exception("The solve for %s failed", label)
            finished[label] = None
