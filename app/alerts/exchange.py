"""Publishes an alert to an AMQP exchange, as a persistent message that the broker confirms."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from ..amqp import BrokerError, connected, shown
from ..commands.audit.alerts import Alert, as_message
from .settings import ExchangeSettings

if TYPE_CHECKING:
    from pika.adapters.blocking_connection import BlockingChannel

_PERSISTENT = 2
_NOT_FOUND = 404


class Exchange:
    """The connection lasts until `close`, or until something fails."""

    def __init__(self, settings: ExchangeSettings) -> None:
        self._settings = settings
        self._connection = ExitStack()
        self._channel: BlockingChannel | None = None

    def send(self, alert: Alert) -> None:
        from pika import BasicProperties
        from pika.exceptions import UnroutableError

        settings = self._settings
        properties = BasicProperties(
            content_type="application/json", delivery_mode=_PERSISTENT, message_id=alert.id, type=alert.kind
        )
        channel, self._channel = self._channel, None
        with self._connection as stack:
            channel = channel or self._open(stack)
            try:
                channel.basic_publish(settings.exchange, alert.kind, as_message(alert), properties, settings.mandatory)
            except UnroutableError:
                raise BrokerError(
                    f"The exchange {settings.exchange} at {shown(settings.url)} has no queue bound for {alert.kind}."
                ) from None
            self._connection, self._channel = stack.pop_all(), channel

    def close(self) -> None:
        self._channel = None
        self._connection.close()

    def _open(self, stack: ExitStack) -> "BlockingChannel":
        """An exchange that is there is used as it is."""
        from pika.exceptions import ChannelClosedByBroker

        connection = stack.enter_context(connected(self._settings.url))
        channel = connection.channel()
        try:
            channel.exchange_declare(self._settings.exchange, passive=True)
        except ChannelClosedByBroker as error:
            if error.reply_code != _NOT_FOUND:
                raise
            channel = connection.channel()
            channel.exchange_declare(self._settings.exchange, durable=True, exchange_type="fanout")
        channel.confirm_delivery()
        return channel
