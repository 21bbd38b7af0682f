"""Prometheus metrics. No label holds a caller's text, so the number of series is bounded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ...store.log import Head
from ..commands.intake.held import HeldItem
from ..jobs.scheduler import TaskStatus

MEDIA_TYPE = "text/plain; version=0.0.4"

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
_TASK_LABELS = ("kind", "name")


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._requests = Counter(
            "fallenangel_http_requests", "Requests answered.", ("method", "route", "status"), registry=self._registry
        )
        self._seconds = Histogram(
            "fallenangel_http_request_seconds", "Time to answer.", ("route",), buckets=_BUCKETS, registry=self._registry
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self, head: Head | None, held: Sequence[HeldItem], tasks: Sequence[TaskStatus]) -> bytes:
        """`head` is None if the database does not answer."""
        return generate_latest(self._registry) + generate_latest(_Moment(head, held, tasks))


@dataclass(frozen=True)
class _Moment(Collector):
    """What is read afresh for each scrape."""

    head: Head | None
    held: Sequence[HeldItem]
    tasks: Sequence[TaskStatus]

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("fallenangel_database_up", "Whether the database answers.", int(self.head is not None))
        if self.head is not None:
            yield GaugeMetricFamily("fallenangel_log_position", "The last seq.", self.head.seq)
            if moment := self.head.recorded_at:
                name = "fallenangel_log_recorded_timestamp_seconds"
                yield GaugeMetricFamily(name, "When the last record was stored.", moment.timestamp())
            yield from self._of_gates()
        yield from self._of_tasks()
        yield from self._of_queues()
        yield from self._of_destinations()

    def _of_destinations(self) -> Iterator[Metric]:
        up = GaugeMetricFamily("fallenangel_destination_up", "0 if the last attempt failed.", labels=("name",))
        waiting = GaugeMetricFamily("fallenangel_alerts_waiting", "Alerts not yet delivered.", labels=("name",))
        for task in self.tasks:
            if task.kind == "destination":
                up.add_metric((task.name,), int(task.error is None))
                waiting.add_metric((task.name,), task.waiting or 0)
        yield from (up, waiting)

    def _of_queues(self) -> Iterator[Metric]:
        waiting, lag = (
            GaugeMetricFamily(f"fallenangel_feed_{name}", meaning, labels=("name",))
            for name, meaning in (
                ("waiting_messages", "Messages that a queue's feed has yet to deal with."),
                ("lag_seconds", "The age of the first of them."),
            )
        )
        for task in self.tasks:
            if task.waiting is not None and task.lag_seconds is not None:
                waiting.add_metric((task.name,), task.waiting)
                lag.add_metric((task.name,), task.lag_seconds)
        yield from (waiting, lag)

    def _of_gates(self) -> Iterator[Metric]:
        waiting = GaugeMetricFamily("fallenangel_held_items", "Items that wait for a decision.", labels=("kind",))
        for kind in ("file", "publication"):
            waiting.add_metric((kind,), sum(each.kind == kind for each in self.held))
        yield waiting
        if self.held:
            name = "fallenangel_held_oldest_timestamp_seconds"
            yield GaugeMetricFamily(name, "When the oldest of them was held.", self.held[0].held_at.timestamp())

    def _of_tasks(self) -> Iterator[Metric]:
        done, rejected, failures = (
            CounterMetricFamily(f"fallenangel_task_{name}", meaning, labels=_TASK_LABELS)
            for name, meaning in (
                ("files", "Files ingested by a feed or written for an index, or alerts raised or delivered."),
                ("rejected_files", "Files that a feed moved aside."),
                ("failures", "Runs that were cut short."),
            )
        )
        success = GaugeMetricFamily(
            "fallenangel_task_success_timestamp_seconds", "When a run last succeeded.", labels=_TASK_LABELS
        )
        for task in self.tasks:
            labels = (task.kind, task.name)
            done.add_metric(labels, task.done)
            rejected.add_metric(labels, task.rejected)
            failures.add_metric(labels, task.failures)
            if task.last_success:
                success.add_metric(labels, task.last_success.timestamp())
        yield from (done, rejected, failures, success)
