"""Latency, throughput and limits of the service on Postgres and Redis: python -m benchmarks.api [PART...]"""

import argparse
import asyncio
import json
import os
import signal
import time
from statistics import median, quantiles

from tests.support.items import ENDLESS_SOLVE, EVALUATE, ITEM, SOLVE, year_of_weeks
from tests.support.processes import Process
from tests.support.service import durable_deployment, events
from tests.support.workload import id_of

READS_A_SECOND, READ_SECONDS, CONNECTIONS = 500, 10, 32


def timed(action, *arguments, **options):
    started = time.perf_counter()
    action(*arguments, **options)
    return 1000 * (time.perf_counter() - started)


def summary(milliseconds):
    p99 = quantiles(milliseconds, n=100, method="inclusive")[98]
    return f"median {median(milliseconds):.1f} ms, p99 {p99:.1f} ms"


def latency(site, client):
    for kind, body in (("solve", SOLVE), ("evaluate", EVALUATE)):
        times = [timed(client.run, kind, body) for _ in range(210)][10:]
        print(f"tiny {kind}, submission to result: {summary(times)}")


async def read_status(port, path, pause):
    """A read is due every `pause` seconds, and is timed from then, so that a backlog counts."""
    request = f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode()
    started = time.perf_counter()
    times = []

    async def connection(number):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while time.perf_counter() < started + READ_SECONDS:
            due = started + number * pause if pause else time.perf_counter()
            await asyncio.sleep(due - time.perf_counter())
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            await reader.readexactly(int(head.split(b"content-length: ")[1].split()[0]))
            times.append(1000 * (time.perf_counter() - due))
            number += CONNECTIONS
        writer.close()

    await asyncio.gather(*map(connection, range(CONNECTIONS)))
    return f"{len(times) / (time.perf_counter() - started):.0f} a second, {summary(times)}"


def reads(site, client):
    client.finish(path := client.submit("solve", SOLVE))
    print(f"status reads, flat out: {asyncio.run(read_status(site.port, path, 0))}")
    print(f"status reads, paced: {asyncio.run(read_status(site.port, path, 1 / READS_A_SECOND))}")


def lists(site, client):
    """Copies one finished job in SQL. One copy in 100 has failed."""
    job = client.finish(client.submit("solve", SOLVE))
    columns = "owner, kind, lane, instance_id, format_version, request, progress, created_at, finished_at"
    for size in (10_000, 100_000):
        site.sql(
            f"INSERT INTO jobs (id, status, {columns}) SELECT lpad(to_hex(n), 32, '0'), "
            f"CASE WHEN mod(n, 100) = 0 THEN 'failed' ELSE status END, {columns} FROM jobs, "
            "generate_series((SELECT count(*) FROM jobs) + 1, %s) n WHERE id = %s",
            size,
            job["id"],
        )
        site.sql("ANALYZE")
        pages = {
            "first": {},
            "middle": {"cursor": f"{size // 2:032x}"},
            "status=failed": {"status": "failed"},
            "status=queued": {"status": "queued"},
            "kind=study": {"kind": "study"},
            "instance_id": {"instance_id": job["instance_id"]},
        }
        times = {
            name: median(timed(client.read, "/v1/jobs", **query) for _ in range(50))
            for name, query in pages.items()
        }
        print(
            f"list page at {size:,} jobs: " + ", ".join(f"{name} {ms:.1f} ms" for name, ms in times.items())
        )


def cancel(site, client):
    def stop(path):
        client.post(f"{path}/cancel")
        client.finish(path)

    times = []
    for _ in range(10):
        client.solving(path := client.submit("solve", ENDLESS_SOLVE))
        client.read(path, wait=len(times) / 4)
        times.append(timed(stop, path))
    print(f"cancel of a 200-period min-max solve: median {median(times):.0f} ms, most {max(times):.0f} ms")


def recovery(site, client):
    """With the default lease. A second worker stands by."""
    client.solving(path := client.submit("solve", ENDLESS_SOLVE))
    faults = {
        "SIGKILL of its process": kill_slot,
        "SIGKILL of its worker": Process.kill,
        "SIGTERM": Process.stop,
    }
    for attempt, (name, strike) in enumerate(faults.items(), 2):
        holds = {"job_id": id_of(path), "attempt": attempt - 1}
        [worker] = (worker for worker in site.workers if events(worker, "job started", **holds))
        if sum(worker.running for worker in site.workers) < 2:
            site.start_worker()
        milliseconds = timed(strike, worker) + timed(client.solving, path, attempt)
        print(f"a solve runs again after {name}: {milliseconds / 1000:.1f} s")
    client.cancel_all()


def kill_slot(worker):
    os.kill(events(worker, "job started")[-1]["pid"], signal.SIGKILL)


def refusals(site, client):
    wide = ITEM | {"demand": [1] * 1000, "lead_time": {"nominal": 1, "max_late": 900}}
    cases = {
        "body": ("jobs/solve", SOLVE | {"padding": "x" * 11 * 2**20}),
        "periods": ("jobs/solve", SOLVE | {"instance": ITEM | {"demand": [1] * 1_000_000}}),
        "samples": ("jobs/solve", SOLVE | {"samples": 10**9}),
        "time": ("jobs/solve", SOLVE | {"time_limit": 10**6}),
        "lattice": (
            "jobs/solve",
            SOLVE | {"instance": wide, "uncertainty": {"type": "total", "budget": 5000}},
        ),
        "batch": ("batches", {"solves": [SOLVE | {"instance": year_of_weeks(n)} for n in range(5001)]}),
    }

    def report(name, route, body):
        options = {"content": json.dumps(body), "headers": {"Content-Type": "application/json"}}
        reply = client.post(f"/v1/{route}", **options)
        assert reply.is_client_error, reply.text
        print(f"refusal, {name}: {reply.status_code} in {1000 * reply.elapsed.total_seconds():.0f} ms")

    for name, case in cases.items():
        report(name, *case)
    for worker in site.workers:
        worker.kill()
    full = {"solves": cases["batch"][1]["solves"][:5000]}
    times = [timed(client.submit, "batch", full) for _ in range(4)]
    print(f"a batch of 5,000 inline 52-week solves is accepted in {median(times):.0f} ms")
    report("full queue, one solve", "jobs/solve", SOLVE)
    report("full queue, that batch", "batches", full)


def main():
    parts = {part.__name__: part for part in (latency, reads, lists, cancel, recovery, refusals)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    chosen = parser.parse_args().parts or parts
    with durable_deployment(concurrency=2) as site:
        site.start_worker()
        for name in filter(chosen.__contains__, parts):
            parts[name](site, site.client())


if __name__ == "__main__":
    main()
