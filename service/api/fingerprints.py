"""The text that stands for a request under an `Idempotency-Key`.

Its hash is stored, so a request must give the same text in every release, whatever fields the models gain.
"""

import json

from pydantic import BaseModel
from pydantic_core import to_json

# By class, the fields that the first release wrote, in its order. Never add to it.
_FIRST_FIELDS = {
    "Instance": "name demand holding_cost backorder_cost first_demand_period order_periods setup_cost "
    "unit_cost capacity lead_time initial_stock scheduled_receipts min_order order_multiple calendar "
    "defaults",
    "Receipt": "period quantity",
    "Defaults": "uncertainty cost_budget",
    "LeadTime": "nominal max_early max_late probabilities",
    "Calendar": "start period",
    "Uncertainty": "type budget",
    "NamesInstance": "instance_id instance",
    "PlanRequest": "uncertainty best_case_uncertainty cost_budget samples seed",
    "SolveRequest": "criterion cost_budget_ratio cost_budget_basis pessimism safety_lead_time method "
    "time_limit gap start_quantities",
    "EvaluateRequest": "quantities",
    "StudyRequest": "uncertainty_type budgets cost_budget_ratios cost_budget_basis frontier_points "
    "time_limit gap samples seed",
    "BatchBody": "solves import_id request",
    "ImportForm": "sheet date_order encoding defaults item_column period_column date_column demand_column "
    "ignore_columns decimal",
}


def of_model(body: BaseModel) -> str:
    """For a JSON body."""
    return to_json(_plain(body)).decode()


def of_upload(form: BaseModel, content: bytes) -> bytes:
    """For a form whose field `file` holds `content`."""
    options = form.model_dump(mode="json", include=set(_telling_fields(form)) - {"file"})
    return f"{json.dumps(options, sort_keys=True)}\n".encode() + content


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return {name: _plain(getattr(value, name)) for name in _telling_fields(value)}
    if isinstance(value, list | tuple) and value and isinstance(value[0], BaseModel):
        return [_plain(item) for item in value]
    return value


def _telling_fields(model: BaseModel) -> list[str]:
    """The first release's fields, then the later ones that are not at their default."""
    classes = reversed(type(model).__mro__)
    first = [name for base in classes for name in _FIRST_FIELDS.get(base.__name__, "").split()]
    later = [
        name
        for name, field in type(model).model_fields.items()
        if name not in first and getattr(model, name) != field.get_default(call_default_factory=True)
    ]
    return [*first, *sorted(later)]
