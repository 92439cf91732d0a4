"""Schedule a study's solves and rank their plans. `solver_core.study.run` also runs them, on this machine."""

from collections.abc import Mapping
from typing import NamedTuple

from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.requests import SolveRequest
from solver_core.problem.results import SolveResult
from solver_core.problem.study import StudyRequest
from solver_core.study.ranking import study_result
from solver_core.study.schedule import Schedule, check_study

__all__ = ["Schedule", "check_study", "study_result", "study_solves"]


class StudySolves(NamedTuple):
    ready: dict[str, SolveRequest]
    total: int


def study_solves(
    instance: Instance, request: StudyRequest, finished: Mapping[str, SolveResult | None]
) -> StudySolves:
    """A `Schedule` at the default limits, with every ready request built."""
    schedule = Schedule(instance, request, Limits())
    ended = {label: result is not None for label, result in finished.items()}
    ready = {label: schedule.request(label, finished.get) for label in schedule.ready(ended)}
    return StudySolves(ready, schedule.total(ended))
