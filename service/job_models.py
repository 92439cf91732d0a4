"""What a job is: its kinds, its lanes and its state. The client reads these too, so they need no server."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

from pydantic import BaseModel, Field

from solver_core.problem.instance import Instance
from solver_core.problem.limits import lattice_bytes
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.problem.results import EvaluateResult, SolveProgress, SolveResult
from solver_core.problem.study import StudyRequest, StudyResult

Kind = Literal["solve", "evaluate", "study"]
JobRequest = SolveRequest | EvaluateRequest | StudyRequest
JobResult = SolveResult | EvaluateResult | StudyResult

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
OPEN = ("queued", "running")

# Workers serve the lanes in turn, so a long queue in one holds up no other. `quick` has short evaluations
# and the steps of studies, `study` and `batch` their solves, and `retry` the solves that lost their worker.
Lane = Literal["quick", "solve", "study", "batch", "retry"]
LANES: tuple[Lane, ...] = get_args(Lane)
# An evaluation past either of these may take more than a second.
_QUICK_SAMPLED_PERIODS = 50_000_000
_QUICK_LATTICE_BYTES = 50 * 2**20


@dataclass(frozen=True)
class JobKind:
    """The models of one kind of job, and the lane in which it waits unless it is long or part of a whole."""

    request: type[JobRequest]
    result: type[JobResult]
    lane: Lane


KINDS: dict[Kind, JobKind] = {
    "solve": JobKind(SolveRequest, SolveResult, lane="solve"),
    "evaluate": JobKind(EvaluateRequest, EvaluateResult, lane="quick"),
    "study": JobKind(StudyRequest, StudyResult, lane="quick"),
}


def kind_of(request: JobRequest) -> Kind:
    for name, kind in KINDS.items():
        if isinstance(request, kind.request):
            return name
    expected = ", ".join(kind.request.__name__ for kind in KINDS.values())
    raise TypeError(f"request is a {type(request).__name__}; expected one of {expected}")


def lane_of(instance: Instance, request: JobRequest) -> Lane:
    """For a job on its own. A long evaluation waits among the solves, so that it holds up no quick job."""
    if isinstance(request, EvaluateRequest):
        sampled_periods = request.samples * (instance.order_count + instance.last_demand_period)
        size = lattice_bytes(instance, request.worst_set(instance), request.best_set(instance))
        if sampled_periods > _QUICK_SAMPLED_PERIODS or size > _QUICK_LATTICE_BYTES:
            return "solve"
    return KINDS[kind_of(request)].lane


class StudyProgress(BaseModel):
    """Counts the study's solves."""

    done: int
    total: int


class Job(BaseModel):
    """A solve, an evaluation or a study on a service, as it stood when it was read."""

    id: str
    kind: Kind
    status: Status
    instance_id: str
    batch_id: str | None
    study_id: str | None = Field(description="The study that this solve is part of.")
    request: JobRequest
    attempts: int = Field(description="How many times a worker has started it.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: SolveProgress | StudyProgress | None
    error: str | None = Field(description="Why it failed.")

    @property
    def ended(self) -> bool:
        """It has succeeded, failed or been cancelled, and will not change again."""
        return self.status not in OPEN
