"""One step of a study: start the solves that can start, or rank the plans once all have ended.

A step holds a lease and no lock. It reads only the results that it builds on, so only the last reads all.
"""

from functools import cache

from service.job_models import OPEN, StudyProgress
from service.store import jobs
from service.store.attempts import Ending, Step
from service.store.records import Record, load, new_id
from solver_core.problem.instance import Instance
from solver_core.problem.limits import Limits
from solver_core.problem.results import SolveResult
from solver_core.problem.study import StudyRequest
from solver_core.study import Schedule, study_result
from worker.job_store import JobStore


def take_step(
    store: JobStore, study: Record, instance: Instance, request: StudyRequest, limits: Limits
) -> Step | Ending:
    solves = {solve.label: solve for solve in store.read(jobs.of_study, study.id)}
    ended = {label: bool(solve.has_result) for label, solve in solves.items() if solve.status not in OPEN}

    @cache
    def result_of(label: str) -> SolveResult | None:
        stored = store.read(jobs.stored_result, solves[label].id) if ended.get(label) else None
        return load(SolveResult, stored.format_version, stored.document) if stored else None

    schedule = Schedule(instance, request, limits)
    labels = (
        [] if study.cancel_requested else [label for label in schedule.ready(ended) if label not in solves]
    )
    new = [
        jobs.NewJob(new_id(), study.instance_id, schedule.request(label, result_of), label)
        for label in labels
    ]
    plans = sum(ended.values())
    done = plans if study.cancel_requested else len(ended)
    progress = StudyProgress(done=done, total=max(schedule.total(ended), len(solves))).model_dump_json()

    if new or len(ended) < len(solves):
        return Step(new, progress)
    if plans:
        finished = {label: result_of(label) for label in ended}
        job_ids = {label: solve.id for label, solve in solves.items()}
        result = study_result(instance, request, finished, job_ids, limits)
        return Ending(result=result.model_dump_json(), progress=progress)
    reason = next((solve.error for solve in solves.values() if solve.error), None)
    return Ending(error=reason and f"None of its solves gave a plan. {reason}", progress=progress)
