"""Instances and requests for tests of the service."""

from random import Random

ITEM = {
    "name": "gasket",
    "demand": [0, 10, 20],
    "holding_cost": 1,
    "backorder_cost": 5,
    "setup_cost": 30,
    "lead_time": {"nominal": 1, "max_late": 1},
}
# One order of 30 pays one setup, and holds 20 units for a period: 50. Two orders would pay 60.
SOLVE = {"instance": ITEM, "criterion": "nominal"}
EVALUATE = {"instance": ITEM, "quantities": [30, 0]}
STUDY = {"instance": ITEM, "budgets": [1], "cost_budget_ratios": [1, 1.5]}
BATCH = {"solves": [SOLVE, SOLVE | {"criterion": "min_max"}]}
BODIES = {"solve": SOLVE, "evaluate": EVALUATE, "study": STUDY, "batch": BATCH}


def year_of_weeks(seed, periods=52):
    random = Random(seed)
    return {
        "name": f"item {seed}",
        "demand": [0] * 3 + [random.randint(20, 400) for _ in range(periods)],
        "holding_cost": 1,
        "backorder_cost": random.randint(4, 12),
        "setup_cost": [random.randint(500, 3000) for _ in range(periods)],
        "capacity": [random.randint(500, 900) for _ in range(periods)],
        "lead_time": {"nominal": 3, "max_early": 1, "max_late": 3},
    }


# Its min-max plan is far from provable, so these run until they are stopped.
_HARD = {"instance": year_of_weeks(1, periods=200), "gap": 0, "time_limit": 600, "samples": 100}
ENDLESS_SOLVE = _HARD | {"criterion": "min_max"}
ENDLESS_STUDY = _HARD | {"budgets": [], "cost_budget_ratios": []}
ENDLESS_BATCH = {"solves": [SOLVE, ENDLESS_SOLVE, SOLVE]}


# Every field of a real item at once. Period 1 is Monday 21 December, and period 5 follows Christmas.
REAL_ITEM = {
    "name": "pump seal",
    "demand": [90, 110, 100, 80, 120, 140, 160, 150, 120, 100],
    "demand_std": 25,
    "holding_cost": 0.12,
    "service_level": 0.95,
    "setup_cost": 60,
    "unit_cost": 24,
    "price_breaks": [{"min_quantity": 400, "unit_cost": 23.8}, {"min_quantity": 2000, "unit_cost": 23.7}],
    "open_ended": True,
    "initial_stock": 260,
    "safety_stock": 20,
    "max_stock": 1100,
    "order_multiple": 10,
    "scheduled_receipts": [
        {"period": 1, "quantity": 10},
        {"period": 2, "quantity": 200, "delays": {"0": 6, "1": 3, "4": 1}, "reference": "PO-1042 <b>"},
        {"period": 4, "quantity": 150, "delays": {"0": 8, "2": 2}},
    ],
    "lead_time": {"nominal": 3, "max_early": 1, "max_late": 1},
    "calendar": {"start": "2026-12-19", "period": "workday", "holidays": ["2026-12-25", "2027-01-01"]},
}
LONG_EVALUATION = {"instance": year_of_weeks(1, periods=990), "quantities": [200] * 990, "samples": 1_000_000}
