"""Posts an alert, signed as Standard Webhooks has it.

`http.client` follows no redirect and knows of no proxy, so it calls the configured address and no other.
"""

import hmac
import socket
import time
from base64 import b64encode
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from urllib.parse import urlsplit, urlunsplit

from ...events.errors import FallenAngelError
from ..commands.audit.alerts import Alert, as_message
from .settings import WebhookSettings


def signature(key: bytes, message_id: str, timestamp: str, body: bytes) -> str:
    return f"v1,{b64encode(hmac.digest(key, f'{message_id}.{timestamp}.'.encode() + body, 'sha256')).decode()}"


class Webhook:
    """No error quotes the address, whose path may be a secret, or anything of the reply but its status."""

    def __init__(self, settings: WebhookSettings) -> None:
        self._url = urlsplit(settings.url.get_secret_value())
        self._key, self._seconds = settings.secret, settings.timeout_seconds

    def send(self, alert: Alert) -> None:
        body, now = as_message(alert).encode(), str(int(time.time()))
        headers = {
            "content-type": "application/json",
            "user-agent": "fallenangel",
            "webhook-id": alert.id,
            "webhook-timestamp": now,
            "webhook-signature": signature(self._key.get_secret_value(), alert.id, now, body),
        }
        deadline = time.monotonic() + self._seconds
        try:
            status, fault = self._post(body, headers, deadline), None
        except OSError as error:
            status, fault = 0, f"cannot be reached: {error.strerror or 'it closed the connection'}"
        except HTTPException:
            status, fault = 0, "did not answer in HTTP"
        if time.monotonic() >= deadline:
            fault = f"did not answer within {self._seconds:g} s"
        if fault or not 200 <= status < 300:
            raise FallenAngelError(f"The webhook {fault or f'answered with status {status}'}.")

    def close(self) -> None:
        """Each alert has a connection of its own."""

    def _post(self, body: bytes, headers: dict[str, str], deadline: float) -> int:
        """The reply's body is never read, and `http.client` limits the size of its headers."""
        url = self._url
        kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
        with closing(kind(url.hostname or "", url.port or kind.default_port, timeout=self._seconds)) as connection:
            connection.connect()
            # The socket's timeout is for each read, which a reply that comes a byte at a time would never reach.
            timer = Timer(deadline - time.monotonic(), _cut, [connection.sock])
            timer.daemon = True
            timer.start()
            try:
                connection.request("POST", urlunsplit(("", "", url.path or "/", url.query, "")), body, headers)
                with connection.getresponse() as reply:
                    return reply.status
            finally:
                timer.cancel()


def _cut(connected: socket.socket) -> None:
    with suppress(OSError):
        socket.socket.shutdown(connected, socket.SHUT_RDWR)  # Beneath TLS, which another thread is reading.
