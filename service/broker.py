"""Tells workers which jobs wait. A message carries only a job's id, and may be lost or doubled."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import structlog
from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from service.job_models import Lane
from service.settings import Settings

TASK = "lotwise.run"

# After a failure, requests do not each wait for the broker's timeout.
_REST_SECONDS = 1.0

log = structlog.get_logger()


class Message(NamedTuple):
    job_id: str
    lane: Lane


class BrokerDown(Exception):
    """Nothing is lost: the sweeper sends the messages once the broker is back."""


def queue_name(lane: Lane) -> str:
    return f"lotwise.{lane}"


def celery_app(settings: Settings, **transport_options: object) -> Celery:
    url = settings.broker_url.get_secret_value()
    app = Celery("lotwise", set_as_current=False, fixups=[])
    app.conf.update(
        # These two, unlike `broker_url`, do not give way to a stray CELERY_BROKER_URL.
        broker_read_url=url,
        broker_write_url=url,
        broker_use_ssl={"ssl_cert_reqs": "required"} if url.startswith("rediss:") else False,
        broker_transport_options={"priority_steps": [0], "socket_connect_timeout": 1, **transport_options},
        task_ignore_result=True,
        task_publish_retry=False,
    )
    return app


class Broker:
    """Make one per process, after any fork."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings, socket_timeout=1, max_retries=0)
        self._rests_until = 0.0

    def publish(self, messages: Sequence[Message]) -> None:
        """Call it after the jobs are committed. It never raises for a broker that is down."""
        if not messages or time.monotonic() < self._rests_until:
            return
        try:
            with self._producer() as producer, producer.batch():
                for job_id, lane in messages:
                    queue = queue_name(lane)
                    self._app.send_task(TASK, [job_id], task_id=job_id, queue=queue, producer=producer)
        except BrokerDown as error:
            log.warning("broker unavailable", error=str(error), unsent=len(messages))

    def waiting(self, lane: Lane, first: int = 0) -> set[str]:
        """The ids of the jobs that have a message in the lane, or among its `first` messages."""
        with self._client() as redis:
            messages = redis.lrange(queue_name(lane), -first, -1)
        return {id.decode() for id in re.findall(rb"\b[0-9a-f]{32}\b", b" ".join(messages))}

    def answers(self) -> bool:
        try:
            with self._client() as redis:
                return bool(redis.ping())
        except BrokerDown:
            return False

    @contextmanager
    def _client(self) -> Iterator[Any]:
        with self._producer() as producer, producer.channel.conn_or_acquire() as redis:
            yield redis

    @contextmanager
    def _producer(self) -> Iterator[Any]:
        try:
            with self._app.producer_or_acquire() as producer:
                yield producer
        except (KombuError, RedisError, OSError) as error:
            self._rests_until = time.monotonic() + _REST_SECONDS
            raise BrokerDown(str(error)) from None
        self._rests_until = 0.0
