"""A batch of 52-week items, and a worker's memory at 104 periods: python -m benchmarks.batch"""

import argparse
import json
import time
from contextlib import suppress

import psutil

from tests.support.items import EVALUATE, year_of_weeks
from tests.support.service import OPEN, durable_deployment


def batch(client, items):
    sheet = {"file": ("items.json", json.dumps([year_of_weeks(seed) for seed in range(items)]))}
    started = time.perf_counter()
    import_id = client.expect(201, "POST", "/v1/instances/import", files=sheet)["import_id"]
    path = client.submit("batch", {"import_id": import_id, "request": {"criterion": "expected"}})
    accepted = time.perf_counter()
    client.run("evaluate", EVALUATE)
    evaluated = time.perf_counter()
    state = client.finish(path, seconds=3600)
    assert state["counts"]["succeeded"] == items, state
    print(f"{items:,} items, from upload to the last plan: {time.perf_counter() - started:.1f} s")
    print(f"an evaluation behind them: {1000 * (evaluated - accepted):.0f} ms")
    for format in ("json", "csv", "xlsx"):
        reply = client.get(f"{path}/result", params={"format": format}).raise_for_status()
        print(f"as {format}: {len(reply.content) / 2**20:.1f} MiB in {reply.elapsed.total_seconds():.1f} s")


def memory(site, client, seconds):
    """PSS counts a page that the worker's processes share once."""
    common = {"instance": year_of_weeks(0, periods=104), "gap": 0, "time_limit": seconds}
    common["uncertainty"] = {"type": "count", "budget": 26}
    requests = ({"criterion": "min_max"}, {"criterion": "r_star", "cost_budget_ratio": 1.1})
    path, largest, together = client.submit("batch", {"solves": [common | own for own in requests]}), 0, 0
    while (state := client.read(path, wait=0.2))["status"] in OPEN:
        with suppress(psutil.NoSuchProcess):
            sizes = [process.memory_full_info() for process in site.worker.family()]
            largest = max(largest, *(size.rss for size in sizes))
            together = max(together, sum(size.pss for size in sizes))
    assert state["counts"]["succeeded"] == 2, state
    print(f"min-max and R* at once, {seconds} s: the whole worker peaks at {together >> 20} MiB (PSS)")
    print(f"its largest process peaks at {largest >> 20} MiB (RSS)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=60, help="of the solves whose memory is measured")
    arguments = parser.parse_args()
    with durable_deployment(concurrency=2) as site:
        site.start_worker()
        batch(site.client(), arguments.items)
        memory(site, site.client(), arguments.seconds)


if __name__ == "__main__":
    main()
