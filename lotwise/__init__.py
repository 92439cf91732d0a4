"""Order plans with proven cost bounds when the supplier may deliver early or late.

>>> from lotwise import Instance, SolveRequest, solve
>>> lead_time = {"nominal": 1, "max_late": 1}
>>> item = Instance(demand=[0, 0, 10], holding_cost=1, backorder_cost=5, lead_time=lead_time)
>>> solve(item, SolveRequest(criterion="min_max")).plan.quantities
[10.0, 0.0]

Each name is loaded when it is first used, so the command starts quickly and a client never loads the solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lotwise.client import Client as Client
    from lotwise.client import NoResultError as NoResultError
    from lotwise.connection import ServiceError as ServiceError
    from service.batch_models import Batch as Batch
    from service.batch_models import Run as Run
    from service.job_models import Job as Job
    from solver_core.control import Control as Control
    from solver_core.evaluate import evaluate as evaluate
    from solver_core.formats.history.options import HistoryOptions as HistoryOptions
    from solver_core.formats.history.reply import LeadTimeEstimates as LeadTimeEstimates
    from solver_core.generate import generate_instance as generate_instance
    from solver_core.lead_times import estimate_lead_times as estimate_lead_times
    from solver_core.problem.actions import Actions as Actions
    from solver_core.problem.actions import ItemActions as ItemActions
    from solver_core.problem.actions import OpenOrderAction as OpenOrderAction
    from solver_core.problem.calendar import Calendar as Calendar
    from solver_core.problem.instance import Defaults as Defaults
    from solver_core.problem.instance import Instance as Instance
    from solver_core.problem.instance import PriceBreak as PriceBreak
    from solver_core.problem.instance import Receipt as Receipt
    from solver_core.problem.lead_time import LeadTime as LeadTime
    from solver_core.problem.limits import Limits as Limits
    from solver_core.problem.requests import EvaluateRequest as EvaluateRequest
    from solver_core.problem.requests import SolveRequest as SolveRequest
    from solver_core.problem.results import ArrivalDates as ArrivalDates
    from solver_core.problem.results import ArrivalWindow as ArrivalWindow
    from solver_core.problem.results import Distribution as Distribution
    from solver_core.problem.results import EvaluateResult as EvaluateResult
    from solver_core.problem.results import Histogram as Histogram
    from solver_core.problem.results import OpenOrderRisk as OpenOrderRisk
    from solver_core.problem.results import Order as Order
    from solver_core.problem.results import Outcome as Outcome
    from solver_core.problem.results import Plan as Plan
    from solver_core.problem.results import PlanWarning as PlanWarning
    from solver_core.problem.results import Service as Service
    from solver_core.problem.results import SolveProgress as SolveProgress
    from solver_core.problem.results import SolveResult as SolveResult
    from solver_core.problem.results import StockRange as StockRange
    from solver_core.problem.study import MissingPlan as MissingPlan
    from solver_core.problem.study import Picks as Picks
    from solver_core.problem.study import Saving as Saving
    from solver_core.problem.study import StudyPlan as StudyPlan
    from solver_core.problem.study import StudyRequest as StudyRequest
    from solver_core.problem.study import StudyResult as StudyResult
    from solver_core.problem.uncertainty import Uncertainty as Uncertainty
    from solver_core.runs.options import RunOptions as RunOptions
    from solver_core.solve import solve as solve
    from solver_core.solve import warm_up as warm_up
    from solver_core.study.run import run_study as run_study

_NAMES_BY_MODULE = {
    "lotwise.client": ["Client", "NoResultError"],
    "lotwise.connection": ["ServiceError"],
    "service.batch_models": ["Batch", "Run"],
    "service.job_models": ["Job"],
    "solver_core.control": ["Control"],
    "solver_core.evaluate": ["evaluate"],
    "solver_core.formats.history.options": ["HistoryOptions"],
    "solver_core.formats.history.reply": ["LeadTimeEstimates"],
    "solver_core.generate": ["generate_instance"],
    "solver_core.lead_times": ["estimate_lead_times"],
    "solver_core.problem.actions": ["Actions", "ItemActions", "OpenOrderAction"],
    "solver_core.problem.calendar": ["Calendar"],
    "solver_core.problem.instance": ["Defaults", "Instance", "PriceBreak", "Receipt"],
    "solver_core.problem.lead_time": ["LeadTime"],
    "solver_core.problem.limits": ["Limits"],
    "solver_core.problem.requests": ["EvaluateRequest", "SolveRequest"],
    "solver_core.problem.results": [
        "ArrivalDates",
        "ArrivalWindow",
        "Distribution",
        "EvaluateResult",
        "Histogram",
        "OpenOrderRisk",
        "Order",
        "Outcome",
        "Plan",
        "PlanWarning",
        "Service",
        "SolveProgress",
        "SolveResult",
        "StockRange",
    ],
    "solver_core.problem.study": [
        "MissingPlan",
        "Picks",
        "Saving",
        "StudyPlan",
        "StudyRequest",
        "StudyResult",
    ],
    "solver_core.problem.uncertainty": ["Uncertainty"],
    "solver_core.runs.options": ["RunOptions"],
    "solver_core.solve": ["solve", "warm_up"],
    "solver_core.study.run": ["run_study"],
}
_MODULES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if not TYPE_CHECKING:
    # Hidden from type checkers, so that they still report a name that does not exist.
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'lotwise' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return __all__
