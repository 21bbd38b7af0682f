"""One AMQP queue. A message is acknowledged only once it is in the log, held by a gate, or in the dead-letter queue.

One thread keeps the connection and another ingests, so heartbeats go on through a long ingest.
"""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Event, Thread
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import SecretStr

from ..amqp import BrokerError, connected, shown
from ..database import Database
from ..formats import harmless
from ..logs import log
from .faults import reasons
from .gate import NO_GATE, Gate
from .messages import MOST_TOGETHER, Message, MessageIntake, Outcome
from .settings import QueueSettings
from .status import StatusTracker

if TYPE_CHECKING:
    from pika import BasicProperties, BlockingConnection

_TICK_SECONDS, _COUNT_SECONDS = 0.2, 1
# Headers must fit in one frame.
_LONGEST_REASON = 4000
_NOT_FOUND, _PERSISTENT = 404, 2


class _Delivery(NamedTuple):
    """`sent` is the sender's timestamp, or else when it reached us."""

    tag: int
    message: Message
    properties: "BasicProperties"
    sent: float


class QueueFeed:
    def __init__(self, database: Database, settings: QueueSettings, stopping: Event, gate: Gate = NO_GATE) -> None:
        self.settings, self.stopping = settings, stopping
        self.tracker = StatusTracker("feed", f"{settings.queue} at {shown(settings.url)}")
        self.intake = MessageIntake(database, settings, gate)
        #: Set once the messages that were waiting at the start are dealt with, or cannot be.
        self.caught_up = Event()
        self._thread = Thread(target=self._run, name=f"queue {settings.queue}", daemon=True)

    def prepare(self) -> None:
        """Refuses settings under which no message could be read. A broker that is down is no reason not to start."""
        self.intake.check_mapping()

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        """Once `stopping` is set, waits for the messages that are being stored. The broker takes back the rest."""
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        while not self.stopping.is_set():
            with self.tracker.attempt(), connected(self.settings.url) as connection, ThreadPoolExecutor(1) as worker:
                _Consumer(self, connection, worker).run()
            self.tracker.lag(None, None)
            self.caught_up.set()
            self.stopping.wait(self.settings.retry_seconds)


class _Consumer:
    """The feed, for as long as one connection lasts."""

    def __init__(self, feed: QueueFeed, connection: "BlockingConnection", worker: ThreadPoolExecutor) -> None:
        self._feed, self._settings, self._connection, self._worker = feed, feed.settings, connection, worker
        self._in_hand: list[_Delivery] = []
        _declare(self._settings.url, self._settings.dead_letter_queue)
        self._backlog = self._ready = _declare(self._settings.url, self._settings.queue)
        self._counted_at = time.monotonic()
        self._channel = connection.channel()
        self._channel.confirm_delivery()
        self._channel.basic_qos(prefetch_count=2 * MOST_TOGETHER)
        self._channel.basic_consume(self._settings.queue, self._receive)

    def run(self) -> None:
        while not self._feed.stopping.is_set():
            if self._in_hand:
                self._take()
            else:
                self._listen()
                if not self._in_hand:
                    self._feed.tracker.succeeded()
            if self._backlog <= 0 or not (self._ready or self._in_hand):
                self._feed.caught_up.set()

    def _take(self) -> None:
        messages = [each.message for each in self._in_hand[:MOST_TOGETHER]]
        work = self._worker.submit(self._feed.intake.take, messages)
        work.add_done_callback(self._wake)
        while not work.done():
            self._listen()
        if (error := work.exception()) is None:
            self._settle(work.result())
            self._feed.tracker.succeeded()
            return
        # The messages stay in hand, and so in order, until the database is back. The failed commit may have gone in.
        self._feed.tracker.failed(error)
        self._feed.caught_up.set()
        for message in messages:
            message.again = True
        retry_at = time.monotonic() + self._settings.retry_seconds
        while time.monotonic() < retry_at and not self._feed.stopping.is_set():
            self._listen()

    def _settle(self, outcomes: Sequence[Outcome]) -> None:
        for delivery, outcome in zip(self._in_hand, outcomes, strict=False):
            if isinstance(outcome, Exception):
                self._dead_letter(delivery, outcome)
        self._channel.basic_ack(self._in_hand[len(outcomes) - 1].tag, multiple=True)
        del self._in_hand[: len(outcomes)]
        self._backlog -= len(outcomes)
        self._feed.tracker.count(done=outcomes.count(None))

    def _dead_letter(self, delivery: _Delivery, fault: Exception) -> None:
        """Returns once the broker has confirmed the copy. Properties that could expire or divert it are left out."""
        from pika import BasicProperties

        message, sent = delivery.message, delivery.properties
        reason = "\n".join(map(harmless, reasons(fault)))[:_LONGEST_REASON]
        headers: dict[str, Any] = {"reason": reason, "queue": message.queue}
        if message.snapshot:
            headers["snapshot"] = message.snapshot
        properties = BasicProperties(
            content_type=sent.content_type,
            content_encoding=sent.content_encoding,
            message_id=sent.message_id,
            correlation_id=sent.correlation_id,
            timestamp=sent.timestamp,
            headers=headers,
            delivery_mode=_PERSISTENT,
        )
        self._channel.basic_publish("", self._settings.dead_letter_queue, message.body, properties, mandatory=True)
        self._feed.tracker.count(rejected=1)
        log("message rejected", logging.WARNING, message=message.name, reason=reason.partition("\n")[0])

    def _listen(self) -> None:
        """Receives messages and answers heartbeats for a moment, and notes the lag."""
        self._connection.process_data_events(_TICK_SECONDS)
        if not self._channel.consumer_tags:
            raise BrokerError(f"The broker has stopped delivering from the queue {self._settings.queue}.")
        if time.monotonic() - self._counted_at >= _COUNT_SECONDS:
            self._ready = self._channel.queue_declare(self._settings.queue, passive=True).method.message_count or 0
            self._counted_at = time.monotonic()
        age = time.time() - self._in_hand[0].sent if self._in_hand else 0.0
        self._feed.tracker.lag(self._ready + len(self._in_hand), round(max(age, 0.0), 3))

    def _receive(self, _channel: object, method: Any, properties: "BasicProperties", body: bytes) -> None:
        snapshot = (properties.headers or {}).get("snapshot")
        message = Message(self._settings.queue, body, _text(properties.message_id), _text(snapshot), method.redelivered)
        now = time.time()
        self._in_hand.append(_Delivery(method.delivery_tag, message, properties, min(properties.timestamp or now, now)))
        self._ready = max(self._ready - 1, 0)

    def _wake(self, _work: Future[list[Outcome]]) -> None:
        from pika.exceptions import AMQPError

        with suppress(AMQPError):
            self._connection.add_callback_threadsafe(lambda: None)


def _declare(url: SecretStr, queue: str) -> int:
    """How many messages wait in a queue. One that exists is taken as it is, whatever its kind.

    It has a connection of its own, since pika raises a channel's refusal again when its connection is next polled.
    """
    from pika.exceptions import ChannelClosedByBroker

    with connected(url) as connection:
        try:
            found = connection.channel().queue_declare(queue, passive=True)
        except ChannelClosedByBroker as error:
            if error.reply_code != _NOT_FOUND:
                raise
            found = connection.channel().queue_declare(queue, durable=True)
    return found.method.message_count or 0


def _text(value: object) -> str | None:
    return None if value is None else str(value)[:255]
