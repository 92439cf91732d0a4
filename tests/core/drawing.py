"""Small random instances and requests, as JSON."""

import random

CRITERIA = ("nominal", "min_max", "min_min", "r_star", "hurwicz", "expected")
BUYING_FIELDS = (
    "demand_std",
    "delays",
    "service_level",
    "safety_stock",
    "max_stock",
    "price_breaks",
    "open_ended",
)


def draw_instance(draw: random.Random, orders=4, rules=None):
    """`rules` is None, "minimum" or "multiple"."""
    orders, nominal = draw.randint(max(orders - 2, 1), orders), draw.randint(0, 2)
    periods, first = draw.randint(max(orders - 1, 1), orders + 2), draw.randint(1, nominal + 2)
    unit = draw.choice([1, 1, 0.1, 362.15])

    def amounts(count, least, most):
        return [round(unit * draw.randint(least, most), 6) for _ in range(count)]

    def prices(count, most):
        return [round(draw.uniform(0, most) / unit, 5) * (draw.random() < 0.9) for _ in range(count)]

    data = {
        "order_periods": orders,
        "first_demand_period": first,
        "demand": amounts(periods, 0, 4 if rules == "multiple" else 30),
        "holding_cost": prices(periods, 3),
        "backorder_cost": prices(periods, 15),
        "setup_cost": draw.choice([0, [draw.randint(0, 8) for _ in range(orders)], draw.randint(1, 40)]),
        "unit_cost": prices(orders, 2),
        "capacity": draw.choice([None, amounts(orders, 0, 8 if rules == "multiple" else 50)]),
        "initial_stock": draw.choice([0, 0, *amounts(2, -3, 5)]),
        "scheduled_receipts": [
            {"period": draw.randint(1, first + periods), "quantity": quantity}
            for quantity in amounts(draw.choice([0, 0, 1, 2]), 1, 6)
        ],
        "lead_time": {
            "nominal": draw.choice([nominal, [nominal + draw.randint(0, 1) for _ in range(orders)]]),
            "max_early": [draw.randint(0, nominal) for _ in range(orders)],
            "max_late": [draw.randint(0, 2) for _ in range(orders)],
        },
    }
    if rules == "minimum":
        data["min_order"] = amounts(1, 3, 30)[0]
    if rules == "multiple":
        data["order_multiple"] = round(unit * draw.choice([1, 2, 2.5, 3]), 6)
        data["min_order"] = draw.choice([0, *amounts(1, 1, 5)])
    return data


def with_buying_fields(draw: random.Random, data, fields=BUYING_FIELDS):
    """The instance with a random mix of these fields of a real item."""
    data = dict(data)
    periods = len(data["demand"])
    usual = max(data["demand"]) or data.get("order_multiple", 1)
    chosen = {field for field in fields if draw.random() < 0.5} or {draw.choice(fields)}

    def amount(least, most):
        return round(usual * draw.uniform(least, most), draw.choice([1, 2])) or usual

    def amounts(least, most):
        return draw.choice(
            [amount(least, most), [amount(least, most) * (draw.random() < 0.8) for _ in range(periods)]]
        )

    if "demand_std" in chosen:
        data["demand_std"] = amounts(0.05, 0.4)
    if "delays" in chosen:
        data["scheduled_receipts"] = [
            {
                "period": draw.randint(1, periods + 1),
                "quantity": amount(0.1, 1),
                "delays": {
                    str(delay): draw.randint(1, 5) for delay in draw.sample(range(5), draw.randint(1, 3))
                },
            }
            for _ in range(draw.randint(1, 3))
        ]
    if "service_level" in chosen and any(data["holding_cost"]):
        data["service_level"] = draw.choice([0.3, 0.9, 0.99])
        del data["backorder_cost"]
    if "safety_stock" in chosen:
        data["safety_stock"] = amounts(0.1, 0.6)
    if "max_stock" in chosen:
        data["max_stock"] = amount(0.7, 1.5) + usual * ("safety_stock" in chosen) / 2
    if "price_breaks" in chosen:
        data["unit_cost"] = round(draw.uniform(5, 60) / usual, 4)
        quantities = sorted({amount(0.3, 3) for _ in range(draw.randint(1, 3))})
        shares = sorted(draw.sample(range(20), len(quantities)), reverse=True)
        data["price_breaks"] = [
            {"min_quantity": quantity, "unit_cost": data["unit_cost"] * share / 20}
            for quantity, share in zip(quantities, shares, strict=True)
        ]
    if "open_ended" in chosen:
        data["open_ended"] = True
    return data


def draw_uncertainty(draw: random.Random, most=3):
    kind = draw.choice(["all", "count", "total"])
    return {"type": kind} if kind == "all" else {"type": kind, "budget": draw.randint(0, most)}


def draw_request(draw: random.Random, criterion, most=3):
    """It has no cost budget yet."""
    request = {
        "criterion": criterion,
        "uncertainty": draw_uncertainty(draw, most),
        "gap": 1e-7,
        "samples": 20,
    }
    if draw.random() < 0.3:
        request["best_case_uncertainty"] = draw_uncertainty(draw, most)
    if criterion == "hurwicz":
        request["pessimism"] = draw.choice([0, 0.2, 0.5, 0.9, 1])
    if criterion == "nominal":
        request["safety_lead_time"] = draw.randint(0, 3)
    return request
