"""Send an instance to a Lotwise service, wait for the job and print its orders.

python examples/poll.py [URL] [FILE]
"""

import os
import sys
from pathlib import Path

from lotwise import Client, Instance, SolveRequest

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
file = Path(sys.argv[2]) if len(sys.argv) > 2 else Path(__file__).with_name("bearing.json")
instance = Instance.model_validate_json(file.read_bytes())

with Client(url, os.environ.get("LOTWISE_API_KEY")) as client:
    # `client.solve(instance, request)` does these three steps in one.
    job = client.submit(instance, SolveRequest(criterion="r_star", cost_budget_ratio=1.1))
    while not (job := client.wait(job, timeout=5)).ended:
        print(f"{job.status}: {job.progress or 'no plan yet'}", file=sys.stderr)
    result = client.result(job)

for order in result.plan.orders:
    print(f"{order.order_date or order.period}: order {order.quantity:g}")
print(f"{result.status}: costs {result.best.cost:,.0f} to {result.worst.cost:,.0f}")
