"""A report as a reader sees it."""

import re

from markupsafe import Markup

from service.report import render_report
from solver_core.evaluate import evaluate
from solver_core.problem.requests import EvaluateRequest

HOSTILE_NAME = """</title><img src=x onerror=alert(1)> {{ 7 * 7 }} $x^$ & "軸受\""""


def text_of(html):
    return Markup(re.sub(r"<style.*?</style>", "", html, flags=re.DOTALL).replace("><", "> <")).striptags()


def evaluation_report(instance, quantities, **fields):
    request = EvaluateRequest(quantities=quantities, **fields)
    return render_report(instance, request, evaluate(instance, request))
