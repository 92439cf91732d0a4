"""A result as one HTML page that needs no network and no script."""

from solver_core.problem.instance import Instance
from solver_core.problem.requests import PlanRequest
from solver_core.problem.results import Assessment
from solver_core.problem.study import StudyRequest, StudyResult

__all__ = ["CONTENT_SECURITY_POLICY", "render_report"]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"
)


def render_report(
    instance: Instance, request: PlanRequest | StudyRequest, result: Assessment | StudyResult
) -> str:
    """The report of a solve, an evaluation or a study. Safe to call from several threads."""
    # matplotlib takes half a second to import, and most processes never draw.
    from service.report.pages import plan_page, study_page

    if isinstance(request, StudyRequest) and isinstance(result, StudyResult):
        return study_page(instance, request, result)
    if isinstance(request, PlanRequest) and isinstance(result, Assessment):
        return plan_page(instance, request, result)
    raise TypeError(f"a {type(result).__name__} does not answer a {type(request).__name__}")
