"""The example item, and its study, solved once for all tests."""

from functools import cache
from pathlib import Path

from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.study import StudyRequest
from solver_core.study import Schedule, study_result

EXAMPLES = Path(__file__).parents[2] / "examples"
BEARING_FILE = EXAMPLES / "bearing.json"
BEARING = Instance.model_validate_json(BEARING_FILE.read_bytes())
# Four order periods, each up to 1 early and 2 late.
SMALL = Instance(
    demand=[0, 0, 40, 70, 30, 60],
    holding_cost=1,
    backorder_cost=6,
    setup_cost=45,
    unit_cost=1,
    lead_time={"nominal": 2, "max_early": 1, "max_late": 2},
)


def changed(instance, **fields):
    return Instance.model_validate(instance.model_dump(exclude_unset=True) | fields)


def asks(instance, request, finished=None, limits=None):
    """The requests of the solves that are ready once these results are in."""
    schedule = Schedule(instance, request, limits or Limits())
    finished = finished or {}
    ended = {label: result is not None for label, result in finished.items()}
    return {label: schedule.request(label, finished.get) for label in schedule.ready(ended)}


def ranked(instance, request, finished, job_ids=None):
    return study_result(instance, request, finished, job_ids or {}, Limits())


@cache
def small_study():
    from solver_core.study.run import run_study

    return run_study(SMALL, StudyRequest())
