"""Connections to an AMQP broker. Its URL holds a password, so only `shown` and `BrokerError` may be told to anyone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, SecretStr, ValidationInfo

from ..events.errors import FallenAngelError
from ..events.extras import how_to_install

if TYPE_CHECKING:
    from pika import BlockingConnection, URLParameters

#: How long a broker that is short of memory or disk may keep a publisher waiting, unless the URL says.
_BLOCKED_SECONDS = 30
_EXPECTED = "expected amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://..., with marks in the password percent-encoded"


class BrokerError(FallenAngelError):
    """The broker cannot be reached, or has refused something."""


def _fetched(given: object, info: ValidationInfo) -> object:
    """The URL itself, or what `{ env = NAME }` or `{ file = PATH }` holds."""
    match given:
        case {"env": str(name), **others} if not others:
            if not os.environ.get(name):
                raise ValueError("the variable that `env` names is not set")
            return os.environ[name].strip()
        case {"file": str(name), **others} if not others:
            try:
                path = Path((info.context or {}).get("folder", ""), Path(name).expanduser())
                return path.read_text(encoding="utf-8-sig", errors="replace").strip()
            except OSError as error:
                raise ValueError(f"the file that `file` names cannot be read: {error.strerror}") from None
        case dict():
            raise ValueError("expected a URL, { env = NAME } or { file = PATH }")
    return given


def _usable(url: SecretStr) -> SecretStr:
    """The parsers' own messages quote the URL, so none is passed on."""
    try:
        parts = urlsplit(url.get_secret_value())
        # An @ further on means that a mark in the password has ended the host's part early.
        stray = "@" in parts.path + parts.query + parts.fragment
        if parts.scheme not in ("amqp", "amqps") or not parts.hostname or stray:
            raise ValueError
        _parameters(url)
    except ImportError:
        raise ValueError(f"a broker needs pika. {how_to_install('broker')}") from None
    except Exception:
        raise ValueError(_EXPECTED) from None
    return url


#: A setting that names a broker.
BrokerUrl = Annotated[SecretStr, BeforeValidator(_fetched), AfterValidator(_usable)]


def shown(url: SecretStr) -> str:
    """The broker's address, without the user, the password and the options."""
    parts = urlsplit(url.get_secret_value())
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


@contextmanager
def connected(url: SecretStr) -> Iterator["BlockingConnection"]:
    """A connection for one thread. pika's errors, on connecting or within, are raised as `BrokerError`.

    Heartbeats are answered only during calls to pika, so an idle holder must call `process_data_events`.
    """
    from pika import BlockingConnection
    from pika.adapters.utils.connection_workflow import AMQPConnectorException
    from pika.exceptions import AMQPError

    try:
        connection = BlockingConnection(_parameters(url))
    except (AMQPError, AMQPConnectorException, OSError) as error:
        raise BrokerError(f"The broker {shown(url)} cannot be reached: {_cause(error)}") from None
    try:
        yield connection
    except AMQPError as error:
        raise BrokerError(f"The broker {shown(url)} failed: {_cause(error)}") from None
    finally:
        with suppress(AMQPError, OSError):
            connection.close()


def _parameters(url: SecretStr) -> "URLParameters":
    from pika import URLParameters

    parameters = URLParameters(url.get_secret_value())
    if parameters.blocked_connection_timeout is None:
        parameters.blocked_connection_timeout = _BLOCKED_SECONDS
    return parameters


def _cause(error: BaseException) -> str:
    """pika wraps a socket's error in several of its own."""
    inner = getattr(error, "exception", None) or next(iter(error.args), None)
    if isinstance(inner, BaseException):
        return _cause(inner)
    return str(getattr(error, "reply_text", None) or getattr(error, "strerror", None) or repr(error))
