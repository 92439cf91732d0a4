"""The Prometheus metrics."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection

from service.job_models import KINDS, LANES
from service.store import endings, totals, workers
from service.store.records import Record


class JobMetrics(Collector):
    """The figures for one scrape, read from the database."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def collect(self) -> Iterator[Metric]:
        yield from _queues(totals.queues(self._connection))
        running = totals.count_running(self._connection)
        yield GaugeMetricFamily("lotwise_jobs_running", "Solves and evaluations in progress.", running)
        yield GaugeMetricFamily("lotwise_workers", "Workers alive.", workers.count_alive(self._connection))
        rows = totals.read(self._connection)
        yield _counter(
            "lotwise_jobs_finished", "Jobs by final status.", "status", get_args(endings.Final), rows
        )
        yield _counter("lotwise_job_retries", "Jobs queued again.", "reason", totals.RETRIES, rows)
        yield _run_times(rows)


def _queues(rows: Sequence[Record]) -> Iterator[Metric]:
    depth = GaugeMetricFamily("lotwise_queue_depth", "Queued jobs.", labels=["lane"])
    age = GaugeMetricFamily("lotwise_queue_age_seconds", "Age of the oldest queued job.", labels=["lane"])
    by_lane = {row.lane: row for row in rows}
    for lane in LANES:
        row = by_lane.get(lane)
        depth.add_metric([lane], row.depth if row else 0)
        age.add_metric([lane], (row.now - row.oldest).total_seconds() if row else 0)
    yield from (depth, age)


def _counter(name: str, meaning: str, label: str, outcomes: Sequence[str], rows: Sequence[Record]) -> Metric:
    counter = CounterMetricFamily(name, meaning, labels=["kind", label])
    for labels in product(KINDS, outcomes):
        counter.add_metric(labels, sum(row.jobs for row in rows if (row.kind, row.outcome) == labels))
    return counter


def _run_times(rows: Sequence[Record]) -> Metric:
    histogram = HistogramMetricFamily(
        "lotwise_job_seconds", "From a job's start to its end.", labels=["kind"]
    )
    for kind in KINDS:
        own = [row for row in rows if row.kind == kind]
        counts = accumulate(sum(row.jobs for row in own if row.bucket == bucket) for bucket in totals.BUCKETS)
        histogram.add_metric(
            [kind], list(zip(totals.BUCKETS, counts, strict=True)), sum(row.seconds for row in own)
        )
    return histogram
