"""The request bodies that /docs offers. A test sends each as it stands."""

from typing import Any

from fastapi.openapi.models import Example

_PUMP = {
    "name": "pump seal",
    "demand": [0, 0, 40, 65, 30, 80, 55, 70, 45, 60],
    "holding_cost": 0.5,
    "backorder_cost": 8,
    "setup_cost": 120,
    "unit_cost": 3,
    "capacity": 250,
    "lead_time": {"nominal": 2, "max_late": 2},
}
_VALVE = {
    "name": "check valve",
    "demand": [20, 35, 25, 50, 40, 30, 45, 60, 35, 40],
    "holding_cost": 0.3,
    "backorder_cost": 5,
    "setup_cost": 60,
    "initial_stock": 70,
    "scheduled_receipts": [{"period": 2, "quantity": 60}],
    "min_order": 48,
    "order_multiple": 12,
    "lead_time": {"nominal": 2, "probabilities": {"2": 0.7, "3": 0.2, "4": 0.1}},
    "calendar": {"start": "2027-01-04", "period": "week"},
}
_TWO_LATE = {"type": "count", "budget": 2}


def _examples(bodies: dict[str, dict[str, Any]]) -> dict[str, Example]:
    return {summary: Example(summary=summary, value=body) for summary, body in bodies.items()}


INSTANCES = _examples({"A supplier up to two periods late": _PUMP, "Stock, packs and dates": _VALVE})
SOLVES = _examples(
    {
        "The safest plan": {"criterion": "min_max", "instance": _PUMP},
        "The most hopeful plan within a cost budget": {
            "criterion": "r_star",
            "uncertainty": _TWO_LATE,
            "cost_budget_ratio": 1.1,
            "instance": _PUMP,
        },
        "The lowest mean cost, with dates": {"criterion": "expected", "instance": _VALVE},
    }
)
EVALUATIONS = _examples(
    {"What can my plan cost?": {"quantities": [135, 0, 0, 135, 0, 175, 0, 0], "instance": _PUMP}}
)
STUDIES = _examples(
    {
        "Let Lotwise choose the grid": {"instance": _PUMP},
        "My own grid": {"budgets": [2], "cost_budget_ratios": [1, 1.2], "instance": _PUMP},
    }
)
BATCHES = _examples(
    {
        "Two items": {
            "solves": [
                {"criterion": "min_max", "uncertainty": _TWO_LATE, "instance": _PUMP},
                {"criterion": "expected", "instance": _VALVE},
            ]
        }
    }
)
