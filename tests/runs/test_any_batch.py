"""A batch that is no run has actions and a report too."""


def test_any_batch_has_actions(client):
    item = {"demand": [10] * 8, "holding_cost": 1, "backorder_cost": 9, "lead_time": {"nominal": 1}}
    item |= {"first_demand_period": 2, "scheduled_receipts": [{"period": 5, "quantity": 30}]}
    path = client.submit("batch", {"solves": [{"instance": item, "criterion": "expected"}]})
    client.finish(path)
    [found] = client.read(f"{path}/actions")["items"]
    [order] = found["open_orders"]
    assert (found["order_now"], order["action"], order["due"]) == (10, "expedite", None)
    assert "runs out in period 2" in client.get(f"{path}/report").text
