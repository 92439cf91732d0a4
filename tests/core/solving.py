"""Calls the library with JSON, as a script would."""

from solver_core.control import Control
from solver_core.evaluate import evaluate
from solver_core.problem.instance import Instance
from solver_core.problem.requests import EvaluateRequest, SolveRequest
from solver_core.solve import solve


def solved(instance, control=None, **request):
    return solve(Instance.model_validate(instance), SolveRequest(**request), control or Control())


def evaluated(instance, quantities, **request):
    return evaluate(Instance.model_validate(instance), EvaluateRequest(quantities=quantities, **request))


def warning_codes(result):
    return {warning.code for warning in result.warnings}
