"""Tells workers that jobs wait. A message names only a lane, and may be lost or doubled."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import structlog
from celery import Celery
from kombu import pools
from kombu.exceptions import KombuError
from pydantic import SecretStr
from redis import AuthenticationError, InvalidResponse, RedisError, ResponseError
from redis.exceptions import NoPermissionError

from service.errors import CannotStart
from service.job_models import Lane
from service.settings import Settings

TASK = "lotwise.run"

# After a failure, requests do not each wait for the broker's timeout.
_REST_SECONDS = 1.0
_PROBE = "lotwise.probe"

log = structlog.get_logger()


class Message(NamedTuple):
    """Asks for one job of the lane to be run. The database says which, so that owners can take turns."""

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
    """The sending side of Redis. Make one per process, after any fork."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings, socket_timeout=1, max_retries=0)
        self._rests_until = 0.0

    def publish(self, messages: Sequence[Message]) -> None:
        """Call it after the jobs are committed. It never raises for a broker that is down."""
        if not messages or time.monotonic() < self._rests_until:
            return
        try:
            with self._producer() as producer, producer.batch():
                for message in messages:
                    self._app.send_task(
                        TASK, [message.lane], queue=queue_name(message.lane), producer=producer
                    )
        except BrokerDown as error:
            log.warning("broker unavailable", error=str(error), unsent=len(messages))

    def count(self, lane: Lane) -> int:
        """The messages that wait in the lane."""
        with self._client() as redis:
            return int(redis.llen(queue_name(lane)))

    def takes_messages(self) -> bool:
        """A replica, or a Redis that is full, answers a ping but refuses this."""
        try:
            self.probe()
        except BrokerDown:
            return False
        return True

    def probe(self) -> None:
        """Raises `BrokerDown` unless Redis takes a write."""
        with self._client() as redis:
            redis.pipeline(transaction=False).lpush(_PROBE, "").delete(_PROBE).execute()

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
            raise BrokerDown(str(error)) from error
        self._rests_until = 0.0


def require_usable(settings: Settings) -> None:
    """Raises `CannotStart` for a URL that can never work. A broker that is merely down may come back."""
    for url in settings.broker_url.get_secret_value().split(";"):
        try:
            Broker(settings.model_copy(update={"broker_url": SecretStr(url)})).probe()
        except BrokerDown as down:
            if fault := _lasting_fault(down):
                raise CannotStart(f"LOTWISE_BROKER_URL: {fault}.") from None
            log.warning("broker unavailable", error=str(down))
        except Exception as error:
            # Its message could quote a part of the password.
            fault = f"the Redis client cannot use its options ({type(error).__name__})"
            raise CannotStart(f"LOTWISE_BROKER_URL: {fault}.") from None
        finally:
            # Its connections are kept for the whole process, and must not pass to a forked slot.
            pools.reset()  # type: ignore[no-untyped-call]


def _lasting_fault(error: BaseException) -> str | None:
    """What Redis holds against the URL, if that is why it was not reached. Kombu wraps the cause."""
    if isinstance(error, AuthenticationError | NoPermissionError):
        return "Redis refuses this user or password"
    if isinstance(error, InvalidResponse):
        return "the server there is not Redis"
    if isinstance(error, ResponseError) and re.search("DB index|cluster mode", str(error)):
        return "Redis has no database with this number"
    return _lasting_fault(error.__cause__) if error.__cause__ else None
