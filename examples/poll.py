"""Send an instance to a Lotwise service, wait for the job and print its orders.

python examples/poll.py [URL] [FILE]
"""

import json
import os
import sys
from pathlib import Path

import httpx

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
file = Path(sys.argv[2]) if len(sys.argv) > 2 else Path(__file__).with_name("bearing.json")
key = os.environ.get("LOTWISE_API_KEY")


def answer(reply: httpx.Response) -> dict:
    if reply.is_error:
        sys.exit(f"{reply.status_code}: {reply.text}")
    return reply.json()


with httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"} if key else {}, timeout=40) as api:
    request = {"instance": json.loads(file.read_bytes()), "criterion": "r_star", "cost_budget_ratio": 1.1}
    job = answer(api.post("/v1/jobs/solve", json=request))
    while job["status"] in ("queued", "running"):
        # `wait` holds the reply until the job ends, so the loop needs no sleep.
        job = answer(api.get(f"/v1/jobs/{job['id']}", params={"wait": 30}))
    if job["status"] != "succeeded":
        sys.exit(f"The job {job['status']}: {job['error']}")
    result = answer(api.get(f"/v1/jobs/{job['id']}/result"))

for order in result["plan"]["orders"]:
    print(f"{order['order_date'] or order['period']}: order {order['quantity']:g}")
print(f"{result['status']}: costs {result['best']['cost']:,.0f} to {result['worst']['cost']:,.0f}")
